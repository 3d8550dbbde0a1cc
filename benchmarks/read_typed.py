"""Time and peak memory of reading typed books, up to the stated limits: python benchmarks/read_typed.py"""

import random
import tempfile
from pathlib import Path

import openpyxl

from pima.read.formats import delimited
from timing import pima

HEADER = "station,target,direction,zenith,slope_distance,instrument_height,target_height"
FACES = "Station,FL,FR,Distance"
WIDEST_SHEET = 16_384


def shots(count, a_setup=50):
    draw = random.Random(1).randrange
    for k in range(count):
        angles = f"{draw(360)} {draw(60):02} {draw(60):02},{draw(85, 95)} {draw(60):02} {draw(60):02}"
        yield f"S{k // a_setup},P{k},{angles},{draw(5000, 500_000) / 1000},1.5,1.6"


def both_faces(count):
    draw = random.Random(1).randrange
    for k in range(count):
        degrees, rest = draw(180), f"{draw(60):02} {draw(60):02}"
        yield (
            f"At S{k // 50}\n" * (k % 50 == 0)
            + f"P{k},{degrees} {rest},{degrees + 180} {rest},{draw(5000, 500_000) / 1000}"
        )


def write_text(path, *parts):
    with path.open("w") as file:
        for lines in parts:
            file.writelines(f"{line}\n" for line in lines)


def write_workbook(path, count, stray_column=0):
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.append(HEADER.split(",") + [None] * stray_column + ["x"] * bool(stray_column))
    for line in shots(count):
        cells = line.split(",")
        sheet.append([*cells[:4], *map(float, cells[4:])])
    workbook.save(path)


BOOKS = {
    "CSV, 40,000 shots": lambda path: write_text(path, [HEADER], shots(40_000)),
    "The same, with one row of 16,384 cells": lambda path: write_text(
        path, [HEADER, "S0,Q,0 00 00" + "," * WIDEST_SHEET], shots(40_000)
    ),
    "CSV at the limit of lines": lambda path: write_text(path, [HEADER], shots(delimited.MOST_LINES - 1)),
    "CSV, 100,000 rows of both faces under station headings": lambda path: write_text(
        path, [FACES], both_faces(100_000)
    ),
    "Workbook, 40,000 shots and a stray cell at the limit of span": lambda path: write_workbook(path, 40_000, 240),
    "Workbook, 200,000 shots": lambda path: write_workbook(path, 200_000),
}

if __name__ == "__main__":
    for title, write in BOOKS.items():
        with tempfile.TemporaryDirectory() as folder:
            book = Path(folder, "book.xlsx" if title.startswith("Workbook") else "book.csv")
            write(book)
            seconds, megabytes = pima("inspect", book)
            print(f"{title} ({book.stat().st_size / 1e6:.0f} MB): {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_text(Path(folder, "book.csv"), [HEADER, "S0,RO,0 00 00"], shots(500_000, a_setup=500_000))
        write_text(Path(folder, "control.csv"), ["name,north,east,height", "S0,0,0,0", "RO,100,0,0"])
        seconds, megabytes = pima("run", folder, "--formats", "csv")
        print(f"Computing 500,000 shots: {seconds:.1f} s, {megabytes:.0f} MB")

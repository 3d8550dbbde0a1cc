"""Jobs that once got the wrong verdict, and the remedies that they now print. Each expected.json says why."""

import cmath
import io
import math
import re
import tomllib

import openpyxl
import pytest
import tomlkit

from cases import CASES, assert_case, case_files
from pima.read.job.job_file import laid_over
from support import codes, compute_texts, places
from synthetic import as_csv

FOLDERS = sorted((CASES / "verdict").iterdir())


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_case(folder):
    assert_case(folder)


def pasted(files, lines):
    stated = tomllib.loads(files.get("job.toml", b"").decode())
    return files | {"job.toml": tomlkit.dumps(laid_over(stated, tomllib.loads(lines))).encode()}


def shots(files, result, station, targets, known=None):
    """A new setup whose observations agree with the coordinates so far."""
    at = places(result) | (known or {})
    own, names = result.survey.observations, result.coordinates.name
    others = [names[n] for n in (*own.target, *own.station) if names[n] not in (station, *targets)]
    backsight = next(name for name in others if cmath.isfinite(at[name]))
    stretch = 1 / 0.9996 if result.job.grid else 1
    rows = [
        {"station": station, "target": name, "direction_degree": math.degrees(cmath.phase(line)) % 360}
        | ({"distance_m": abs(line) * stretch} if name in targets else {})
        for name in (backsight, *targets)
        for line in [at[name] - at[station]]
    ]
    return files | {f"more{len(files)}.csv": as_csv(rows)}


def rewritten(files, name, change):
    """A list or book with each row changed; a workbook's sheets are changed alike."""
    if not name.endswith(".xlsx"):
        rows = [change(k, line.split(",")) for k, line in enumerate(files[name].decode().splitlines())]
        return files | {name: "\n".join(map(",".join, rows)).encode()}
    book, saved = openpyxl.load_workbook(io.BytesIO(files[name])), io.BytesIO()
    for sheet in book:
        for k, row in enumerate(list(sheet.values)):
            for column, value in enumerate(change(k, list(row)), 1):
                sheet.cell(k + 1, column).value = value
    book.save(saved)
    return files | {name: saved.getvalue()}


def control_name(files):
    return next(name for name in files if name.startswith("control"))


def exchange_columns(files, result, own):
    return rewritten(files, control_name(files), lambda k, row: [row[0], row[2], row[1]] if k else row)


def do_the_fieldwork(files, result, own):
    for renaming in (other for other in result.findings if other.code == "name-reused"):
        files = pasted(files, renaming.job_lines)
    for target, *stations in re.findall(r"easure (\S+) from (\w+)(?: and from (\w+))?", own.remedy):
        for station in filter(None, stations):
            files = shots(files, result, station, [target])
    for target, station in re.findall(r"evel (\S+) from (\w+)", own.remedy):
        heights = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))
        row = {"station": station, "target": target, "height_difference": float(heights[target] - heights[station])}
        files = files | {f"levels{len(files)}.csv": as_csv([row])}
    return files


def tie_to_more_control(files, result, own):
    at, station = places(result), result.coordinates.name[result.new_points][0]
    known = {f"NEW{k}": at[station] + line for k, line in enumerate((150 + 90j, -60 + 170j))}
    rows = [{"name": name, "north_m": place.real, "east_m": place.imag} for name, place in known.items()]
    held = result.coordinates.take(result.coordinates.role == "control")
    if not any(name.startswith("control") for name in files):
        rows += [{"name": n, "north_m": z.real, "east_m": z.imag} for n, z in zip(held.name, held.places, strict=True)]
    return shots(files, result, station, list(known), known) | {"new control.csv": as_csv(rows)}


def list_the_stations(files, result, own):
    """The setups that nothing places are given known points to stand on and to sight."""
    if "day.gsi" in files:
        return files | {"control.csv": files["control.csv"] + b"\nK9,3100,2100\nQ1,3115,2100\n"}
    if "day.rw5" in files:
        return files | {"control.csv": "name,north,east\nR1,1000,1900\nR2,1000,2000\nR3,1000,2100\nCP1,1100,2000\n"}
    return files | {"control.csv": "name,north,east\nA,1000,2000\nB,1040,2000\n"}


def rename_sheet(files, result, own):
    book, saved = openpyxl.load_workbook(io.BytesIO(files["job.xlsx"])), io.BytesIO()
    for row in list(book["Computed coordinates"].values)[1:]:
        book["Datum"].append(row)
    del book["Computed coordinates"]
    book.save(saved)
    return files | {"job.xlsx": saved.getvalue()}


def swap_backsights(files, result, own):
    """The question stays, since the data cannot answer it; it is a third known point that ends it."""
    mirrored = rewritten(files, "book.xlsx", lambda k, row: [row[2], row[1], row[0], row[3], None] if k else row)
    legs = [row[1:3] + row[4:] for row in openpyxl.load_workbook(io.BytesIO(files["book.xlsx"])).active.values]
    mirrored["legs.csv"] = "station,target,distance\n" + "".join(f"{a},{b},{d}\n" for a, b, d in legs[1:])
    before, after = places(result), compute_texts(mirrored)
    sides = [((at["C"] - at["A"]) / (at["B"] - at["A"])).imag for at in (before, places(after))]
    assert sides[1] == pytest.approx(-sides[0], abs=1e-4)
    return tie_to_more_control(mirrored, after, own)


# What a surveyor would do on reading each remedy that is not, or not only, lines to paste.
BY_HAND = {
    "points-unchecked": do_the_fieldwork,
    "weak-geometry": do_the_fieldwork,
    "datum-unchecked": tie_to_more_control,
    "axes-swapped": exchange_columns,
    "placeholder-height": lambda files, *_: rewritten(
        files, "control.csv", lambda k, row: [*row[:3], "1650"] if k else row
    ),
    "plan-join": lambda files, *_: files | {"plan.xml": files["plan.xml"].replace(b"1000 2130", b"1000 2030")},
    "own-results": rename_sheet,
    "mirror": swap_backsights,
    **dict.fromkeys(("undetermined", "free-network", "orientation-assumed"), list_the_stations),
}
# These only follow from a suspect, and send the reader to it.
CONSEQUENCES = ("variance-too-large", "suspects-left-out", "angular-misclosure", "datum-check")


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_each_remedy_mends_the_job_or_leads_to_another_question(folder):
    files = case_files(folder)
    result = compute_texts(files)
    pressing = [own for own in result.findings if own.severity != "note"]
    for own in pressing:
        if own.code in CONSEQUENCES:
            continue
        by_hand = exchange_columns if "Exchange the two" in own.message else BY_HAND.get(own.code)
        if own.code == "stale-station":
            # What the file recorded stays true, so it is the station that must come out.
            assert "undetermined" not in codes(compute_texts(pasted(files, '[aliases]\nK9 = "K1"')))
            continue
        ways = [pasted(files, own.job_lines)] * bool(own.job_lines) + ([by_hand(files, result, own)] if by_hand else [])
        assert ways, f"no test applies the remedy of {own.code}"
        for mended in ways:
            after = compute_texts(mended).findings
            assert (own.message, own.remedy) not in [(other.message, other.remedy) for other in after]
            if own.code == "suspect":
                assert not {other.code for other in after} & {"suspect", *CONSEQUENCES}

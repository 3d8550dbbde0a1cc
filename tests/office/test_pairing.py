"""Which loose field files a bare control list or job file goes with."""

import os
from dataclasses import replace

import pytest

from office.test_office import MANUAL
from pima.office import inbox
from pima.office.layout import Office
from pima.office.pairing import TOGETHER_SECONDS, Pairing
from support import put

BOOK, CONTROL = MANUAL["fieldbook.csv"], MANUAL["control.csv"]
ELSEWHERE = "station,target,bearing,distance\nA,P,0 0 0,5\n"
LATER = 2 * TOGETHER_SECONDS


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path)


def dropped(office, files, at=0.0):
    """The inbox's jobs, once these have arrived `at` so many seconds."""
    put(office.inbox, files)
    for name in files:
        os.utime(office.inbox / name, (1e9 + at, 1e9 + at))
    drops = inbox.scan_by_name(office.inbox)
    Pairing(office, lambda _: None).update(replace(own, newest=own.files[0][1].stat().st_mtime) for own in drops)
    return {own.name: sorted(name for name, _ in own.files) for own in inbox.scan(office.inbox)}


@pytest.mark.parametrize(
    ("files", "jobs"),
    [
        (MANUAL, {"fieldbook": ["control.csv", "fieldbook.csv", "job.toml"]}),
        ({"a.csv": BOOK, "Control Points.CSV": CONTROL}, {"a": ["Control Points.CSV", "a.csv"]}),
        (
            {"a.csv": BOOK, "b.csv": BOOK, "c.csv": ELSEWHERE, "control.csv": CONTROL},
            {"a": ["a.csv", "control.csv"], "b": ["b.csv", "control.csv"], "c": ["c.csv"]},
        ),
        (
            {"a.csv": BOOK, "a.control.csv": CONTROL, "a.toml": "", "control.csv": CONTROL, "job.toml": ""},
            {"a": ["a.control.csv", "a.csv", "a.toml"], "control": ["control.csv", "job.toml"]},
        ),
        ({"a.csv": BOOK, "control.csv": BOOK}, {"a": ["a.csv"], "control": ["control.csv"]}),
        (
            {"a.csv": BOOK, "notes.txt": "Ask Otieno", "job.toml": ""},
            {"a": ["a.csv", "job.toml"], "notes": ["notes.txt"]},
        ),
    ],
)
def test_files_dropped_together(office, files, jobs):
    assert dropped(office, files) == jobs


@pytest.mark.parametrize("delay", [60, LATER])
@pytest.mark.parametrize("order", [1, -1])
def test_either_may_come_first(office, delay, order):
    first, second = [{"book.csv": BOOK}, {"control.csv": CONTROL}][::order]
    dropped(office, first)
    assert dropped(office, second, delay) == {"book": ["book.csv", "control.csv"]}


def test_a_later_survey_inherits_nothing_and_a_later_correction_keeps_the_pair(office):
    together = dropped(office, MANUAL)
    assert dropped(office, {"next.csv": BOOK}, LATER) == together | {"next": ["next.csv"]}
    corrected = {"control.csv": CONTROL.replace("26594.36", "26594.37")}
    assert dropped(office, corrected, 2 * LATER) == together | {"next": ["next.csv"]}
    assert dropped(office, {"fieldbook.csv": f"{BOOK}\n"}, 3 * LATER) == together | {"next": ["next.csv"]}


def test_a_renamed_field_file_keeps_the_control_that_it_shared(office):
    dropped(office, {"a.csv": BOOK, "b.csv": f"{BOOK}\n", "control.csv": CONTROL})
    dropped(office, {"control.csv": f"{CONTROL}\n"}, LATER)
    (office.inbox / "a.csv").rename(office.inbox / "c.csv")
    assert dropped(office, {}) == {"b": ["b.csv", "control.csv"], "c": ["c.csv", "control.csv"]}

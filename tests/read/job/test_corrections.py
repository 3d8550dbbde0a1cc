"""[[correct]] puts a booked value right, and the job is then as if it had been booked so."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import levels
import pima
import sites
from pima.model.angles import ARCSEC, signed
from pima.model.corrections import cite, correction_lines, written_angle, written_length
from pima.model.findings import Refusal
from pima.model.settings import Settings
from pima.model.units import LENGTH_UNITS, AngleUnit
from pima.read.job.assemble import read_job
from pima.read.job.corrected_values import Notation
from pima.read.job.folder import from_contents
from support import (
    FIXTURES,
    codes,
    compute_texts,
    edited,
    finding,
    fixture_texts,
    places,
    results_json,
    with_job_lines,
    worst_miss,
)

BOOK = "fieldbook.csv"


def entry(source, **values):
    keys = "".join(f"{key} = {value!r}\n" for key, value in values.items())
    return f'[[correct]]\nsource = "{source}"\n{keys}reason = "Miscopied from <page 2>"\n'


def job_of(files):
    return read_job(from_contents("job", {k: v.encode() if isinstance(v, str) else v for k, v in files.items()}))


@pytest.fixture(scope="module")
def manual():
    return places(compute_texts(fixture_texts()))


def slipped(old="1573.15", new="1753.15"):
    return edited(fixture_texts(), BOOK, old, new)


@pytest.mark.parametrize(
    ("old", "new", "line", "values"),
    [
        ("1573.15", "1753.15", 8, {"distance": "1573.15 ft"}),
        ("1573.15", "1753.15", 8, {"distance": "479.49612 m"}),
        ("43 07 38", "34 07 38", 8, {"direction": "43° 07′ 38″"}),
        ("43 07 38", "34 07 38", 8, {"direction": "47.9191358 gon"}),
        ("43 07 38", "223 07 38", 8, {"face": "Right"}),
        ("K7,K8,", "K7,K9,", 8, {"target": "K8"}),
        ("DONGA,K6,", "DONGO,K6,", 3, {"station": "DONGA"}),
    ],
)
def test_the_manuals_traverse_is_restored(manual, old, new, line, values):
    result = compute_texts(with_job_lines(slipped(old, new), entry(f"{BOOK}:{line}", **values)))
    assert (result.status, worst_miss(result, manual) < 1e-4) == ("passed", True)


def test_a_wrong_correction_is_caught_like_any_blunder():
    result = compute_texts(with_job_lines(fixture_texts(), entry(f"{BOOK}:8", distance="1753.15 ft")))
    assert (result.status, result.suspects[0].source) == ("failed", f"{BOOK}:8")
    assert 'distance = "1573.15 ft"' in result.suspects[0].correction


def test_the_later_of_two_corrections_is_taken_and_said(manual):
    lines = entry(f"{BOOK}:8", distance="1735.15 ft") + entry(f"{BOOK}:8", distance="1573.15 ft")
    result = compute_texts(with_job_lines(slipped(), lines))
    assert worst_miss(result, manual) < 1e-4 and "corrected-again" in codes(result)
    assert [(own.booked, own.value) for own in result.job.corrections] == [("1753.15 ft", "1573.15 ft")]


def test_every_output_has_the_true_value_and_the_file_prints_the_booked_one(tmp_path):
    result = compute_texts(with_job_lines(slipped(), entry(f"{BOOK}:8", distance="1573.15 ft")))
    record = results_json(result, tmp_path)
    assert [(own["source"], own["booked"]) for own in record["corrections"]] == [(f"{BOOK}:8", "1753.15 ft")]
    pima.write(result, tmp_path, formats="html,landxml")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    row = next(own for own in report.split("<tr") if "1753.15 ft" in own)
    assert all(words in row for words in ("Distance K7–K8: 1573.15 ft", "line 8", "Miscopied from &lt;page 2&gt;"))
    assert "made 1 correction" in report
    assert worst_miss(pima.compute(tmp_path / "adjusted.xml"), places(result)) < 1e-3


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (BOOK, "1753.15", "1573.15"),
        (BOOK, "K6,DONGA", "\nK6,DONGA"),
        ("job.toml", r'distance = "\S+"', 'distance = "m"'),
    ],
    ids=["the book is put right", "its lines move", "its unit changes"],
)
def test_it_lapses(name, old, new):
    files = with_job_lines(slipped(), compute_texts(slipped()).suspects[0].correction)
    assert len(job_of(files).corrections) == 1
    job = job_of(files | {name: re.sub(old, new, files[name], count=1)})
    assert not job.corrections and "1753.15" in finding(job, "lapsed").message


@pytest.mark.parametrize(
    ("source", "values", "words"),
    [
        (f"{BOOK}:8", {"distance": 1573.15}, 'needs its unit, as in "1573.15 ft"'),
        (f"{BOOK}:8", {"distance": "1,573.15 ft"}, "is not a length"),
        (f"{BOOK}:8", {"distance": "15 cubits"}, "not a unit of length"),
        (f"{BOOK}:8", {"distance": "-3 ft"}, "cannot be -3 ft"),
        (f"{BOOK}:8", {"direction": 43.0738}, "Write it as 43 07 38"),
        (f"{BOOK}:8", {"direction": "43 61 38"}, "61 minutes"),
        (f"{BOOK}:8", {"direction": "430 07 38"}, "cannot be 430"),
        (f"{BOOK}:8", {"slope_distance": "3 ft"}, "It has: circle reading (direction) and distance"),
        (f"{BOOK}:8", {"staff_reading": "3 ft"}, "no staff reading"),
        (f"{BOOK}:8", {"distance": "3 ft", "sighting": 2}, "of only 1"),
        (f"{BOOK}:8-10", {"distance": "3 ft"}, "2 sightings that differ"),
        (f"{BOOK}:1", {"distance": "3 ft"}, f"such as {BOOK}:2"),
        ("other.csv:8", {"distance": "3 ft"}, f"are in {BOOK}"),
        (f"{BOOK}:8", {"target": "K7"}, "K7 at both its ends"),
        (f"{BOOK}:8", {}, "give the true value"),
    ],
)
def test_a_correction_that_cannot_be_made_is_refused_with_its_place(source, values, words):
    with pytest.raises(Refusal) as refused:
        job_of(with_job_lines(fixture_texts(), entry(source, **values)))
    assert words in str(refused.value) and ":" in refused.value.findings[0].source


def test_two_sightings_on_one_line_are_told_apart():
    book = "Station,Target,Face left,Face right,Distance\nA,B,10 00 00,190 00 04,50\nA,C,70 00 00,205 00 06,60\n"
    with pytest.raises(Refusal, match="Say which one"):
        job_of({BOOK: book, "job.toml": entry(f"{BOOK}:3", direction="250 00 06")})
    job = job_of({BOOK: book, "job.toml": entry(f"{BOOK}:3", direction="250 00 06", sighting=2)})
    assert np.degrees(job.sightings.direction).round(2).tolist() == [10, 190, 70, 250]


def test_an_instrument_height_is_its_whole_setups_and_a_target_height_only_its_own():
    site = sites.link(sites.Site(with_heights=True))
    true = compute_texts(site.files())
    rows = [k for k, row in enumerate(site.rows) if row["station"] == "T2"]
    lines = entry(
        f"{BOOK}:{rows[-1] + 2}", instrument_height=site.rows[rows[0]]["instrument_height"], target_height=1.8
    )
    for k in rows:
        site.rows[k]["instrument_height"] = 0.3
    site.rows[rows[-1]]["target_height"] = 2.5
    result = compute_texts(with_job_lines(site.files(), lines))
    np.testing.assert_allclose(result.coordinates.height, true.coordinates.height, atol=1e-6)
    assert [len(own.rows) for own in result.job.corrections] == [2, 1]


def test_a_setup_runs_on_over_a_collectors_changes_of_circle():
    def setup(station, height):
        return f"OC,OP{station}\nBK,OP{station},BPR,BS0.0000,BC0.0000\nLS,HI{height},HR1.8\n" + (
            f"SS,OP{station},FPP,AR10.0000,ZE90.0000,SD50\n"
        )

    text = "JB,NMa\nMO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\n" + setup("A", 1.5) * 2 + setup("A", 1.6) + setup("B", 1.5)
    job = job_of({"a.rw5": text, "job.toml": entry("a.rw5:8", instrument_height=1.05, station="C")})
    shots = job.sightings.take(~job.sightings.implied)
    assert (shots.station.tolist(), shots.instrument_height.tolist()) == ([*"ACCB"], [1.05, 1.05, 1.6, 1.5])


def test_a_height_difference_that_holds_the_heights_follows_them():
    words = "110001+0000000A 84..10+00001000 85..10+00001000 86..10+00100000 88..10+00001500\n"
    words += "110002+0000000B 21.324+00000000 32..10+00050000 33..10+00002000 87..10+00001800\n"
    job = job_of({"a.gsi": words, "job.toml": entry("a.gsi:2", target_height="2.15 m")})
    assert job.sightings.height_difference.tolist() == pytest.approx([2.0 - 0.35])


def test_one_prism_is_corrected_over_the_files():
    book = "station,target,direction,distance\nA,B,0 00 00,50\nA,C,90 00 00,60\n"
    lines = f'[files."{BOOK}"]\nprism_constant_mm = -30\n' + entry(f"{BOOK}:3", prism_constant_mm=17.5)
    found = places(compute_texts({BOOK: book, "job.toml": lines}))
    assert [abs(found[name] - found["A"]) for name in "BC"] == pytest.approx([49.97, 60.0175])


@pytest.mark.parametrize(
    ("old", "new", "line", "values"),
    [
        ("2.000", "2.600", 4, {"backsight_reading": "2.000 m"}),
        ("0.900", "0.090", 4, {"staff_reading": "900 mm"}),
        ("1.500", "1.050", 2, {"backsight_reading": 1.5}),
        ("2.350", "2.530", 5, {"staff_reading": 2.35}),
        ("BM2", "BN2", 6, {"target": "BM2"}),
        ("BM1", "BN1", 2, {"station": "BM1"}),
        ("CP1", "BM2", 4, {"target": "CP1"}),
    ],
)
def test_all_that_is_worked_from_a_staff_reading_follows_it(old, new, line, values):
    result = levels.level(levels.BOOK.replace(old, new), job=entry(f"levels.csv:{line}", **values))
    levels.assert_heights(result)
    assert result.level_lines[0].closures[0].misclosure == pytest.approx(0, abs=1e-9)


def test_a_levelled_height_difference_is_corrected_only_by_its_readings():
    with pytest.raises(Refusal, match="Correct a staff reading"):
        levels.level(levels.BOOK, job=entry("levels.csv:4", height_difference=0.6))


@pytest.mark.parametrize("path", sorted((FIXTURES / "formats").iterdir()), ids=lambda path: path.name)
def test_a_distance_is_corrected_in_any_format(path):
    files = {path.name: path.read_bytes(), "job.toml": '[units]\nangle = "dms"\ndistance = "metre"\ncassini = "foot"\n'}
    before = job_of(files).sightings
    for row in np.flatnonzero(before.has_length)[-1:].tolist():
        key = "slope_distance" if np.isfinite(before.slope_distance[row]) else "distance"
        after = job_of(with_job_lines(files, correction_lines(cite(before, row), key, "12.345 m"))).sightings
        expected = np.where(np.arange(len(before)) == row, 12.345, getattr(before, key))
        np.testing.assert_array_equal(getattr(after, key), expected)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(0, math.tau), st.sampled_from([None, *AngleUnit]), st.floats(0.01, 9e4), st.sampled_from(LENGTH_UNITS))
def test_a_written_value_reads_back(angle, angle_unit, length, unit):
    written = {"angle": written_angle(angle, angle_unit), "distance": written_length(length, unit)}
    read = Notation(unit, Settings()).values(written)
    assert abs(signed(read["angle"] - angle)) < 0.02 * ARCSEC and read["distance"] == pytest.approx(length, abs=2e-5)

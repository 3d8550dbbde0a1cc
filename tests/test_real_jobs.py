"""Real instrument files from end to end, and one constructed survey in every format."""

import cmath
import csv
import importlib
import math
import re

import pytest

import pima
from damage import check_survives_damage
from support import FIXTURES, ROOT, SHARED, codes, compute_texts, finding, places, shared, worst_miss

MANIFEST = SHARED / "field-files/manifest.tsv"
LISTED = (
    list(csv.DictReader(MANIFEST.read_text(encoding="utf-8").splitlines(), delimiter="\t")) if MANIFEST.exists() else []
)
# Where the manifest counts otherwise: (setups, sightings).
DIFFERENT = {
    "gsi/taheoport_leica.gsi": (0, 924),  # its private codes name targets, not stations
    "jobxml/webnet_station_setup.jxl": (1, 4),  # the manifest counts a deleted record
    "landxml/civil3d_partridge_survey.xml": (14, 2945),
    "landxml/nsw_DP1178630.xml": (22, 23),
    "rw5/tops_trav_19leg.rw5": (81, 420),  # four records have their fields shifted
    "sdr/geoeasy_focus6.sdr": (1, 19),  # two resection shots kept in notes are used
    "starnet/coldstream_a.dat": (6, 177),  # a bearing line is a sighting too
    "starnet/traverse.dat": (42, 452),
}
COORDINATES_ONLY = {"m5/tops_elta_r55.m5", "sdr/tops_sdr33.sdr"}
WRITERS = sorted(path.stem for path in (ROOT / "tests/writers").glob("*.py"))


def real_job(name, job=""):
    path = shared(f"field-files/{name}")
    return compute_texts({path.name: path.read_bytes(), "job.toml": job})


def with_suggested_lines(name):
    """Do as the messages say: paste the job-file lines that they show."""
    job = '[units]\nangle = "gon"\n' if "tops_gpt" in name else "[units]\n"
    for _ in range(3):
        try:
            return real_job(name, job)
        except pima.Refusal as refused:
            asked = [own.job_lines for own in refused.findings if own.code == "setting-needed"]
            if not asked:
                raise
        for lines in asked:
            job = job.replace("[units]", lines, 1) if lines.startswith("[units]") else f"{job}\n{lines}"
    raise AssertionError(f"{name} still asks after: {job}")


@pytest.mark.parametrize("listed", [pytest.param(row, id=row["file"]) for row in LISTED if row["setups"] != "-"])
def test_every_listed_file_is_read_and_computed(listed, tmp_path):
    name = listed["file"]
    if name in COORDINATES_ONLY:
        with pytest.raises(pima.Refusal, match="coordinates only"):
            with_suggested_lines(name)
        return
    result = with_suggested_lines(name)
    (file,) = result.job.files
    expected = DIFFERENT.get(name) or (int(listed["setups"]), int(re.match(r"\d+", listed["sightings"])[0]))
    assert (file.setups, int((~file.sightings.implied & ~file.sightings.is_position).sum())) == expected
    pima.write(result, tmp_path, formats="html,json,landxml")
    placed = {point: place for point, place in places(result).items() if cmath.isfinite(place)}
    assert len(placed) > 1
    assert worst_miss(pima.compute(tmp_path / "adjusted.xml"), placed) < 1e-4


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("sdr/taheoport_sokkia.sdr", 117),
        ("m5/geoeasy_180416-1.m5", 19),
        ("m5/osgeolab_sample.m5", 279),
        ("gsi/tops_ertola.gsi", 117),
        ("landxml/civil3d_partridge_survey.xml", 2875),
    ],
)
def test_points_recompute_as_the_instrument_had_them(name, count):
    checks = with_suggested_lines(name).instrument_checks
    assert sum(check.count for check in checks if min(check.largest, check.largest_recomputed) < 0.0035) >= count


@pytest.mark.parametrize(
    ("name", "job", "legs"),
    [
        ("rw5/tops_trav_19leg.rw5", '[units]\ndistance = "us-survey-foot"\n[aliases]\n1087 = "103"\n1093 = "104"', 18),
        ("fbk/gosurvey_closed_loop.fbk", '[aliases]\n"KCP2.1" = "KCP2"\n"KCP1.1" = "KCP1"', 2),
    ],
)
def test_a_raw_file_closes_with_only_units_and_aliases(name, job, legs):
    result = real_job(name, job)
    traverse = result.traverses[0].traverse
    assert len(traverse.lengths) >= legs
    assert traverse.ratio > 50_000
    assert abs(math.degrees(traverse.sheet.misclosure)) * 3600 < 10
    assert result.statistics[0].variance_factor < 1


def test_a_closing_shot_under_a_new_name_is_suggested():
    assert '"KCP2.1" = "KCP2"' in finding(real_job("fbk/gosurvey_closed_loop.fbk"), "same-place").job_lines


def test_the_trimble_job_adjusts_as_a_network():
    plan = real_job("jobxml/trimble_s7.jxl").statistics[0]
    assert plan.redundancy > 50
    assert plan.variance_factor < 1


TRUTH = {
    "1": (5000, 8000, 100),
    "2": (5200.5, 8010.25, 103),
    "3": (4950.123, 8120.456, 96.5),
    "4": (5080.789, 8190.012, 108.25),
    "9": (4900.5, 8160.75, 95.125),
}
SIGHTS = {"1": ["2", "3"], "3": ["1", "4", "9"], "4": ["3", "2"]}


def constructed_setups():
    setups = []
    for station, targets in SIGHTS.items():
        sightings, zero = [], None
        for target in targets:
            north, east, up = (b - a for a, b in zip(TRUTH[station], TRUTH[target], strict=True))
            length, bearing = cmath.polar(complex(north, east))
            zero = bearing if zero is None else zero
            rise = up + 1.8 - 1.55
            zenith = math.atan2(length, rise) + 0.87 * length / (2 * 6.371e6)
            sight = {
                "direction": (bearing - zero) % math.tau,
                "zenith": zenith,
                "slope_distance": math.hypot(length, rise),
            }
            sightings.append({"target": target, "target_height": 1.8} | sight)
        right = [
            s | {"direction": (s["direction"] + math.pi) % math.tau, "zenith": math.tau - s["zenith"]}
            for s in sightings
        ]
        setups.append({"station": station, "instrument_height": 1.55, "sightings": sightings + right[::-1]})
    return setups


def written_as(name):
    control = {point: TRUTH[point] for point in ("1", "2")}
    text = importlib.import_module(f"writers.{name}").write(constructed_setups(), control)
    listed = "".join(f"{point},{north},{east},{height}\n" for point, (north, east, height) in control.items())
    return {"field.txt": text, "control.csv": f"name,north,east,height\n{listed}"}


@pytest.mark.parametrize("name", WRITERS)
def test_one_survey_gives_the_same_coordinates_in_every_format(name):
    result = compute_texts(written_as(name))
    assert result.status == "passed"
    assert worst_miss(result, {point: complex(north, east) for point, (north, east, _) in TRUTH.items()}) < 0.001
    heights = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))
    assert max(abs(heights[point] - place[2]) for point, place in TRUTH.items()) < 0.003


def test_the_same_file_dropped_twice_counts_once():
    files = written_as("gsi")
    twice = compute_texts(files | {"field - Copy.txt": files["field.txt"].replace("\r\n", "\n") + "\n"})
    assert finding(twice, "duplicate-file").source == "field - Copy.txt"
    assert twice.statistics[0].observations == compute_texts(files).statistics[0].observations


def test_two_days_on_two_instruments_make_one_job():
    setups, control = constructed_setups(), {point: TRUTH[point] for point in ("1", "2")}
    files = {
        "monday.gsi": importlib.import_module("writers.gsi").write(setups[:2], control),
        "tuesday.rw5": importlib.import_module("writers.rw5").write(setups[2:], control),
        "job.toml": '[files."tuesday.rw5"]\ninstrument = "old"\n[instruments.old]\ndirection_sd_arcsec = 20',
    }
    result = compute_texts(files)
    assert worst_miss(result, {"4": complex(*TRUTH["4"][:2])}) < 0.001
    own = result.survey.observations.take(result.survey.observations.kind == 0)
    assert own.sd[own.file == "tuesday.rw5"].min() > 2.5 * own.sd[own.file == "monday.gsi"].min()


@pytest.mark.parametrize("path", sorted((FIXTURES / "formats").iterdir()), ids=lambda path: path.name)
def test_a_damaged_file_gives_a_result_or_a_refusal(path, tmp_path):
    def compute_and_write(text):
        result = compute_texts({path.name: text.encode("latin-1", "replace")})
        assert all(codes(result))
        pima.write(result, tmp_path, formats="json,landxml")

    check_survives_damage(path.read_bytes().decode("latin-1"), compute_and_write)

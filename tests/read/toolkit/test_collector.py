"""What RW5 and FBK share: the same small survey, and the same faults, in both notations."""

import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima import compute
from pima.model.angles import DEGREE
from pima.model.field import Origin
from pima.model.findings import Refusal
from pima.read.formats import fbk, rw5
from pima.read.toolkit.source import Source
from support import FIXTURES, codes, read_text
from writers import fbk as fbk_writer
from writers import rw5 as rw5_writer

SAMPLES = {rw5: "carlson.rw5", fbk: "autodesk.fbk"}
each_format = pytest.mark.parametrize("reader", SAMPLES, ids=["rw5", "fbk"])


def sample(reader):
    return (FIXTURES / "formats" / SAMPLES[reader]).read_text()


def close(values, expected, tolerance=1e-9):
    return np.allclose(values, expected, rtol=0, atol=tolerance, equal_nan=True)


@each_format
@pytest.mark.parametrize("case", [str, str.lower])
def test_sample(reader, case):
    file = read_text(case(sample(reader)))
    rows = file.sightings.take(~file.sightings.implied)
    assert (file.format, file.setups, set(codes(file))) == (reader.NAME, 2, {"not-used"})
    assert list(rows.target[:6]) == [case(name) for name in ("KB2", "T1", "T1", "KB2", "SPIRE", "KB2")]
    assert list(rows.face) == [1, 1, 2, 2, 0, 0, 0] and rows.code[-1] == case('1/2" PIN')
    assert close(rows.direction[:5] / DEGREE, [10, 100, 280, 190, 123 + 45 / 60 + 30.6 / 3600])
    assert close(rows.zenith[:5] / DEGREE, [90, 90, 270, 270, 85.5])
    assert close(rows.slope_distance, [100, 80, 80, 100, math.nan, 128.062, 25.5])
    assert close(rows.instrument_height, [1.6] * 5 + [1.4] * 2)
    assert close(rows.target_height, [1.5, 1.6, 1.6, 1.5, 1.5, 1.3, 1.3])
    assert close(rows.prism_applied[1], -0.0344) and np.isnan(rows.prism_due).all()
    assert close([rows.station_north[0], rows.station_east[0], rows.station_height[0]], [2000, 1000, 1650])
    assert close(file.sightings.direction[file.sightings.implied] / DEGREE, [10, 0])
    assert list(file.points.name[file.points.origin == Origin.KEYED]) == [case("KB1"), case("KB2")]


@each_format
def test_sample_computes(reader):
    points = compute(FIXTURES / "formats" / SAMPLES[reader]).coordinates
    at = list(points.name).index("T1")
    assert close([points.north[at], points.east[at], points.height[at]], [2000, 1080, 1650], 0.002)


@each_format
def test_recognition(reader):
    text = sample(reader)
    assert reader.recognises(Source("cut", "".join(text.splitlines(True)[:3]).encode()))
    others = [path.read_bytes() for path in (FIXTURES / "formats").iterdir() if path.is_file()]
    others = [data for data in others if data.decode(errors="replace") != text]
    prose = "Notes on the job\nThe export has lines like\n{}\nand so on.\nAsk the office.\n"
    others += [b"", b"-- a comment", b"! a comment", prose.format(text.splitlines()[7]).encode()]
    assert not any(reader.recognises(Source("other", data)) for data in others)


@each_format
def test_a_header_alone_is_refused(reader):
    with pytest.raises(Refusal, match="no sightings or coordinates"):
        read_text("".join(sample(reader).splitlines(True)[:3]))


@each_format
def test_a_number_cut_short_is_not_silent(reader):
    text = sample(reader)
    assert "cut-short" in codes(read_text(text[: text.rindex("25.5" if reader is rw5 else "88.15") + 4]))


@each_format
def test_damage(reader):
    check_survives_damage(sample(reader), read_text)


@pytest.mark.parametrize("writer", [rw5_writer, fbk_writer], ids=["rw5", "fbk"])
def test_the_writer_is_read_back(writer):
    sighting = {"target": "A", "direction": 4.2, "zenith": 4.7, "slope_distance": 81.2346, "target_height": 1.3}
    setups = [{"station": name, "instrument_height": 1.45, "sightings": [sighting]} for name in "BC"]
    file = read_text(writer.write(setups, {"A": (9_850_000.1, 250_000.2, 1650.3), "B": (-10.0, 20.0, None)}))
    assert list(file.sightings.station) == ["B", "B", "C", "C"] and not file.findings
    for column in ("direction", "zenith", "slope_distance", "target_height"):
        assert close(getattr(file.sightings, column)[-1], sighting[column], 3e-7)
    assert close(file.points.north, [9_850_000.1, -10]) and close(file.points.height, [1650.3, math.nan])

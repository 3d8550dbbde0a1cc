import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.angles import ARCSEC, DEGREE, GON, signed
from pima.model.field import Origin
from pima.model.findings import Refusal
from pima.read.formats.gsi import recognises
from pima.read.toolkit.source import Source
from support import FIXTURES, codes, read_path, read_text, shared
from writers.gsi import write

GSI8 = (FIXTURES / "formats/leica-gsi8.gsi").read_text()
GSI16 = (FIXTURES / "formats/leica-gsi16.gsi").read_text()
SHOT = "21.322+05000000 22.322+10000000 31..00+00010000"
STATION = "110001+0000000A 88..10+00001500"


def near(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance, nan_ok=True)


def read(*lines, **job):
    return read_text("\n".join(lines) + "\n", **job)


def shot(name, words=SHOT):
    return f"110001+{name:0>8} {words}"


def refused(text):
    with pytest.raises(Refusal) as caught:
        read_text(text)
    return caught.value.findings[0]


def real(name):
    return read_path(shared(f"field-files/gsi/{name}.gsi"))


def test_gsi8_sample():
    file = read_text(GSI8)
    rows = file.sightings
    assert (file.format, file.setups) == ("Leica GSI", 2)
    assert list(rows.target[:4]) == ["KB2", "T1", "T1", "SPIRE"]
    assert list(rows.code[:4]) == ["", "IPC", "IPC", "CHURCH"]
    assert rows.direction[:4] / DEGREE == near([0, 90, 270, 123 + 45 / 60 + 30.6 / 3600])
    assert rows.zenith[2] == near(270 * DEGREE)
    assert rows.slope_distance[:4] == near([100, 80, 80, math.nan])
    assert rows.target_height[:6] == near([1.5] * 4 + [1.6] * 2)
    assert (rows.ppm_applied[1], rows.prism_applied[1]) == near((65, -0.034))
    assert (rows.own_north[1], rows.own_east[1], rows.own_height[1]) == near((2000, 1080, 1650))
    assert (rows.station_north[1], rows.station_east[1], rows.orientation[1]) == near((2000, 1000, 0))
    assert list(file.points.origin) == [Origin.KEYED, Origin.KEYED, Origin.STATION, Origin.STATION]


def test_gsi16_sample():
    rows = read_text(GSI16).sightings
    assert list(rows.station) == ["TR1"] * 3 + ["TR2"]
    assert rows.target[0] == "148/R.27"
    assert rows.instrument_height == near([1.48] * 3 + [1.525])
    assert rows.slope_distance == near([123.4567, 87.6543, math.nan, 87.6541])
    assert rows.direction[1] == near(150.25 * GON)


@pytest.mark.parametrize(("unit", "metres"), [(0, 120), (6, 12), (8, 1.2), (1, 120 * 0.3048), (7, 12 * 0.3048)])
def test_length_units(unit, metres):
    assert read(shot("B", f"21.322+05000000 31..0{unit}+00120000")).sightings.slope_distance[0] == near(metres)


@pytest.mark.parametrize("word", ["2+05000000", "3+04500000", "4+04500000", "5+08000000", "4-31500000"])
def test_angle_units(word):
    assert read(shot("B", f"21.32{word}")).sightings.direction[0] == near(45 * DEGREE)


def test_the_job_says_which_foot():
    line = shot("B", "21.322+05000000 31..01+03937000")
    assert "foot-assumed" in codes(read(line))
    assert read(line, distance="us-survey-foot").sightings.slope_distance[0] == near(1200)


def test_a_missing_unit_is_borrowed_or_asked_for():
    file = read(shot("B", f"{SHOT} 87....+00001300"))
    assert file.sightings.target_height[0] == near(1.3) and "unit-assumed" in codes(file)
    assert codes(read(shot("B", "21....+05000000 31....+00010000"))).count("setting-needed") == 2


def test_angles_from_the_horizon_are_asked_about():
    line = shot("B", "21.323+04500000 22.323-00200000 31..00+00010000")
    assert "setting-needed" in codes(read(line))
    assert read(line, vertical_angle="elevation").sightings.zenith[0] == near(92 * DEGREE)


def test_corrections_in_words_58_and_59():
    file = read(shot("B", f"{SHOT} 58..16+00000175 59..16-06205000"))
    assert (file.sightings.prism_applied[0], file.sightings.ppm_applied[0]) == near((0.0175, -620.5))
    assert "large-ppm" in codes(file)


@pytest.mark.parametrize(
    "record",
    [
        STATION,
        "110001+0000000A 84..10+00001000 85..10+00002000 86..10+00003000 88..10+00001500",
        "110001+0000000A 21.322+00000000 22.322+10000000 84..10+00001000 85..10+00002000 88..10+00001500",
        *(f"410001+{code:0>8} 42....+0000000A 43....+00001500" for code in ("1", "2", "21", "STN", "77")),
        "410001+00000001 42....+0000JOB7\n410002+00000002 42....+0000000A 43....+000001.5",
    ],
)
def test_station_conventions(record):
    file = read(record, shot("B"), shot("C"))
    assert file.setups == 1
    assert list(file.sightings.station) == ["A", "A"]
    assert file.sightings.instrument_height == near([1.5, 1.5])


def test_station_repeated_on_every_sighting():
    file = read(
        *(
            shot("P", f"{SHOT} 16....+0000000{name} 84..10+0000{east}000 85..10+00002000")
            for name, east in ("A1", "A1", "B5")
        )
    )
    assert list(file.sightings.station) == ["A", "A", "B"]
    assert file.sightings.station_east == near([1, 1, 5])
    assert file.setups == 2


def test_private_codes_are_reported():
    file = read(STATION, "410002+00000060 42....+00000250", shot("B"))
    assert {"codes-assumed", "private-codes"} <= set(codes(file))


def test_an_instrument_height_stays_with_its_station():
    rows = read(STATION, shot("B"), "110003+0000000B 84..10+00001000 85..10+00002000", shot("A")).sightings
    assert rows.instrument_height == near([1.5, math.nan])


def test_a_new_instrument_height_starts_a_setup_only_where_no_station_is_named():
    shots = [shot("B", f"{SHOT} 88..10+0000{height}") for height in (1500, 1500, 1420)]
    nameless, named = read(*shots), read(STATION, *shots)
    assert list(np.diff(nameless.sightings.setup)) == [0, 1] and "setup-assumed" in codes(nameless)
    assert list(np.diff(named.sightings.setup)) == [0, 0] and "height-changed" in codes(named)


@pytest.mark.parametrize("with_coordinates", [True, False])
def test_free_station_takes_the_sightings_before_it(with_coordinates):
    lines = GSI8.splitlines()
    rows = read(*(lines if with_coordinates else [line.partition(" 81..00")[0] for line in lines])).sightings
    assert list(rows.station) == ["KB1"] * 4 + ["FS1"] * 4
    assert list(rows.implied[4:]) == [False, False, True, False]
    assert rows.setup[4] == rows.setup[5] != rows.setup[6] == rows.setup[7]
    assert (rows.target[6], rows.direction[6]) == ("KB2", near(330 * DEGREE))
    assert rows.orientation[4:] / DEGREE == near([10, 10, 0, 0])
    assert rows.instrument_height[4] == near(1.6)


def test_a_free_station_that_cannot_be_traced_is_left_to_the_job():
    block = "110005+0000000F 25.342+01000000 84..40+00001000 85..40+00002000"
    file = read(STATION, shot("B"), shot("C"), shot("D"), block, shot("E"))
    assert list(file.sightings.station) == ["A", "", "", "F"]
    assert "free-station-unclear" in codes(file)


def test_a_foresight_to_the_next_station_stays_where_it_is():
    block = "110005+0000000F 25.342+01000000 84..40+00001000 85..40+00002000"
    file = read(STATION, shot("B"), shot("F"), block, shot("A"))
    assert list(file.sightings.station) == ["A", "A", "F"] and not file.findings


@pytest.mark.parametrize(("recorded", "column"), [("+00000000", "rise"), ("-00000500", "height_difference")])
def test_the_file_shows_whether_word_33_includes_the_heights(recorded, column):
    level = shot("B", f"{SHOT} 32..00+00010000 33..00{recorded} 87..10+00002000")
    file = read(STATION, level, shot("C", "21.322+06000000 32..00+00020000 33..00+00001250"))
    assert file.sightings.distance == near([math.nan, 20])
    assert getattr(file.sightings, column) == near([math.nan, 1.25])
    assert not file.findings


def test_word_33_alone_is_reported_as_an_assumption():
    file = read(STATION, shot("C", "21.322+06000000 32..00+00020000 33..00+00001250 87..10+00002000"))
    assert file.sightings.height_difference[0] == near(1.25) and "height-difference-assumed" in codes(file)


def test_only_keyed_coordinates_are_control():
    point = "81..{0}0+0000{1}000 82..{0}0+0000{1}000 83..{0}0+000-----"
    file = read(shot("K", point.format(1, 1)), shot("M", point.format(0, 2)), shot("Z", point.format(0, 0)))
    assert list(zip(file.points.name, file.points.origin, strict=True)) == [("K", Origin.KEYED), ("M", Origin.COMPUTED)]
    assert np.isnan(file.points.height).all() and file.unused


def test_a_level_shares_a_file_with_a_total_station():
    staff = "410001+?......1\n110002+00000BM1 32...8+02400000 331.08+00143000\n"
    assert refused(staff).code == "no-observations"
    staff += "110003+00000BM2 32...8+02400000 332.08+00043000\n110004+00000BM2 83..08+00100000\n"
    mixed = read_text(GSI8 + staff)
    assert len(mixed.sightings) == len(read_text(GSI8).sightings) + 1 and "BM2" not in mixed.points.name
    assert mixed.sightings.height_difference[-1] == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("31..00+00100000", "31..00+0010000"),
        ("31..00+00100000", "31..00+001O0000"),
        ("31..00+00100000", "31..02+00100000"),
        ("21.324+00000000", "21.324+00061000"),
        ("21.324+00000000", "21.324+40000000"),
        ("21.324+00000000", "21.324 00000000"),
        ("83..00+01650000 \n41", "83..00+01650000 11"),
    ],
)
def test_damage_is_refused_with_its_line(good, bad):
    finding = refused(GSI8.replace(good, bad, 1))
    assert (finding.code, finding.source) == ("bad-record", "sample:4")


@pytest.mark.parametrize("lost", [4, 12, 20])
def test_a_file_cut_short_is_named(lost):
    assert refused(GSI16[:-lost]).code == "cut-short"


def test_a_file_cut_between_words_is_warned_of():
    assert "cut-short" in codes(
        read_text(GSI8[: GSI8.index(" 31..00+00080000 81..00+01080000 82..00+02000000 83..00+01650000 \n110008")])
    )


def test_irregular_lines_read_the_same():
    plain = read_text(GSI16).sightings
    for text in (GSI16.replace(" ", "\t"), GSI16.replace("*", ""), "Receiving\n" + GSI16.replace(" ", "  ")):
        rows = read_text(text).sightings
        assert list(rows.target) == list(plain.target) and rows.slope_distance == near(plain.slope_distance)
    assert read(shot("MŨGUMO 1")).sightings.target[0] == "MŨGUMO 1"


@pytest.mark.parametrize("text", ["", "110001,5.0,6.0\n", f'["{shot("B")}"]', f"Notes\nA line is:\n{shot('B')}\n"])
def test_other_files_are_not_claimed(text):
    assert not recognises(Source("other", text.encode()))


@pytest.mark.parametrize("text", [GSI8, GSI16], ids=["gsi8", "gsi16"])
def test_survives_damage(text):
    check_survives_damage(text, read_text)


def test_the_writer_is_read_back():
    sighting = {"target": "A", "direction": 4.2, "zenith": 4.7, "slope_distance": 81.23456, "target_height": 1.3}
    setups = [{"station": name, "instrument_height": 1.45, "sightings": [sighting]} for name in "BC"]
    file = read_text(write(setups, {"A": (9_850_000.1, 250_000.2, 1650.3), "B": (-10.0, 20.0, 30.0)}))
    assert list(file.sightings.station) == ["B", "C"] and not file.findings
    for column in ("direction", "zenith", "slope_distance", "target_height"):
        assert getattr(file.sightings, column)[1] == near(sighting[column], 1e-7)
    assert file.points.north[:2] == near([9_850_000.1, -10], 1e-6)


@pytest.mark.parametrize(
    ("name", "setups", "sightings", "circles"),
    [
        ("geoeasy_network", 22, 1400, 22),
        ("lab_group6", 1, 24, 1),
        ("pynadjust_sample", 5, 142, 5),
        ("taheoport_leica", 0, 924, 10),
        ("tops_ertola", 4, 694, 8),
        ("tops_gurob", 0, 343, 1),
        ("tops_rilievo", 0, 23, 1),
    ],
)
def test_real_counts(name, setups, sightings, circles):
    file = real(name)
    assert (file.setups, (~file.sightings.implied).sum(), len(set(file.sightings.setup))) == (
        setups,
        sightings,
        circles,
    )


def test_real_free_stations_give_the_instruments_coordinates():
    rows = real("tops_ertola").sightings
    rows = rows.take(np.isfinite(rows.own_north + rows.station_north))
    joins = rows.own_north - rows.station_north + 1j * (rows.own_east - rows.station_east)
    measured = rows.slope_distance * np.sin(rows.zenith) * np.exp(1j * (rows.direction + rows.orientation))
    rises = rows.slope_distance * np.cos(rows.zenith) + rows.instrument_height - rows.target_height
    assert len(rows) == 117 and np.abs(joins - measured).max() < 0.0035
    assert rows.station_height + rises == near(rows.own_height, 0.0035)


def test_real_unrecorded_moves_are_found():
    moves = [finding.source for finding in real("tops_ertola").findings if finding.code == "station-moved"]
    assert moves == ["tops_ertola.gsi:494", "tops_ertola.gsi:624"]


def test_real_means_agree_with_their_companion():
    file = real("pynadjust_sample")
    assert list(file.points.name) == ["8"] and "stale-station" in codes(file)
    rows, station = file.sightings, ""
    for line in shared("field-files/gsi/pynadjust_sample.msr").read_text().splitlines()[1:]:
        station, target = line[2:22].strip() or station, line[22:42].strip() or line[42:62].strip()
        chosen = rows.take((rows.station == station) & (rows.target == target))
        if line[0] == "S":
            assert chosen.slope_distance.mean() == near(float(line[62:76]), 0.0001)
            continue
        stated = sum(float(part) * size for part, size in zip(line[76:90].split(), (3600, 60, 1), strict=True))
        turned = chosen.direction + math.pi * (chosen.zenith > math.pi)
        angles = turned if line[0] == "D" else np.abs(signed(chosen.zenith))
        assert signed(angles - stated * ARCSEC).mean() / ARCSEC == near(0, 0.05)

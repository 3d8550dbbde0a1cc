"""A value that could fix a point is used, or it is named in a warning."""

import math

import pytest

from support import FIXTURES, codes, compute_texts, edited, finding, read_text, with_job_lines, worst_miss

SHOT = "7=10.0000 8=90.0000 9=50.000"


def geodimeter(entries):
    return "".join(f"{entry}\n" for entry in f"2=A 23=2112 37=0.000 38=0.000 39=100.000 3=1.500 {entries}".split())


def heights(result):
    return dict(zip(result.coordinates.name, result.coordinates.height, strict=True))


def warning(thing, code):
    found = finding(thing, code)
    assert found.severity == "warning"
    return found


def test_a_geodimeter_instrument_height_keyed_in_after_a_shot_is_for_the_next():
    result = compute_texts({"a.job": geodimeter(f"5=B 6=1.300 {SHOT} 3=1.700 5=C 7=90.0000 8=90.0000 9=50.000")})
    assert [heights(result)[name] for name in "BC"] == pytest.approx([100.2, 100.4], abs=1e-3)
    assert warning(result, "height-changed").source == "a.job:12"


@pytest.mark.parametrize(("entry", "height"), [("10=2.000", 102.2), ("49=2.000", 102.0)])
def test_geodimeter_vertical_distances_give_heights(entry, height):
    result = compute_texts({"a.job": geodimeter(f"5=B 6=1.300 7=10.0000 11=50.000 {entry}")})
    assert heights(result)["B"] == pytest.approx(height, abs=1e-3)
    assert entry[:2] in warning(result, "rise-assumed").message


def test_a_geodimeter_scale_factor_is_followed_where_its_coordinates_show_it_and_otherwise_named():
    shot = "43=0.999600 62=R 21=90.0000 5=B 7=0.0000 8=90.0000 9=100.000"
    assert worst_miss(compute_texts({"a.job": geodimeter(f"{shot} 37=99.960 38=0.000")}), {"B": 99.96}) < 5e-4
    files = {"a.job": geodimeter(shot)}
    lines = warning(compute_texts(files), "file-scale").job_lines
    assert worst_miss(compute_texts(with_job_lines(files, lines)), {"B": 99.96}) < 5e-4


def test_an_unknown_geodimeter_label_is_named_if_it_could_be_a_measurement():
    assert "label 64" in warning(read_text(geodimeter(f"5=B {SHOT} 64=0.250")), "unknown-record").message
    assert "unknown-record" not in codes(read_text(geodimeter(f"51=2026.0302 56=24.0 5=B {SHOT} 16=0.0004 90=3")))


@pytest.mark.parametrize(
    ("sample", "before", "record"),
    [
        ("geodimeter.job", "4=WALL", "5=LOOSE\n37=1010.000\n38=2010.000\n"),
        ("leica.idx", "\t\tANNOTATIONS", '\t\t7,\t"LOOSE",\t2010.0,\t1010.0,\t1650.0,\t"",\t,\tMEAS;\n'),
        ("nikon.raw", "SS,T1", "CC,LOOSE,,2010.000,1010.000,1650.000,PEG\n"),
        (
            "trimble-jobxml.jxl",
            "</FieldBook>",
            '<PointRecord ID="f0"><Name>LOOSE</Name><Method>Coordinates</Method><SurveyMethod>Fix</SurveyMethod>'
            "<Grid><North>5</North><East>6</East></Grid></PointRecord>",
        ),
    ],
)
def test_a_shot_stored_only_as_coordinates_is_named(sample, before, record):
    files = {sample: (FIXTURES / "formats" / sample).read_text(encoding="utf-8")}
    assert "coordinates-only" not in codes(read_text(files[sample]))
    changed = edited(files, sample, before, record + before)[sample]
    assert warning(read_text(changed), "coordinates-only").message.endswith(": LOOSE.")


def dini(unit, *records):
    return "".join(
        f"For M5|Adr {address:5}|KD1 {name:>8}{1:>19}|{label:<2} {value:>14} {unit:<4}|{'':22}|{'':22}| \n"
        for address, (name, label, value) in enumerate(records, 1)
    )


LEICA_LEVELS = "110001+00000BM1 331.28+00150000 \n110002+000000P1 330.28+00120000 \n110003+00000BM2 332.28+00090000 \n"


@pytest.mark.parametrize("text", [LEICA_LEVELS, dini("m", ("BM1", "Rb", 1.5), ("P1", "R", 1.2), ("BM2", "Rf", 0.9))])
def test_a_single_staff_reading_is_named(text):
    assert warning(read_text(text), "lone-staff-reading").source == "sample:2"


def test_a_dini_may_read_in_inches():
    files = {"a.dat": dini("in", ("BM1", "Rb", 60), ("BM2", "Rf", 50)), "control.csv": "name,height\nBM1,100\n"}
    assert heights(compute_texts(files))["BM2"] == pytest.approx(100.254, abs=1e-6)


def test_a_gts7_scale_factor_that_is_not_applied_gets_a_warning():
    text = "UNITS   M,D\nSCALE   0.9996,1,0\nSTN     A,1.500,\nSS      B,1.500,\nSD      0.0000,90.0000,100.000\n"
    assert "0.9996" in warning(read_text(text), "scale-factor").job_lines


def test_a_gsi_setup_oriented_with_no_backsight_is_offered_a_bearing_that_fixes_it():
    level = "22.324+09000000"
    text = (
        "110001+000000K1 84..10+02000000 85..10+01000000 88..10+00001500 \n"
        f"110002+000000K2 21.324+00000000 {level} 31..00+00100000 \n"
        "110003+000000K2 84..10+02000000 85..10+01100000 88..10+00001500 \n"
        f"110004+000000B1 21.324+03000000 {level} 31..00+00050000 \n"
        f"110005+000000B2 21.324+09000000 {level} 31..00+00020000 \n"
    )
    files = {"a.gsi": text, "control.csv": "name,north,east\nK1,1000,2000\nK2,1100,2000\n"}
    asked = warning(compute_texts(files), "setup-unoriented")
    assert asked.source == "a.gsi:4" and "K2" in asked.message
    result = compute_texts(with_job_lines(files, asked.job_lines))
    assert worst_miss(result, {"B1": 1100 + 25 * math.sqrt(3) + 2025j, "B2": 1100 + 2020j}) < 5e-4
    assert "setup-unoriented" not in codes(result)


def test_a_jobxml_point_that_was_typed_as_a_check_is_no_lost_shot():
    typed = (
        '<PointRecord ID="f0"><Name>SPARE</Name><Method>Coordinates</Method><SurveyMethod>KeyedIn</SurveyMethod>'
        "<Classification>Check</Classification><Grid><North>5</North><East>6</East></Grid></PointRecord></FieldBook>"
    )
    text = (FIXTURES / "formats/trimble-jobxml.jxl").read_text(encoding="utf-8").replace("</FieldBook>", typed)
    assert "coordinates-only" not in codes(read_text(text))


@pytest.mark.parametrize(("again", "target"), [("7=190.0004 8=270.0000 9=50.002", "B"), ("7=10.0000 9=70.000", "")])
def test_a_geodimeter_shot_with_no_number_repeats_only_the_same_place(again, target):
    targets = read_text(geodimeter(f"5=B {SHOT} {again}")).sightings.target
    assert targets[0] == "B" and (targets[1] == "B") == bool(target)

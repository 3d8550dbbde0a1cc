import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.field import HELD
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_path, read_text

SAMPLE = (FIXTURES / "formats/fieldbook.csv").read_text()
NAN = math.nan


def dms(degrees, minutes=0, seconds=0):
    return math.radians(degrees + minutes / 60 + seconds / 3600)


def same(values, expected):
    np.testing.assert_allclose(values, expected, rtol=1e-12, atol=1e-13)


def book(text, **job):
    return read_text(text, "book.csv", **job)


def rows(text, **job):
    return book(text, **job).sightings


def asked(file):
    return "".join(finding.job_lines for finding in file.findings if finding.code == "setting-needed")


def warned(file):
    return [finding.code for finding in file.findings if finding.severity == "warning"]


def test_sample():
    file = book(SAMPLE)
    found = file.sightings
    assert (file.format, file.setups, file.typed) == ("Field book (CSV)", 2, True)
    assert list(found.station) == ["KB1"] * 3 + ["KB2"] * 2
    assert list(found.face) == [1, 1, 2, 1, 1]
    assert list(found.page) == ["4"] * 3 + ["5"] * 2
    assert found.source(2) == "book.csv:4"
    same(found.direction[1:3], [dms(47, 15, 22.5), dms(227, 15, 25)])
    same(found.zenith[2], dms(268, 57, 50))
    same(found.instrument_height, [1.512] * 3 + [1.455] * 2)
    same(found.target_height, [1.6, 1.8, 1.8, 1.6, 1.6])
    assert codes(file) == ["target-height-carried"]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/expected.json")), ids=lambda path: path.parent.name)
def test_worked_examples_need_no_warning(path):
    for name in ("fieldbook.csv", "control.csv"):
        file = read_path(path.with_name(name), angle="degree")
        assert len(file.sightings) + len(file.points) == len(path.with_name(name).read_text().splitlines()) - 1
        assert codes(file) == ["unit-assumed"] and not warned(file)


@pytest.mark.parametrize(
    "text",
    [
        "station,target,direction,distance\nA,B,237 01 06.5,1102.79\nA,C,5 20 21,93.405",
        "sep=;\nAt;To;Hz;HD\nA;B;237 01 06,5;1102,79\n;C;5 20 21;93,405\n",
        "At;To;Hz;HD\nA;B;237 01 06,5;1.102,79\n;C;5 20 21;93,405\n",
        "STN\t TO \tH.A.\tDist\t\t\nA\tB\t237°01'06.5\"\t1 102.79\t\t\n\t\t\t\nA\tC\t5-20-21\t+93.405\t\t\n",
        'From|FS|Hz|HD\nA|B|237:01:06.5|1102.79 m\n"|C|5.20.21|93405mm\n',
        'Job 12, Thika\n\n# a "note,"\nstation,target,direction,distance\nA,B,237 01 06.5,"1,102.79"\n'
        'station,target,direction,distance\nChecked by J. O.\n",C,5 20 21,93.405\nTotal,,,1196.195\nNote: windy, hot\n',
        "station,target,direction,distance\nA,B,237 01 06.5,1102.79\nRain\nA,C,5 20 21,93.405\n,,,1196.195",
        "station,target,direction_deg,direction_min,direction_sec,distance\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "station,target,Hz D,Hz M,Hz S,distance\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "station,target,Hz,,,distance\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "station,target,Hz,Min,Sec,distance\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "station,target,Hz,,,distance\n,,°,′,″,(m)\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "station,target,Hz (dms),HD (m)\n,,° ′ ″,m\nA,B,237.01065,1102.79\n,C,5 20 21,93.405",
        "station,target,Hz (dms),,,HD (m)\n,,D,M,S,metres\nA,B,237,1,6.5,1102.79\n,C,5,20,21,93.405",
        "#,station,target,direction_dms,distance_m\n1,A,B,237.01065,1102.79\n2,A,C,5.2021,93.405",
        "# station,target,Hz (° ' \"),distance\nA,,,\n,B,237.01065,1102.79\n,C,5 20 21,93.405",
    ],
)
def test_ways_of_typing_one_book(text):
    file = book(text)
    found = file.sightings
    assert (list(found.station), list(found.target), list(found.setup)) == (["A", "A"], ["B", "C"], [1, 1])
    same(found.direction, [dms(237, 1, 6.5), dms(5, 20, 21)])
    same(found.distance, [1102.79, 93.405])
    assert not asked(file) and not warned(file)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("station,target,distance\nA,B,100,25", 2, "4 cells"),
        ("station,target,distance,page\nA,B,10.5,\nA,C,100,25,", 3, "5 cells"),
        ("station,target,distance,,\nA,B,100,25,,", 2, "cells"),
        ('station,target,distance\nA,B,"1,102"', 2, "1.102 or 1102"),
        ("station;target;distance\nA;B;12,5\nA;C;1.102", 3, "1.102 or 1102"),
        ("station,target,HD (m),HI\n,,ft,ft\nA,B,1,5", 2, "not a number"),
        ("station,target,distance,HD\nA,B,1,1", 1, "same thing"),
        ("station,target,angle\nA,B,1 02 03", 1, "backsight"),
        ("station,BS,FS,angle\nA,B,C,1 02 03\nA,,D,1 02 03", 3, "no backsight"),
        ("station,target,distance\nA,,10", 2, "no target"),
        ("station,target,distance\n,B,10", 2, "no station"),
        ("station,target,distance\nA,A,10", 2, "station itself"),
        ("station,target,direction\nA,B,10 61 00", 2, "61 minutes"),
        ("station,target,direction_dms\nA,B,10.6100", 2, "under 60"),
        ("station,target,direction\nA,B,361 00 00", 2, "full circle"),
        ("station,target,Hz [gon]\nA,B,10 20 30", 2, "not gon"),
        ("station,target,Hz,Min,Sec\nA,B,10,,30", 2, "lacks a part"),
        ("station,target,direction_deg,direction_sec\nA,B,10,30", 1, "part of an angle"),
        ("station,target,direction\nA,B,12/05/2030", 2, "date"),
        ("station,target,distance\nA,B,−10", 2, "negative"),
        ("station,target,distance\nA,B,0", 2, "nothing else"),
        ("station,target,distance\nA,B,1O.5", 2, "not a number"),
        ("station,target,distance\n#REF!,B,10", 2, "formula"),
        ('station,target,distance,code\nA,B,10,"peg\nA,C,11,x\nA,D,12,y', 2, "quotation"),
        ("station,target,distance\nA,B,10\nStation:\n,C,11", 3, "name a station"),
        ("station,target,distance,face\nA,B,10,X", 2, "face"),
        ("station,target,distance,distance_sd_mm\nA,B,10,-1", 2, "negative"),
        ("station,target,distance,distance_sd_mm\nA,B,10,0", 2, "Only a bearing"),
        ("station,target,distance,distance_sd\nA,B,10,3", 1, "distance_sd_mm"),
        ("station,target,dN,dE,corr_ne\nA,B,1,2,0.5", 2, "no precisions"),
        ("station,target,dN,dE,cov_nn_mm2,cov_ee_mm2,cov_ne_mm2\nA,B,1,2,4,9,7", 2, "correlation"),
        ("station,taget,direction,distance\nA,B,1 02 03,10", 1, '"taget" means target'),
        ("target,direction,distance\nB,1 02 03,10", 1, "no station column"),
        ("station,target,distnace\nA,B,10", 1, "means distance"),
    ],
)
def test_refusals_give_line_and_remedy(text, line, words):
    with pytest.raises(Refusal) as refused:
        book(text)
    (finding,) = refused.value.findings
    assert finding.source == f"book.csv:{line}" and finding.remedy and words in str(finding)


def test_bare_angles_need_a_unit():
    text = "station,target,direction\nA,B,0\nA,C,237 01 06\nA,D,89.08"
    assert "angle =" in asked(book(text)) and book(text).findings[0].source == "book.csv:4"
    assert not asked(book(text.rpartition("\n")[0]))
    for unit, expected in (("dms", dms(89, 8)), ("degree", dms(89.08)), ("gon", dms(89.08 * 0.9))):
        same(rows(text, angle=unit).direction, [0, dms(237, 1, 6), expected])
    same(rows("station,target,Hz [gon]\nA,B,100", angle="dms").direction, [dms(90)])
    same(rows("station,target,Azimuth\nA,B,S 10 30 00 W\nA,C,100g").bearing, [dms(190, 30), dms(90)])
    assert asked(book("station,target,bearing\nA,B,N10.3E"))
    same(rows("station,target,bearing\nA,B,N10.3E", angle="dms").bearing, [dms(10, 30)])


def test_units_of_length():
    file = book("station,target,Distance (ft),HI\nA,B,1000,5\nA,C,10 m,", distance="sears-foot")
    same(file.sightings.distance, [12000 / 39.370147, 10])
    assert file.length_unit.name == "sears-foot" and not file.findings
    assert warned(book("station,target,distance_ft,HI\nA,B,1000,5")) == ["unit-assumed"]
    assert warned(book("Distances in feet\nstation,target,distance\nA,B,1000")) == ["unit-assumed"]
    same(rows("station,target,distance\nA,B,1000", distance="foot").distance, [304.8])
    same(rows("station,target,dh,level_length_km\nA,B,−1.5,1.2").level_length, [1200])


def test_vertical_angles():
    text = "station,target,face,{},SD\nA,B,L,-2 30 00,10\nA,B,R,-2 30 00,10\nA,B,R,182 30 00,10"
    assert "vertical_angle" in asked(book(text.format("VA")))
    for file in (book(text.format("VA"), vertical_angle="elevation"), book(text.format("VA (elevation)"))):
        same(file.sightings.zenith, [dms(92.5), dms(267.5), dms(267.5)])
        same(file.sightings.target_height, [0, 0, 0])
        assert warned(file) == ["mark-to-mark"] and not asked(file)
    same(rows("station,target,zenith\nA,B,91 00 00", vertical_angle="elevation").zenith, [dms(91)])
    assert asked(book("station,target,SD,Elevation\nA,B,10,12.5", angle="degree"))


def test_setups_and_what_carries_forward():
    text = "station,target,distance,HI,HT,page,round\n"
    text += "A,B,1,,2,7,1\n,C,1,1.5,,,\n,D,1,1.6,,,\nA,,,1.6,,8,\n,B,1,,,,2\nB,A,1"
    file = book(text)
    found = file.sightings
    assert (list(found.setup), file.setups) == ([1, 1, 2, 3, 4], 4)
    assert (list(found.page), list(found.round)) == (["7", "7", "", "8", ""], [1, 1, 0, 2, 0])
    same(found.instrument_height, [1.5, 1.5, 1.6, 1.6, NAN])
    same(found.target_height, [2, 2, NAN, NAN, NAN])


@pytest.mark.parametrize("header", ["station,backsight,target,angle", "At,From,To,Angle", "Stn,BS,FS,HA"])
def test_angles_from_a_backsight(header):
    found = rows(f'{header}\nA,B,C,90 00 01\n",",D,10 00 00')
    assert list(zip(found.station, found.backsight, found.target, strict=True)) == [("A", "B", "C"), ("A", "B", "D")]
    same(found.angle, [dms(90, 0, 1), dms(10)])


def test_precisions_and_corrections():
    found = rows(
        "station,target,bearing,SD,bearing_sd_arcsec,distance_sd_mm,distance_sd_ppm,temp,pressure,prism_constant_mm\n"
        "A,B,1 00 00,1000,fixed,3,2,24 °C,835,-30\nA,C,2 00 00,0,5,3,2,,,\nA,D,,500,5,,,,,"
    )
    same(found.bearing_sd, [HELD, dms(0, 0, 5), NAN])
    same(found.slope_distance_sd, [0.005, NAN, NAN])
    same(found.slope_distance, [1000, NAN, 500])
    same([found.temperature, found.pressure, found.prism_due], [[24, NAN, 24], [835, NAN, 835], [-0.03, NAN, NAN]])


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("cov_nn_mm2,cov_ee_mm2,cov_hh_mm2,cov_ne_mm2", "4,9,25,-3"),
        ("cov_nn_m2,cov_ee_m2,cov_hh_m2,cov_en_m2", "4e-6,9E-06,0.000025,-3e-6"),
        ("delta_north_sd_mm,delta_east_sd_mm,dH_sd_mm,corr_ne", "2,3,5,-0.5"),
    ],
)
def test_gnss_covariances(columns, cells):
    file = book(f"from,to,ΔN,dE,dH,{columns}\nA\n,B,1,2,3,{cells}")
    found, between = file.sightings, file.covariances
    same([found.delta_north_sd[0], found.delta_east_sd[0], found.delta_height_sd[0]], [0.002, 0.003, 0.005])
    assert (list(between.first_row), list(between.second_quantity)) == ([0], ["delta_east"])
    same(between.value, [-3e-6])


def test_unknown_columns_are_listed():
    file = book("station,target,direction,distanse,weather,chainage\nA,B,1 00 00,10,dry,4")
    assert list(file.unused) == ['the columns "distanse", "weather" and "chainage"']
    assert warned(file) == ["unknown-column"] * 2 and '"distance"' in file.findings[0].remedy


def test_header_only():
    file = book("station,target,direction,zenith,distance\n")
    assert (len(file.sightings), codes(file)) == (0, ["empty-table"])


@pytest.mark.parametrize(
    "text",
    [
        "",
        "from,to,subject\nann,ben,3 pegs",
        '[\n"station","target","distance",\n1,2,3]',
        "| station | target | distance |\n|---|---|---|\n| A | B | 1 |",
        "We booked these columns: station, target, direction, distance, and so on.\nThen it rained.",
        "- Control: name, north, east, and the rest.\n  The rest, as in table 2, may be left out.",
        "sheet,north,east\n75,1,2",
        "A,1000.0,2000.0",
    ],
)
def test_other_files_are_not_claimed(text):
    assert read_text(text, "notes.csv") is None


def test_survives_damage():
    check_survives_damage(SAMPLE, book)

"""Receivers' files: our own small ones, and real ones against the answers that came with them."""

import io
import re

import numpy as np
import pytest

import pima
from damage import check_survives_damage
from pima.model.crs import find_grid
from pima.model.geodesy import DatumShift
from rover import Rover
from support import codes, compute_texts, finding, places, read_path, read_text, shared, worst_miss

RW5 = """JB,NMTEST,DT03-09-2026,TM08:00:00
MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0
--Equipment: Invented, R1
BP,PNRD1,LA-1.170000000000,LN36.490000000000,EL1651.6000,AG1.5000,PA0.1000,ATAPC,SRBASE,--
LS,HR2.1000
GPS,PN1,LA-1.170300000000,LN36.490000000000,EL1652.1000,--PEG
--GS,PN1,N 9858000.0000,E 257000.0000,EL1666.0000,--PEG
G1,BPRD1,PN1,DX-1.2530,DY-0.9380,DZ-92.1570
G2,VX0.00004,VY0.00004,VZ0.00004
G3,XY0.00001,XZ0,YZ0
--GT,PN1,SW2409,ST104400000,EW2409,ET104400000
--HRMS:0.014, VRMS:0.020, STATUS:FIXED, SATS:20
GPS,PN2,LA-1.170000000000,LN36.490300000000,EL1652.1000,--PEG
--Fixed Readings: 8 of 10
--Float Readings: 2 of 10
"""
TDEF = """[General]
GPSVectors=MarkToMark
DistanceUnits=meters
[Stations]
Station=2:?:A:1.283333333S:36.816666667E:1650.0:9858000.0:257000.0:1666.0:0:0:0:?:?
[GPS]
Vector=1:?:A:B:-164.7607:251.8103:399.3880:4e-5:1e-5:0:3e-5:0:2e-5:1.5:1.5:PostProcessed
"""
JOBXML = """<JOBFile><FieldBook>
<PointRecord ID="1"><Name>Base</Name><Method>FromBase</Method><SurveyMethod>KeyedIn</SurveyMethod>
<WGS84><Latitude>0</Latitude><Longitude>90</Longitude><Height>1000</Height></WGS84></PointRecord>
<AntennaRecord ID="2"><ReducedHeight>1.5</ReducedHeight></AntennaRecord>
<ReferenceRecord ID="3"><AntennaID>2</AntennaID></ReferenceRecord>
<AntennaRecord ID="4"><ReducedHeight>2</ReducedHeight></AntennaRecord>
<InitialisationRecord><InitialisationEvent>GainedInitialisation</InitialisationEvent></InitialisationRecord>
<PointRecord ID="5" TimeStamp="2026-03-09T09:00:00"><Name>RD1_GNSS</Name><SurveyMethod>Fix</SurveyMethod>
<ECEFDeltas><DeltaX>0</DeltaX><DeltaY>10</DeltaY><DeltaZ>0</DeltaZ></ECEFDeltas>
<ReferenceRecordID>3</ReferenceRecordID><RTK_Base>Base</RTK_Base><AntennaID>4</AntennaID></PointRecord>
<CalibrationPointRecord><GridPointName>RD1</GridPointName><WGS84PointName>RD1_GNSS</WGS84PointName>
</CalibrationPointRecord></FieldBook></JOBFile>
"""
TABLE = "Name,Latitude,Longitude,Ellipsoidal height,HRMS,Solution\nA,-1.25,36.75,1650,0.01,FIX\n"


def test_rw5():
    file = read_text(RW5)
    own = file.sightings
    assert list(zip(own.target, own.solution, strict=True)) == [("RD1", "base"), ("1", "fixed"), ("2", "float")]
    assert own.wgs_latitude[1] == pytest.approx(-(1 + 17 / 60 + 3 / 3600))
    assert own.ellipsoidal_height - own.target_height == pytest.approx([1650] * 3)
    assert (own.rtk_north[1], own.rtk_height[1] - own.target_height[1]) == pytest.approx((9858000, 1666))
    assert (file.bases[0].name, file.equipment, len(file.points)) == ("RD1", ("Equipment: Invented, R1",), 0)


def test_an_rw5_vector_stands_in_for_its_position_and_never_beside_it():
    own = read_text(RW5, gnss="vectors").sightings
    assert list(own.target) == ["RD1", "2", "1"] and own.station[2] == "RD1" and own.xy[2] == 0.00001
    # The rover's antenna is 0.5 m higher above its mark than the base's, and up is 0.80 X + 0.60 Y.
    assert (own.delta_x[2], own.delta_y[2]) == pytest.approx((-1.253 - 0.400, -0.938 - 0.2996), abs=0.001)


def test_one_base_with_two_sets_of_coordinates_is_told():
    moved = "BP,PNRD1,LA-1.170002000000,LN36.490000000000,EL1651.6000,AG1.5000,PA0.1000,ATAPC,SRBASE,--\n"
    told = finding(compute_texts({"a.rw5": RW5 + moved, "job.toml": 'crs = "EPSG:32737"'}), "base-moved")
    assert told.source == "a.rw5:16" and "0.6" in told.message


def test_jobxml():
    own = read_text(JOBXML).sightings
    assert (own.target[0], own.solution[0], own.fresh_start[0], own.base[0]) == ("RD1", "fixed", 1, "Base")
    assert own.ellipsoidal_height[0] - own.target_height[0] == pytest.approx(1000 + 1.5 + 10 - 2)


def test_tdef():
    own = read_text(TDEF).sightings
    assert (own.station[0], own.delta_z[0], own.xy[0], own.yy[0]) == ("A", 399.388, 1e-5, 3e-5)
    assert own.wgs_latitude[0] == -1.283333333


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        'Name,Lat,Lon,Altitude,Solution\n,deg,deg,m,\nA,-1.25,36.75,"1,650.00",ＦＩＸ\n',
        "Name;Lat;Lon;Altitude;Solution\nA;-1,25;36,75;1 650,00;FIX\n",
        "Pt;B;L;H;Status;PDOP\nA;1°15′00.0″S;36°45′00″E;1650,0;Fixed;1,2\n",
        "Job 7\n\nPoint ID\tWGS84 Latitude\tWGS84 Longitude\tAltitude\tFix type\nA\tS1:15:00\t36:45:00\t1650\t4\n",
        "Name,Lat (dd.mmss),Lon (dd.mmss),Elevation,Solution\r\nA,-1.1500,36.4500,1650,RTK Fixed\r\n",
    ],
)
def test_tables_are_read_by_their_headings(text):
    file = read_text(text)
    own = file.sightings
    assert (own.wgs_latitude[0], own.wgs_longitude[0], own.ellipsoidal_height[0]) == pytest.approx((-1.25, 36.75, 1650))
    assert (own.target[0], own.solution[0], len(file.points)) == ("A", "fixed", 0)


@pytest.mark.parametrize("heading", ["status", "fix"])
def test_a_control_list_stays_one(heading):
    assert (
        len(
            read_text(
                f"name,north,east,lat,lon,{heading}\nA,9858000.1,257000.2,-1.2,36.8,fixed\n", "control.csv"
            ).points
        )
        == 1
    )


def test_the_job_file_may_name_the_columns():
    columns = {"column 1": "name", "column 2": "east", "column 3": "north"}
    own = read_text(
        "A,257000.2,9858000.1\nB,257010.2,9858020.1\n", "a.txt", columns=columns, gnss="positions"
    ).sightings
    assert (list(own.target), own.rtk_north[0], own.is_position.all()) == (["A", "B"], 9858000.1, True)


def test_a_table_in_a_workbook_is_never_control():
    from openpyxl import Workbook

    rover, book, data = Rover().twice(), Workbook(), io.BytesIO()
    for row in (rover.rows[0], *(own.values() for own in rover.rows)):
        book.active.append(list(row))
    book.save(data)
    files = {name: text for name, text in rover.files().items() if name != "rover.csv"}
    result = compute_texts(files | {"rover.xlsx": data.getvalue()})
    assert result.status == "passed" and worst_miss(result, rover.truth) < 0.03


@pytest.mark.parametrize(
    "row", ["B,-1.2x,36.7,1650,0.01,FIX", ",-1.2,36.7,1650,0.01,FIX", "B,-91.2,36.7,1,1,FIX", "B,-1.2"]
)
def test_a_bad_row_is_refused_at_its_line(row):
    with pytest.raises(pima.Refusal, match="sample line 3"):
        read_text(f"{TABLE}{row}\n")


@pytest.mark.parametrize("text", [RW5, TDEF, JOBXML, TABLE + "A,-1.25,36.75,1650.01,0.01,FIX\n"], ids=range(4))
def test_damage_gives_a_result_or_a_refusal(text):
    check_survives_damage(text, read_text)


@pytest.mark.parametrize(
    ("name", "crs", "count", "shift"),
    [
        ("survce_rtk.rw5", "EPSG:2953", 24, 0),
        ("survpc_localised.rw5", "EPSG:2953", 11, -0.081 + 0.109j),
        ("survce_repeats.rw5", "EPSG:2056", 60, -0.010 - 0.006j),
        ("trimble_rtk.jxl", "+proj=tmerc +lon_0=18 +k=0.999923 +x_0=6500000 +ellps=GRS80 +type=crs", 310, 0),
    ],
)
def test_real_positions_project_onto_the_controllers_values(name, crs, count, shift):
    own = read_path(shared(f"data/gnss/{name}")).sightings
    projected = DatumShift(find_grid(crs, "")).onto_grid(own.wgs_longitude, own.wgs_latitude)
    gaps = np.abs(own.rtk_north + 1j * own.rtk_east - projected - shift)
    assert len(own) == count and gaps.max() < (0.001 if shift else 0.0002)
    result = compute_texts({name: shared(f"data/gnss/{name}").read_bytes()})
    assert worst_miss(result, dict(zip(own.target, own.rtk_north + 1j * own.rtk_east, strict=True))) < 1e-6
    assert result.status == "unchecked" and "rtk-not-fitted" in codes(result)


def test_real_repeats_are_matched_and_meaned():
    files = {"a.rw5": shared("data/gnss/survce_repeats.rw5").read_bytes()}
    found = places(compute_texts(files | {"job.toml": finding(compute_texts(files), "same-place").job_lines}))
    means = shared("data/gnss/survce_repeats_means.txt").read_text(encoding="latin-1")
    listed = re.findall(r"^\w+,([\d.]+),([\d.]+),.*\[PN(\d+)", means, re.MULTILINE)
    misses = [min(abs(own - complex(float(north), float(east))) for own in found.values()) for east, north, _ in listed]
    assert len(listed) > 20 and np.median(misses) < 0.001 and max(misses) < 0.01


def test_real_vectors_agree_with_their_positions():
    files = {"a.rw5": shared("data/gnss/survpc_vectors.rw5").read_bytes()}
    own = read_text(files["a.rw5"]).sightings
    projected = DatumShift(find_grid("EPSG:2953", "")).onto_grid(own.wgs_longitude, own.wgs_latitude)
    result = compute_texts(files | {"job.toml": 'crs = "EPSG:2953"\n[files."a.rw5"]\ngnss = "vectors"'})
    once = {name: z for name, z in zip(own.target, projected, strict=True) if list(own.target).count(name) == 1}
    assert np.isfinite(result.job.sightings.delta_x).sum() == 61 and worst_miss(result, once) < 0.002


def test_an_old_emlid_export_and_rtklibs_epochs():
    own = read_path(shared("data/gnss/emlid_reachview.csv")).sightings
    assert (own.target[1], own.wgs_latitude[1], own.time[1] - own.time[0]) == ("Point 2", -46.557330113786, 1065)
    with pytest.raises(pima.Refusal, match="RTKLIB"):
        read_path(shared("data/gnss/rtklib_walk.pos"))


def test_control_that_only_a_total_station_uses_leaves_the_controllers_values():
    book = "station,target,bearing,distance\nK,L,90 00 00,50\n"
    control = "name,north,east\nK,9858100,257100\n"
    result = compute_texts(
        {"a.rw5": RW5.partition("GPS,PN2")[0].replace("SRBASE", "SRROVER"), "book.csv": book, "control.csv": control}
    )
    assert worst_miss(result, {"1": 9858000 + 257000j, "L": 9858100 + 257150j}) < 1e-6


def test_a_real_setup_on_its_own_origin_that_backsights_an_rtk_point():
    found = places(compute_texts({"a.rw5": shared("field-files/rw5/survpc_ss.rw5").read_bytes()}))
    assert abs(found["4"] - found["1"]) == pytest.approx(4.948, abs=0.002)
    assert found["G2"] - found["G1"] == pytest.approx(16.0203 + 9.6343j, abs=1e-4)

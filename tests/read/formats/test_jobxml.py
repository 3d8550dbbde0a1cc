import math
import re

import numpy as np
import pytest
from pytest import approx

from damage import check_survives_damage
from pima import compute
from pima.model.angles import ARCSEC, signed
from pima.model.field import Origin
from pima.model.findings import Refusal
from pima.model.settings import Settings
from pima.read.formats import jobxml
from pima.read.toolkit.source import Source
from pima.reduce.pointings import reduce_pointings
from support import FIXTURES, codes, read_path, read_text, shared
from switches import switches
from writers import jobxml as writer

SAMPLE = (FIXTURES / "formats/trimble-jobxml.jxl").read_text(encoding="utf-8")


def changed(text=SAMPLE, **values):
    """The text with the first element of each name given a new value."""
    for name, value in values.items():
        text, count = re.subn(rf"<{name}(/>|>[^<]*</{name}>)", f"<{name}>{value}</{name}>", text, count=1)
        assert count
    return text


def added(*records):
    return SAMPLE.replace("</FieldBook>", "\n".join(records) + "</FieldBook>")


def record(kind, identifier="", **values):
    return f'<{kind} ID="{identifier}">{elements(**values)}</{kind}>'


def elements(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def shot(name, direction, distance=50, **values):
    circle = elements(HorizontalCircle=direction, VerticalCircle=90, EDMDistance=distance)
    return record("PointRecord", Name=name, Circle=circle, **values)


def point(name, method="Coordinates", survey_method="KeyedIn", classification="Normal"):
    about = {"Method": method, "SurveyMethod": survey_method, "Classification": classification}
    return record("PointRecord", Name=name, **about, Grid=elements(North=5, East=6))


def finding(thing, code):
    return next(each for each in thing.findings if each.code == code)


def refused(text):
    with pytest.raises(Refusal) as caught:
        read_text(text)
    return caught.value.findings[0]


def line_holding(words, text=SAMPLE):
    return text[: text.index(words)].count("\n") + 1


def places(text, folder):
    (folder / "job.jxl").write_text(text, encoding="utf-8")
    coordinates = compute(folder).coordinates
    return dict(zip(coordinates.name, coordinates.places, strict=True))


def test_values_are_metres_and_degrees_whatever_the_display_units():
    file = read_text(SAMPLE, distance="foot", angle="gon")
    rows = file.sightings
    assert (file.format, file.setups) == ("Trimble JobXML", 1)
    assert list(rows.target) == ["K2", "B1", "B1", "B2"]
    assert np.degrees(rows.direction) == approx([10, 100, 280, 190])
    assert np.degrees(rows.zenith) == approx([89.5, 90, 270, 90])
    assert rows.slope_distance == approx([np.nan, 80.026, 80.026, 40.028], nan_ok=True)
    assert list(rows.face) == [1, 1, 2, 1]
    assert (rows.instrument_height[3], rows.target_height[3]) == (1.5, 1.8)
    assert (rows.station_north[1], rows.station_east[1], rows.own_north[1]) == (1000, 2000, 920)
    assert np.degrees(rows.orientation[1]) == approx(80)
    assert rows.line[1] == line_holding('ID="0000000b"')


def test_the_sample_computes(tmp_path):
    found = places(SAMPLE, tmp_path)
    assert found["B1"] == approx(920 + 2000j, abs=1e-4)
    assert found["B2"] == approx(999 + 1959j, abs=1e-4)


def test_names_match_in_any_case_and_namespace():
    text = re.sub(r"</?\w+|true|false|Face\d|KeyedIn", lambda match: match[0].upper(), SAMPLE)
    file = read_text(text.replace("<JOBFILE", '<JOBFILE xmlns="urn:example"'))
    assert list(file.sightings.face) == [1, 1, 2, 1]
    assert list(file.points.origin[:2]) == [Origin.KEYED] * 2


def test_means_and_deleted_records_are_listed_and_not_used():
    unused = read_text(SAMPLE).unused
    assert unused["deleted records"] == (line_holding('ID="0000000e"'),)
    assert (line_holding('ID="0000000d"'),) in unused.values()
    assert "B9" in finding(read_text(added(record("PointRecord", Name="B9", MTA=""))), "mean-alone").message


def test_prism_constant_and_ppm_are_due_once():
    rows = read_text(SAMPLE).sightings
    assert (rows.prism_due[1], rows.ppm_due[1]) == (-0.03, 50)
    rows = read_text(changed(ApplyPPMToRawDistances="false")).sightings
    assert (rows.prism_due[1], rows.ppm_applied[1]) == (-0.03, 50) and np.isnan(rows.ppm_due[1])


def test_missing_corrections_are_told():
    rows = read_text(changed(PPM="")).sightings
    assert (rows.temperature[1], rows.pressure[1]) == (26.85, 840)
    text = changed(PPM="", Pressure="", PrismConstant="")
    assert {"prism-assumed", "ppm-assumed"} <= set(codes(read_text(text)))
    stated = read_text(text, prism_constant_mm=-30, temperature=20, pressure_hpa=840)
    assert not {"prism-assumed", "ppm-assumed"} & set(codes(stated))


def test_ppm_follows_the_pressure_at_each_shot():
    rows = read_text(added(shot("B3", 5, Pressure=825, Temperature=26.85))).sightings
    assert rows.ppm_due[-1] == approx(50 + 80 * 15 / 300)


def test_absent_heights_are_not_zero_and_a_zero_distance_is_none():
    file = read_text(changed(TheodoliteHeight="", TargetHeight="", EDMDistance=0))
    rows = file.sightings
    assert np.isnan([rows.instrument_height[0], rows.target_height[0], rows.slope_distance[0]]).all()
    assert np.isnan(file.points.height[1])


def test_references_are_followed_and_otherwise_the_latest_record_holds():
    target = record("TargetRecord", "20", PrismConstant=0, TargetHeight=2.6)
    text = added(shot("A", 1, TargetID="20"), shot("B", 2), target, shot("C", 3), shot("D", 4, TargetID="00000009"))
    assert list(read_text(text).sightings.target_height[4:]) == [2.6, 1.8, 2.6, 1.8]


def test_a_new_backsight_record_is_a_new_circle_with_a_tie(tmp_path):
    text = added(record("BackBearingRecord", "20", BackSight="K2", Face2HorizontalCircle=180), shot("B3", 90, 80.026))
    file = read_text(text)
    rows = file.sightings
    assert file.setups == 1 and rows.setup[3] != rows.setup[4] == rows.setup[5]
    assert list(rows.implied) == [False] * 4 + [True, False]
    assert places(text, tmp_path)["B3"] == approx(920 + 2000j, abs=1e-4)


def test_rounds_without_the_backsight_keep_its_zero(tmp_path):
    start = record("StartRoundRecord", Round=1)
    text = added(start, shot("B3", 280, 80.026), record("EndRoundRecord"), shot("B4", 100, 40.028))
    found = places(text, tmp_path)
    assert (found["B3"], found["B4"]) == approx((1080 + 2000j, 960 + 2000j), abs=1e-4)


def test_a_resection_keeps_its_sightings_and_its_station_is_not_held(tmp_path):
    station = record("StationRecord", "20", StationName="R", StationType="StandardResection", ScaleType="Free")
    length = (50 * math.sqrt(2) + 0.03) / 1.00005
    sightings = [shot(name, turn, length, Classification="BackSight") for name, turn in (("K1", 0), ("K2", 90))]
    text = added(station, *sightings, point("R", "Resection"))
    assert "free-scale" in codes(read_text(text))
    assert places(text, tmp_path)["R"] == approx(950 + 2050j, abs=1e-4)


def test_sightings_with_no_station_record_have_no_station():
    file = read_text(f"<JOBFile><FieldBook>{shot('A', 1)}</FieldBook></JOBFile>")
    assert (file.setups, list(file.sightings.station)) == (0, [""])


def test_old_and_derived_offsets():
    raw = elements(HorizontalCircle=7, VerticalCircle=90, EDMDistance=9)
    old = shot("A", 1, DistanceOffset=elements(RawObservation=raw, Direction="In", Distance=0.4))
    file = read_text(added(old, shot("B", 2, Method="HorizontalAngleOffset")))
    assert list(file.sightings.slope_distance[4:]) == [9, 50]
    assert file.sightings.offset_along[4] == -0.4
    assert "derived-reading" in codes(file)


def test_the_vertical_circle_decides_a_contradicted_face():
    file = read_text(changed(Face="Face2"))
    assert file.sightings.face[0] == 0 and "face-differs" in codes(file)


@pytest.mark.parametrize(
    ("records", "origin"),
    [
        (point("P"), Origin.KEYED),
        (point("P", "CopiedPoint", "Copied"), Origin.KEYED),
        (point("P", "Resection", classification="Control"), Origin.KEYED),
        (point("P", classification="Averaged"), Origin.COMPUTED),
        (point("P", "TraverseAdjusted", classification="Adjusted"), Origin.COMPUTED),
        (point("P", "BearingBearingIntersection"), Origin.COMPUTED),
        (point("P") + shot("P", 1, Classification="Stakeout"), Origin.COMPUTED),
    ],
)
def test_only_keyed_in_and_control_points_are_held(records, origin):
    points = read_text(added(records)).points
    assert list(points.origin[points.name == "P"]) == [origin]


def test_precisions():
    assert read_text(SAMPLE).precisions == {
        "direction_sd_arcsec": 3,
        "zenith_sd_arcsec": 4,
        "distance_sd_mm": 1,
        "distance_sd_ppm": 1.5,
        "target_centring_sd_mm": 2,
    }
    second = record("InstrumentRecord", "20", EDMPrecision=0.005), record("StationRecord", "21", StationName="B1")
    file = read_text(added(*second, shot("K1", 0)))
    assert file.precisions["distance_sd_mm"] == 5 and "settings-differ" in codes(file)
    file = read_text(changed(EDMPrecision=2))
    assert "distance_sd_mm" not in file.precisions and "precision-not-used" in codes(file)


@pytest.mark.parametrize(
    ("values", "reductions"),
    [
        ({}, {"refraction": 0.142}),
        ({"ApplyRefractionCorrection": "false"}, {"refraction": 0}),
        ({"ApplyEarthCurvatureCorrection": "false"}, {"curvature": False}),
        ({"Scale": 0.9996}, {"refraction": 0.142, "scale_factor": 0.9996}),
        ({"ScaleFactor": 0.9998}, {"refraction": 0.142, "scale_factor": 0.9998}),
        ({"ScaleFactor": 0.9998, "ScaleType": "Free"}, {"refraction": 0.142}),
        ({"Scale": 0.5}, {"refraction": 0.142}),
    ],
)
def test_the_controllers_corrections_go_on_its_rows(values, reductions):
    assert switches(read_text(changed(**values))) == reductions


def test_a_projection_is_named_and_never_guessed():
    text = changed(Type="TransverseMercator", Scale=0.9996, SystemName="World wide/UTM")
    file = read_text(text)
    told = finding(file, "names-projection")
    assert switches(file) == {"refraction": 0.142} and not file.settings
    assert told.severity == "warning" and "World wide/UTM" in told.message and "EPSG:..." in told.job_lines
    text = text.replace("<Projection>", elements(ProjectedCoordinateReferenceSystemEPSG=21037) + "<Projection>")
    assert finding(read_text(text), "names-projection").job_lines == 'crs = "EPSG:21037"'
    told = finding(read_text(text.replace("NoAdjustment", "PlaneAdjustment")), "names-projection")
    assert "calibration" in told.message and "21037" not in told.job_lines


def test_findings_name_no_operator_or_folder():
    text = changed(Type="ProjectionGrid", SystemName=r"C:\\Users\\Wanjiku\\site.csd")
    told = " ".join(map(str, read_text(text).findings))
    assert "site.csd" in told and "Wanjiku" not in told


def test_unusual_axes_and_sea_level_are_told():
    file = read_text(changed(SouthAzimuth="true", ApplySeaLevelCorrection="true"))
    assert (
        "file-axes" in codes(file) and file.sightings.to_sea_level.all() and np.isnan(file.sightings.orientation).all()
    )
    file = read_text(changed(GridOrientation="IncreasingNorthWest"))
    assert "file-axes" in codes(file) and not len(file.points) and np.isnan(file.sightings.own_north).all()


def test_other_kinds_of_measurement_are_named():
    gnss = record("PointRecord", Name="G", Method="GpsStaticObservation", ECEFDeltas="")
    assert "gnss-not-used" in codes(read_text(added(gnss)))
    assert "unknown-record" in codes(read_text(added(record("NewRecord", Shot=elements(EDMDistance=3)))))
    staff = record("PointRecord", Name="L", LevelData="")
    for records, code in ((gnss, "no-observations"), (staff, "levelling-only"), ("", "no-observations")):
        assert refused(f"<JOBFile><FieldBook>{records}</FieldBook></JOBFile>").code == code


@pytest.mark.parametrize(("name", "value"), [("VerticalCircle", "89,5"), ("TargetID", "77"), ("Deleted", "perhaps")])
def test_a_bad_value_is_refused_with_its_line(name, value):
    text = changed(**{name: value}).replace("<FieldBook>", "<FieldBook>" + "\n" * 70_000)
    fault = refused(text)
    assert (fault.code, fault.source) == ("bad-record", f"sample:{line_holding(f'>{value}<', text)}")


def test_recognition():
    assert refused(SAMPLE[:200]).code == "cut-short"
    for other in (b"", b"JOBFile notes", b"<html><JOBFile/></html>", b"<LandXML/>", b"\xff\xd8\xff\xe0"):
        assert not jobxml.recognises(Source("other", other))


def test_damage_gives_a_result_or_a_refusal():
    check_survives_damage(SAMPLE, read_text)


def test_a_written_survey_reads_back():
    sightings = [
        {"target": "A&B", "direction": 1.0, "zenith": 1.5, "slope_distance": 250.0, "target_height": 1.6},
        {"target": "C", "direction": 5.0, "zenith": 4.7, "slope_distance": None, "target_height": 0.0},
    ]
    setup = {"station": "S", "instrument_height": 1.4, "sightings": sightings}
    file = read_text(writer.write([setup], {"S": (9_850_000.123, 250_000.456, None)}))
    rows = file.sightings
    assert (file.points.north[0], file.points.origin[0]) == (9_850_000.123, Origin.KEYED)
    assert list(rows.target) == ["A&B", "C"] and rows.direction == approx([1, 5])
    assert rows.slope_distance[0] * (1 + rows.ppm_due[0] * 1e-6) + rows.prism_due[0] == approx(250, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "setups", "sightings"),
    [("trimble_s7", 24, 198), ("webnet_260215_trimmed", 1, 20), ("webnet_station_setup", 1, 4)],
)
def test_real_files_count(name, setups, sightings):
    file = read_path(shared(f"field-files/jobxml/{name}.jxl"))
    assert (file.setups, np.count_nonzero(~file.sightings.implied)) == (setups, sightings)


def test_the_controllers_own_coordinates_follow_from_the_table():
    file = read_path(shared("field-files/jobxml/trimble_s7.jxl"))
    rows = file.sightings.take(np.isfinite(file.sightings.own_north))
    pointings = reduce_pointings(rows, Settings(), np.zeros(len(rows), bool))
    joins = rows.own_north - rows.station_north + 1j * (rows.own_east - rows.station_east)
    assert len(rows) == 197
    assert abs(pointings.horizontal * np.exp(1j * (pointings.direction + rows.orientation)) - joins).max() < 0.0035
    assert pointings.horizontal == approx(abs(joins), abs=1e-5)
    assert rows.station_height + pointings.height_difference == approx(rows.own_height, abs=1e-5)


def test_a_real_network_adjusts_with_no_job_file():
    result = compute(shared("field-files/jobxml/trimble_s7.jxl"))
    plan = result.statistics[0]
    assert plan.redundancy > 50 and plan.variance_factor < 1
    assert list(result.coordinates.name[np.isnan(result.coordinates.north)]) == ["103"]


def test_rounds_agree_with_another_converter():
    rows = read_path(shared("field-files/jobxml/webnet_260215_trimmed.jxl")).sightings
    rows = rows.take(rows.round > 0)
    listing = shared("field-files/jobxml/webnet_260215_expected.txt").read_text().splitlines()
    expected = [line.split()[2:6] for line in listing if line.startswith("DM")]
    directions, distances, zeniths, heights = zip(*expected, strict=True)
    assert list(rows.round) == [1] * 6 + [2] * 6 + [3] * 6
    corrected = rows.slope_distance * (1 + rows.ppm_due * 1e-6) + rows.prism_due
    assert corrected == approx([float(each) for each in distances], abs=0.000051)
    for angles, written in ((rows.direction, directions), (rows.zenith, zeniths)):
        seconds = np.array([each.split("-") for each in written], float) @ [3600, 60, 1]
        assert abs(signed(angles - seconds * ARCSEC)).max() < 0.0051 * ARCSEC
    pairs = zip(rows.instrument_height, rows.target_height, strict=True)
    assert tuple(f"{instrument:.3f}/{target:.3f}" for instrument, target in pairs) == heights

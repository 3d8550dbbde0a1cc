import cmath
import math

import numpy as np
import pytest
from pyproj import Proj
from pytest import approx

from damage import check_survives_damage
from pima.model.field import Origin
from pima.model.findings import Refusal
from pima.read.formats.landxml import FORMAT
from pima.read.toolkit.source import Source
from support import FIXTURES, codes, read_path, read_text, shared
from switches import switches

SAMPLE = (FIXTURES / "formats/landxml.xml").read_text(encoding="utf-8")
DEGREES = 'linearUnit="meter" areaUnit="squareMeter" angularUnit="decimal degrees" directionUnit="decimal degrees"'
SQUARE = {"A": "0 0", "B": "10 0", "C": "10 10", "D": "0 10"}


def real(name):
    return read_path(shared(f"field-files/landxml/{name}.xml"))


def landxml(body, units=DEGREES, **job):
    stated = f"<Units><Metric {units}/></Units>" if units else ""
    return read_text(f'<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.1">{stated}\n{body}</LandXML>', **job)


def listed(points, attributes=""):
    each = (f'<CgPoint name="{name}" {attributes}>{place}</CgPoint>' for name, place in points.items())
    return f"<CgPoints>{''.join(each)}</CgPoints>"


def survey(*records, header=""):
    setup = f'<InstrumentSetup id="s" stationName="A" instrumentHeight="1.5">{"".join(records)}</InstrumentSetup>'
    return f"<Survey>{header}{setup}</Survey>"


def raw(target, inner="", **values):
    attributes = " ".join(f'{name}="{value}"' for name, value in values.items())
    return f'<RawObservation {attributes}><TargetPoint pntRef="{target}"/>{inner}</RawObservation>'


def backsight(target, attributes):
    return f'<Backsight {attributes}><BacksightPoint pntRef="{target}"/></Backsight>'


def lines(*ends):
    return "".join(f'<Line><Start pntRef="{start}"/><End pntRef="{end}"/></Line>' for start, end in ends)


def curve(start, end, attributes, centre="5 5"):
    middle = f"<Center>{centre}</Center>" if centre else ""
    return f'<Curve {attributes}><Start pntRef="{start}"/>{middle}<End pntRef="{end}"/></Curve>'


def parcel(geometry):
    return landxml(f'{listed(SQUARE)}<Parcels><Parcel name="P"><CoordGeom>{geometry}</CoordGeom></Parcel></Parcels>')


def area(outline):
    total = 0
    for here, there in zip(outline.corners, outline.corners[1:] + outline.corners[:1], strict=True):
        total += (here.place.conjugate() * there.place).imag / 2
        if here.radius:
            sweep = 2 * math.asin(min(1, abs(there.place - here.place) / abs(2 * here.radius)))
            sweep = math.tau - sweep if here.major_arc else sweep
            total += here.radius * abs(here.radius) * (sweep - math.sin(sweep)) / 2
    return abs(total)


def places(found):
    return dict(zip(found.points.name, found.points.north + 1j * found.points.east, strict=True))


def test_the_sample():
    found = read_text(SAMPLE)
    rows = found.sightings
    assert (found.format, found.setups, dict(found.unused)) == ("LandXML", 2, {"deleted records": (24,)})
    assert list(rows.line) == [20, 21, 22, 23, 27]
    assert list(rows.target) == ["K2", "K2", "B1", "B1", "B2"]
    assert list(rows.implied) == [True, False, False, False, False]
    assert np.degrees(rows.direction[:4]) == approx([10.5, 10.5, 100.5, 280.5 + 4 / 3600])
    assert np.degrees(rows.orientation[:4]) == approx(79.5)
    assert list(rows.face[1:4]) == [1, 1, 2]
    assert (rows.own_north[2], rows.station_east[2], rows.target_height[2], rows.code[2]) == (960, 2000, 1.6, "IPC")
    assert (rows.station[4], rows.bearing[4], rows.distance[4]) == ("B1", approx(math.pi / 2), 100)
    assert np.isnan([rows.own_north[1], rows.instrument_height[4]]).all()
    assert list(found.points.origin) == [Origin.KEYED] * 2 + [Origin.COMPUTED] * 2
    assert [(corner.name, corner.radius) for corner in found.parcels[0].corners[:2]] == [("K1", 50), ("K2", 0)]
    assert found.parcels[0].stated_area == approx(7927)
    assert codes(found) == ["not-used"]


@pytest.mark.parametrize(
    "namespace", ["http://www.landxml.org/schema/LandXML-2.0", "http://www.inframodel.fi/inframodel", ""]
)
def test_other_namespaces(namespace):
    assert len(read_text(SAMPLE.replace("http://www.landxml.org/schema/LandXML-1.2", namespace)).sightings) == 5


def test_recognition():
    assert not FORMAT.recognises(Source("a", b"<html><p>LandXML</p></html>"))
    assert not FORMAT.recognises(Source("a", b"Export as <LandXML>"))
    with pytest.raises(Refusal, match="cut short"):
        read_text(SAMPLE[:400])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"100.3"', '"100.7"', "line 22.*70 minutes"),
        ('"40.000"', '"4O.0"', "line 22.*not a number"),
        ('setupID="s2"', 'setupID="s9"', "line 27.*not in the file"),
        ('id="s2"', 'id="s1"', "several setups"),
        ("960.000 2100.000", "960.000", "line 11.*not a northing"),
        ('"meter"', '"cubit"', "line 4.*cubit"),
    ],
)
def test_bad_records_are_refused_with_their_line(old, new, words):
    with pytest.raises(Refusal, match=words):
        read_text(SAMPLE.replace(old, new))


def test_units_that_are_not_stated_are_asked_for():
    body = survey(raw("B", horizAngle=100, horizDistance=10))
    assert codes(landxml(body, "")) == ["setting-needed"] * 2
    rows = landxml(body, "", distance="foot", angle="gon").sightings
    assert (rows.direction[0], rows.distance[0]) == approx((math.pi / 2, 3.048))


@pytest.mark.parametrize(("azimuth", "radians"), [(1.5, 1.5), (100, math.pi / 2)])
def test_an_undeclared_direction_unit_is_radians_if_it_can_be(azimuth, radians):
    body = survey(backsight("B", f'circle="0" azimuth="{azimuth}"'), raw("C", horizAngle=50))
    found = landxml(body, 'linearUnit="meter" angularUnit="grads"')
    assert found.sightings.orientation == approx(radians)
    assert "angle-unit" in codes(found)


def test_a_survey_may_have_its_own_units():
    header = '<SurveyHeader><Units><Metric linearUnit="millimeter"/></Units></SurveyHeader>'
    found = landxml(listed(SQUARE) + survey(raw("B", horizDistance=10_000), header=header))
    assert (found.sightings.distance[0], places(found)["B"]) == (10, 10)


def test_placeholders_and_references_are_not_coordinates():
    groups = '<CgPoints><CgPoint pntRef="A"/><CgPoint name="X" pntRef="Y"/><CgPoint name="Y" pntRef="X"/></CgPoints>'
    found = landxml(listed({"A": "1 2 -99999.000", "B": "NaN NaN", "C": "3 4 -1e+20"}) + groups)
    assert places(found) == {"A": 1 + 2j, "C": 3 + 4j}
    assert np.isnan(found.points.height).all()


def test_a_new_backsight_resets_the_circle():
    first, second = backsight("B", 'circle="0"'), backsight("B", 'circle="90"')
    body = survey(first, raw("C", horizAngle=45), first, raw("D", horizAngle=90), second, raw("C", horizAngle=135))
    rows = landxml(body).sightings
    assert list(zip(rows.target, rows.setup, strict=True)) == [("B", 1), ("C", 1), ("D", 1), ("B", 2), ("C", 2)]


def test_raw_azimuths_keep_their_own_zero_and_tie():
    rows = landxml(survey(backsight("B", 'circle="0" azimuth="30"'), raw("C", horizAngle=45), raw("D", azimuth=120)))
    rows = rows.sightings
    assert list(rows.setup) == [1, 1, 2, 2]
    assert np.degrees(rows.direction + rows.orientation) == approx([30, 75, 30, 120])


def test_sets_are_rounds_only_when_they_share_a_target():
    rounds = [raw(name, horizAngle=90 * k + turn, setID=k) for k in (1, 2) for name, turn in (("B", 0), ("C", 45))]
    assert list(landxml(survey(*rounds, raw("D", horizAngle=7))).sightings.round) == [1, 1, 2, 2, 2]
    assert not landxml(survey(raw("B", horizAngle=0, setID=1), raw("C", horizAngle=9, setID=2))).sightings.round.any()


def test_derived_and_filler_values_are_not_observations():
    offset = '<OffsetVals offsetLeftRight="-0.3"/>'
    full = raw("B", offset, horizAngle=1, azimuth=0, zenithAngle=80, slopeDistance=9, horizDistance=8, vertDistance=1)
    reduced = '<ReducedObservation horizDistance="8"><TargetPoint pntRef="B"/></ReducedObservation>'
    rows = landxml(survey(full, raw("C", horizAngle=2, zenithAngle=0, slopeDistance=0), reduced)).sightings
    assert (len(rows), rows.slope_distance[0], rows.offset_right[0]) == (2, 9, -0.3)
    assert np.isnan([*rows.bearing, *rows.distance, *rows.rise, *rows.orientation, rows.zenith[1]]).all()
    assert landxml(survey(raw("B", horizAngle=1), reduced)).sightings.distance[1] == 8


def test_an_arc_gives_its_chord():
    arc = f'<ReducedArcObservation chordAzimuth="45" radius="10" length="{5 * math.pi}" rot="cw">'
    rows = landxml(survey(f'{arc}<TargetPoint pntRef="C"/></ReducedArcObservation>')).sightings
    assert (rows.bearing[0], rows.distance[0]) == approx((math.pi / 4, math.sqrt(200)))


def test_leica_repeats_and_ppm():
    extension = '<Survey><TPSCorrection uniqueID="c" atmosphericPPM="42"/><RawObservation targetPntRef="B@1"/></Survey>'
    block = f'<HexagonLandXML xmlns="http://xml.hexagon.com/schema/HeXML-1.8">{extension}</HexagonLandXML>'
    body = survey(raw("B@1", zenithAngle=90, slopeDistance=10)) + block
    rows = landxml(body).sightings
    assert (list(rows.target), rows.ppm_due[0]) == (["B"], 42)
    assert landxml(f'<Application name="LandXML Export"/>{body}').sightings.ppm_applied[0] == 42


def test_eastings_first_are_detected_or_stated():
    body = listed({"A": "7 3", "B": "7 13", "D": "17 3"}) + survey(raw("B", horizAngle=0), raw("D", horizAngle=90))
    found = landxml(body)
    assert (places(found)["B"], found.sightings.station_north[0], codes(found)) == (13 + 7j, 3, ["coordinate-order"])
    assert not codes(landxml(body, coordinate_order="east-north"))
    overruled = landxml(body, coordinate_order="north-east")
    assert (places(overruled)["B"], codes(overruled)) == (7 + 13j, ["coordinate-order"])


@pytest.mark.parametrize(
    ("code", "scaled", "crs"), [(21037, True, "EPSG:21037"), (21037, False, None), (4326, True, None)]
)
def test_the_grid_is_set_only_where_the_distances_need_it(code, scaled, crs):
    grid = Proj("EPSG:21037")
    factor = grid.get_factors(*grid(400_000, 9_850_000, inverse=True)).meridional_scale if scaled else 1
    control = listed({"A": "9850000 400000", "B": "9850500 400000"}, 'pntSurv="control"')
    found = landxml(f'<CoordinateSystem epsgCode="{code}"/>{control}{survey(raw("B", horizDistance=500 / factor))}')
    assert (found.settings.get("crs"), codes(found)) == (crs, ["file-crs" if crs else "names-projection"])


def test_stated_corrections_and_precisions():
    details = 'id="i" edmAccuracyConstant="0.002" edmAccuracyppm="1.5" horizAnglePrecision="3"'
    equipment = f'<InstrumentDetails {details}><Corrections refractionCoefficient="0.2"/></InstrumentDetails>'
    header = f'<SurveyHeader combinedFactor="0.999"/><Equipment>{equipment}</Equipment>'
    body = listed(SQUARE) + survey(raw("B", horizDistance=10.01), header=header)
    found = landxml(f'<Application manufacturer="Autodesk, Inc."/>{body}')
    assert switches(found) == {"refraction": 0.2, "scale_factor": 0.999}
    assert found.precisions == {"distance_sd_mm": 2, "distance_sd_ppm": 1.5}
    assert "distance_sd_mm" not in landxml(body.replace('"0.002"', '"2"')).precisions
    assert "scale_factor" not in switches(landxml(body.replace("10.01", "10")))


def test_files_with_nothing_to_compute_are_named():
    vector = '<Survey><GPSVector dX="1" dY="2" dZ="3"/></Survey>'
    assert "gnss-not-used" in codes(landxml(listed(SQUARE) + vector))
    for body, words in ((vector, "GNSS"), ("<Surfaces/>", "surfaces")):
        with pytest.raises(Refusal, match=words):
            landxml(body)


SEGMENT = 50 * (math.pi / 2 - 1) / 2
RIVER = '<IrregularLine><Start pntRef="B"/><End pntRef="C"/><PntList2D>{}</PntList2D></IrregularLine>'


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (lines("BA", "CD", "AD", "BC"), 100),
        (lines("AB", "CD", "DA") + curve("B", "C", 'rot="cw"'), 100 + SEGMENT),
        (lines("AB", "CD", "DA") + curve("C", "B", 'rot="ccw"'), 100 + SEGMENT),
        (lines("AB", "CD", "DA") + curve("B", "C", f'rot="ccw" radius="{50**0.5}"', ""), 100 - SEGMENT),
        (lines("BC") + curve("C", "B", 'rot="cw"'), 50 * math.pi - SEGMENT),
        (curve("A", "A", 'rot="cw"'), 50 * math.pi),
        (lines("AB", "CD", "DA") + RIVER.format("10 0 12 2 12 8 10 10"), 116),
        (lines("AB", "CD", "DA") + RIVER.format("10 10 12 8 12 2 10 0"), 116),
        ("<Chain>A B C D A</Chain>", 100),
    ],
)
def test_boundaries(geometry, expected):
    assert area(parcel(geometry).parcels[0]) == approx(expected)


@pytest.mark.parametrize(
    "geometry",
    [
        lines("AB", "BC", "CD"),
        lines("AB", "BC", "CA", "XY", "YZ", "ZX"),
        lines("AB", "CD", "DA") + curve("B", "C", 'rot="ccw" length="11.107"'),
        lines("AB", "CD", "DA") + curve("B", "C", 'rot="cw"', "5 4"),
        lines("AB", "BC", "CA") + "<Spiral/>",
    ],
)
def test_a_parcel_not_understood_is_a_warning(geometry):
    found = parcel(geometry)
    assert not found.parcels and "parcel-not-read" in codes(found)


def test_parents_and_corners_without_coordinates():
    shape = f"<CoordGeom>{lines('XY', 'YZ', 'ZX')}</CoordGeom>"
    parts = f'<Parcels><Parcel name="1/1">{shape}</Parcel><Parcel name="link" pclRef="1/2"/></Parcels>'
    found = landxml(f'<Parcels><Parcel name="1">{parts}</Parcel><Parcel name="1/2">{shape}</Parcel></Parcels>')
    assert [(each.name, each.parent) for each in found.parcels] == [("1/1", "1"), ("1/2", "1")]
    assert [(each.name, each.place) for each in found.parcels[0].corners] == [(name, None) for name in "XYZ"]
    assert set(found.unused) == {"parcels with no boundary", "references to parcels"}


def test_civil_3d_side_shots_follow_from_the_table():
    found = real("civil3d_partridge_survey")
    rows, known = found.sightings, places(found)
    assert (found.setups, np.sum(~rows.implied), np.sum(found.points.origin == Origin.KEYED)) == (14, 2945, 21)
    assert switches(found) == {"curvature": False}
    ties = rows.take(rows.implied)
    joined = [cmath.phase(known[far] - known[near]) for near, far in zip(ties.station, ties.target, strict=True)]
    zeros = dict(zip(ties.setup, joined - ties.direction, strict=True))
    shots = rows.take(np.isfinite(rows.own_north))
    bearings = shots.direction + [zeros[setup] for setup in shots.setup]
    reach = shots.slope_distance * np.sin(shots.zenith) * np.exp(1j * bearings)
    rise = shots.slope_distance * np.cos(shots.zenith) + shots.instrument_height - shots.target_height
    assert len(shots) == 2875
    assert shots.station_north + reach.real == approx(shots.own_north, abs=1e-5, rel=0)
    assert shots.station_east + reach.imag == approx(shots.own_east, abs=1e-5, rel=0)
    assert shots.station_height + rise == approx(shots.own_height, abs=1e-5, rel=0)


@pytest.mark.parametrize(
    ("name", "count", "share"), [("landdesktop_subdivision", 83, 1e-5), ("nsw_DP1178630", 4, 1e-3)]
)
def test_stated_areas(name, count, share):
    stated = [each for each in real(name).parcels if each.stated_area]
    assert len(stated) == count
    assert [area(each) for each in stated] == approx([each.stated_area for each in stated], rel=share)


def test_a_plan_fits_its_points_and_holds_none():
    found = real("nsw_DP1178630")
    rows, known = found.sightings, places(found)
    assert (found.setups, len(rows), set(found.points.origin), found.settings) == (22, 23, {Origin.COMPUTED}, {})
    joined = [known[far] - known[near] for near, far in zip(rows.station, rows.target, strict=True)]
    assert np.abs(rows.distance * np.exp(1j * rows.bearing) - joined).max() < 0.003
    assert "published-control" in codes(found)


def test_total_open_station_writes_eastings_first():
    found = real("tops_sample")
    assert (found.setups, list(found.sightings.target)) == (2, ["850", "901", "902"])
    assert (places(found)["STAZLIB3"], found.sightings.own_north[0]) == (465.244 + 519.659j, 444.915)
    assert np.isnan(found.sightings.bearing).all()


def test_damage():
    check_survives_damage(SAMPLE, read_text)

"""Pages as people book them. A sighting is written here as "backsight station target: values", in degrees."""

import math

import pytest

from pima.model.field import MEASURED
from pima.model.findings import Refusal
from support import codes, compute_texts, finding, places, read_text

ANGLES = ("direction", "angle", "bearing", "zenith")


def book(text, **job):
    return read_text(text, "book.csv", **job)


def sightings(text, **job):
    found, rows = book(text, **job).sightings, []
    for row in range(len(found)):
        values = {name: value for name in MEASURED if not math.isnan(value := getattr(found, name)[row])}
        shown = (f"{math.degrees(own) % 360 if name in ANGLES else own:g}" for name, own in values.items())
        rows.append(f"{found.backsight[row]} {found.station[row]} {found.target[row]}: {' '.join(shown)}".strip())
    return "; ".join(rows)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "At,To,Horizontal circle,,Vertical circle,,Slope dist\n,,FL,FR,FL,FR,\n"
            "A,B,10 0 0,190 0 0,89 0 0,271 0 0,50",
            "A B: 10 50 89; A B: 190 50 271",
        ),
        (
            "At,To,FL,,,FR,,,FL,,,FR,,,HD\nA,B,10,0,0,190,0,0,89,0,0,271,0,0,50",
            "A B: 10 50 89; A B: 190 271",
        ),
        ("At,To,FL,FR,HD\nA,B,10 0 0,190 0 0,\n,C,,200 0 0,5", "A B: 10; A B: 190; A C: 200 5"),
        ("BS,At,FS,Angle FL,Angle FR\nR,A,B,10 0 0,190 0 0", "R A B: 10; R A B: 10"),
        (
            "Station,Backsight,,Foresight,,Angle,Distance\n,Stn,Reading,Stn,Reading,,\nA,R,10 0 0,B,90 0 0,80 0 0,20",
            "A R: 10; A B: 90 20",
        ),
        ("Station,BS,IS,FS,Dist\nAt A\nR,0 00 00\nP,,45 00 00,,10\nB,,,99 00 00,20", "A R: 0; A P: 45 10; A B: 99 20"),
        ("Station,BS,FS,Dist\nR\nA,10 00 00,90 00 00,20\nB", "A R: 10; A B: 90 20"),
        ("Instrument station,K1\nPoint,Bearing,Distance\nP,10 0 0,20\nQ,30 0 0,9", "K1 P: 10 20; K1 Q: 30 9"),
        ("At A\nTarget,Hz\nR,1 00 00\n\nAt B\nTarget,Hz\nA,2 00 00", "A R: 1; B A: 2"),
        ("Station,Target,Hz\n@ A,R,1 00 00\n,AT 4,2 00 00\nAT 4,A,3 00 00", "A R: 1; A AT 4: 2; AT 4 A: 3"),
        ("Station,Bearing,Distance\nA\n,10 0 0,20\nB\nB-C,30 0 0,25\nC", "A B: 10 20; B C: 30 25"),
        ("Station,Deflection,,Dist\n,Left,Right,\nR\nA,10 0 0,,20\nB,,20 0 0,30\nC", "R A B: 170 20; A B C: 200 30"),
        ("From,To,Angle,Distance\nR,A\nA,B,90 0 0,20\nB,C,190 0 0,30", "R A B: 90 20; A B C: 190 30"),
        ("Line,Bearing,,,,,Distance\nAB,N,45,30,0,E,9\nBC,S,10,0,0,W,5", "A B: 45.5 9; B C: 190 5"),
        ("Line,Reduced bearing,Quadrant\n1-2,45 0 0,NW\n2-3,45 0 0,SE", "1 2: 315; 2 3: 135"),
        ("At,To,FL,FR\nA,B,10 59 58,00 16\nA,C,20 30 00,30 00", "A B: 10.9994; A B: 191.004; A C: 20.5; A C: 200.5"),
        (
            "Station,Angle,Line,Length\nA,50 0 0,CA,5\nB,60 0 0,AB,6\nC,70 0 0,BC,7",
            "C A B: 50; C A: 5; A B C: 60; A B: 6; B C A: 70; B C: 7",
        ),
        ("Station,Hz\nAT K1 SIGHTING R\nR,1 00 00\nAt New Peg\nK1,2 00 00", "K1 R: 1; New Peg K1: 2"),
        ("Line,Length\nBM-1-T2,5\nT2-BM-3,6", "BM-1 T2: 5; T2 BM-3: 6"),
        ("Station,Bearing\nA-B,1 0 0\nB-C,2 0 0", "A B: 1; B C: 2"),
        (
            "Station,FB,BB,Length\nA,10 0 0,,20\nB,99 0 0,190 0 18,30\nC,,279 0 0",
            "A B: 10 20; B A: 190.005; B C: 99 30; C B: 279",
        ),
        ("Station,Observed,Final\nAt A\nR,10 00 00,10 00 05\nB,20 00 00", "A R: 10; A B: 20"),
        ("At,To,Reading,Angle\nA,R,10 0 0,\n,B,30 0 0,20 0 0", "A R: 10; A B: 30"),
        ("Bearing of line AB = 45°30′00″\nStation,Angle,Length\nA,,5\nB,90 0 0,6\nC", "A B: 5; A B C: 90 6; A B: 45.5"),
        (
            "BS,At,FS,Interior angle,Bearing\nC,A,B,60 0 0,0 0 0\nA,B,C,60 0 0,120 0 0",
            "C A B: 300 0; A B C: 300 120",
        ),
    ],
)
def test_page(text, expected):
    assert sightings(text) == expected
    assert "setting-needed" not in codes(book(text))


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("At,To,FL,FR\nA,B,0 0 0,180 0 0\nA,C,10 0 0,19O 0 0", 3, 'column "FR"'),
        ("Station,Angle,Distance\nR\nA,90 0 0\n,,1O\nB", 4, 'column "Distance"'),
        ("Station,Angle,Distance\nA,90 0 0,5\nB,90 0 0,5\nC,90 0 0", 2, "only one ray"),
        ("Station,Angle,Distance,Remarks\nR\nA,90 0 0,5\nB,90 0 0,5,cancelled\nC", 4, "gap"),
        ("Station,Deflection,Distance\nR\nA,10 0 0 L,5\nB,20 0 0,5\nC", 4, "which way"),
        ("Station,Hz\nAt A\nB,1 00 00\nMoved to B\nC,2 00 00", 4, "new station"),
        ("Line,Bearing\nA-B-C,1 0 0", 2, "two ends"),
        ("Line,Bearing\n02-Jan,1 0 0", 2, "date"),
        ("Line,Bearing,Quadrant\nAB,1 0 0,NE\nBC,1 0 0,", 3, "quadrant"),
        ("At,To,FL (gon),FR (deg)\nA,B,0,180", 1, "different units"),
    ],
)
def test_a_refusal_cites_the_cell_where_it_was_typed(text, line, words):
    with pytest.raises(Refusal, match=f"line {line}: .*{words}"):
        book(text)


def test_the_report_says_which_layout_was_read():
    file = book("Station,FL,FR\nAt A\nHI = 1.52\nB,0 0 0,180 0 0")
    assert file.format == "Field book (CSV): station headings, both faces side by side"
    assert codes(file).count("layout") == 2 and list(file.sightings.instrument_height) == [1.52, 1.52]


def test_rounds_side_by_side():
    found = book("At,To,Round 1,,Round 2,\n,,FL,FR,FL,FR\nA,B,0 0 0,180 0 0,90 0 0,270 0 0").sightings
    assert (list(found.round), list(found.face)) == ([1, 1, 2, 2], [1, 2, 1, 2])


def test_radiations_are_not_taken_for_a_traverse():
    files = {"book.csv": "Point,Bearing,Distance\nA\nB,0 0 0,20\nC,90 0 0,20", "control.csv": "name,N,E\nA,0,0"}
    with pytest.raises(Refusal, match="all from one station") as refused:
        compute_texts(files)
    chained = compute_texts(files | {"job.toml": refused.value.findings[0].job_lines})
    radiated = compute_texts(files | {"book.csv": files["book.csv"].replace("\nA\n", "\nAt A\n")})
    assert (places(chained)["C"], places(radiated)["C"]) == pytest.approx((20 + 20j, 20j))


@pytest.mark.parametrize(("loop", "far"), [("clockwise", 100 + 50j), ("anticlockwise", 100 - 50j)])
@pytest.mark.parametrize("heading", ["Interior angle", "Deflection"])
def test_the_way_round_is_asked(heading, loop, far):
    rows = "".join(f"{name},90 00 00,{length}\n" for name, length in zip("ABCD", (100, 50, 100, 50), strict=True))
    files = {"book.csv": f"Station,{heading},Distance\n{rows}", "control.csv": "name,N,E\nA,0,0\nB,100,0"}
    with pytest.raises(Refusal, match="mirror"):
        compute_texts(files)
    assert places(compute_texts(files | {"job.toml": f'files."book.csv".loop = "{loop}"'}))["C"] == pytest.approx(far)


def test_local_attraction_at_the_known_station():
    rows = "AB,2 0 0,180 0 0,100\nBC,90 0 0,270 0 0,100\nCA,225 0 0,47 0 0,141.421"
    result = compute_texts({"book.csv": f"Line,FB,BB,Length\n{rows}", "control.csv": "name,N,E\nA,0,0"})
    assert places(result)["C"] == pytest.approx(100 + 100j, abs=0.001)
    assert "B–C" in finding(result, "local-attraction").message


@pytest.mark.parametrize("right", ["272 00 00", "88 00 00"])
def test_a_zenith_angle_on_face_right_may_be_booked_reduced(right):
    rows = f"A,B,0 0 0,180 0 0\nA,P,90 0 0,270 0 0,88 00 00,{right},100"
    files = {"book.csv": f"At,To,Hz FL,Hz FR,ZA FL,ZA FR,SD\n{rows}", "control.csv": "name,N,E,H\nA,0,0,0\nB,9,0,"}
    points = compute_texts(files).coordinates
    row = list(points.name).index("P")
    assert (points.places[row], points.height[row]) == pytest.approx((99.939j, 3.490), abs=0.002)


def test_grid_bearings_stay_bearings():
    rays = "\nA,R,10 0 0\nA,B,20 0 0\nB,A,200 0 9\nB,C,30 0 0"
    assert math.isnan(book(f"At,To,Bearing{rays}").sightings.bearing[0])
    assert book(f"At,To,Grid bearing{rays}").sightings.bearing[0] == pytest.approx(math.radians(10))


@pytest.mark.parametrize(("worked", "origins"), [(",", ["keyed"]), ("9,9", ["station", "computed", "computed"])])
def test_coordinates_beside_the_stations(worked, origins):
    file = book(f"Station,Angle,Length,N,E\nA,60 0 0,5,1000,2000\nB,60 0 0,5,{worked}\nC,60 0 0,5,{worked}")
    assert (list(file.points.origin), file.points.east[0]) == (origins, 2000)


def test_control_beside_the_book():
    file = book("Station,Target,Distance,,Station,N,E\nA,B,10,,A,1,2\nB,C,20")
    assert (list(file.sightings.target), list(file.points.east)) == (["B", "C"], [2])

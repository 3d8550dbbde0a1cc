"""Words and marks round the values are used, asked about or quoted; ordinary ones are left in peace."""

import io
import math

import openpyxl
import pytest
from openpyxl.styles import Font

from pima.model.findings import Refusal
from pima.read.formats.workbook.number_formats import marks_of
from support import compute_texts, places, read_text

RAYS = "Station,Target,Hz,Distance\nA,B,0 00 00,\nA,P,90 00 00,100\n"
LEGS = "From,To,Bearing,Distance\nA,P,90 00 00,100\n"
ROUTE = "Station,{},Distance\nB\nA,{}\n,,100\nP\n"
SLOPING = "Station,Target,Hz,VA,SD,HI,HT,Remarks\nA,B,0 00 00,,,1.5,1.5\n{}A,P,90 00 00,88 00 00,100,,,{}\n"
LIST = "Station,Northing,Easting\nA,1000,1000\nB,2000,1000\n"


def read(text):
    return read_text(text, "page.csv" if isinstance(text, str) else "page.xlsx")


def warnings(text):
    return " ".join(own.message for own in read(text).findings if own.severity == "warning")


def remarked(remark, heading="Remarks"):
    return f"Station,Target,Hz,Distance,{heading}\nA,B,0 00 00,,\nA,P,90 00 00,100,{remark}\n"


def struck(text, *cells):
    workbook = openpyxl.Workbook()
    for line in text.splitlines():
        workbook.active.append(line.split(","))
    for cell in cells:
        workbook.active[cell].font = Font(strike=True)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "book",
    [
        "Line,Reverse bearing,Distance\nA-P,270 00 00,100",
        "Line,Forward bearing,Reverse bearing,Distance\nA-P,90 00 00,270 00 00,100",
        "Backsight,Station,Target,Horizontal angle (left),Distance\nB,A,P,270 00 00,100",
        "Backsight,Station,Target,Horizontal angle (right),Distance\nB,A,P,90 00 00,100",
        ROUTE.format("Included angle (left)", "270 00 00"),
        ROUTE.format("Angle CCW", "270 00 00"),
        ROUTE.format("Angle (CW)", "90 00 00"),
        ROUTE.format("Deflection (left +)", "90 00 00"),
        ROUTE.format("Deflection (left negative)", "-90 00 00"),
        "Station,Angle,Distance\nB,,0\nA,90 00 00,1000\nP,,100",
        "Back bearing of A to P = 270 00 00\n" + RAYS.replace("A,B", "A,Q"),
        "Cancelled: bearing of A to P = 10 00 00\nBearing of A to P = 90 00 00\n" + RAYS.replace("A,B", "A,Q"),
        "Station,Target,Hz,Distance,Remarks\nA,B,0 00 00,,FL\nA,P,270 00 00,100,FR",
        "Station,Target,Circle,Hz,Distance\nA,B,Left,0 00 00,\nA,P,Right,270 00 00,100",
        "Station,Target,Hz,Distance\n,,Face left\nA,B,0 00 00,\n,,Face right\nA,P,270 00 00,100",
        "Station,Target,Hz,Distance\nFACE LEFT\nA,B,0 00 00,\nFACE RIGHT\n,P,270 00 00,100",
        "Station,Target,Hz,Distance,Units\nA,B,0 00 00,,\nA,P,90 00 00,328.084,ft",
        "Station,Target,Hz deg,Hz min,Distance\nA,B,10,30.5,\nA,P,100,30.5,100",
        "Station,Target,Hz,Min,Distance\nA,B,10,30,\nA,P,100,30,100",
        "Station Target Hz Distance\nA B 0-00-00 1000\nA P 90-00-00 100",
        remarked("") + "A,P,12 00 00,55,CANC\nA,P,13 00 00,56,not valid",
        struck("Bearing of A to P = 10 00 00\nBearing of A to P = 90 00 00\n" + RAYS.replace("A,B", "A,Q"), "A1"),
    ],
    ids=lambda book: book[:50] if isinstance(book, str) else "workbook",
)
def test_point_is_100_east(book):
    result = compute_texts({"book.csv" if isinstance(book, str) else "book.xlsx": book, "control.csv": LIST})
    assert places(result)["P"] == pytest.approx(1000 + 1100j, abs=0.001)


@pytest.mark.parametrize(
    "text",
    [
        "Station,Northing -m,Easting +m\nA,4500,300",
        "Station,N - m,E + m\nA,4500,300",
        "Station,N - m,E - m\nA,-4500,300",
        "Station,Northing,Easting\n,south,\nA,4500,300",
        "Station,Northing,Easting\n,m S,m E\nA,4500,300",
        "Station,N/S,Northing,E/W,Easting\nA,S,4500,E,300",
        "Station,Northing,Easting,Sign N,Sign E\nA,4500,300,-,+",
        "Station,Northing,Easting\nConstant (m),-4000,0\nA,-500,300",
        "Station,Northing,Easting\nConst. N/E,-4000,200\nA,-500,100",
        "Station,Northing,Easting\nConst 1,-4500.0,300.001",
        "All northings are negative\nStation,Northing,Easting\nA,-4500,300",
        "Station,Northing,Easting,Elevation (Z)\nTOTAL,-4500.000mN,300.000mE,12.5",
    ],
)
def test_signs_and_constants(text):
    points = read(text).points
    assert (*points.north, *points.east) == pytest.approx((-4500, 300), abs=0.002)


@pytest.mark.parametrize(
    ("heading", "up", "down"), [("Rise/Fall", "Rise", "Fall"), ("R/F", "R", "F"), ("", "up", "down")]
)
def test_a_column_gives_the_sense_of_a_height_difference(heading, up, down):
    found = read(f"From,To,dH,{heading}\nA,B,3.2,{up}\nB,C,5.1,{down}\n").sightings
    assert found.height_difference.tolist() == [3.2, -5.1]


def test_a_column_gives_the_sense_of_an_elevation():
    found = read("From,To,SD,Elevation angle,E/D\nA,B,10,1 00 00,E\nB,C,10,0 30 00,D\n").sightings
    assert list(map(math.degrees, found.zenith)) == pytest.approx([89, 90.5])


@pytest.mark.parametrize("height", ["4.987 feet", "4.987'", "1.52metres", "1520 mm", "4.987 (ft)", "1,52"])
def test_the_unit_of_a_height_in_a_station_heading(height):
    found = read(f'Target,Hz,VA,SD (m),HT\nAt A,"HI = {height}"\nB,0 00 00,88 00 00,64.234,1.5\n').sightings
    assert found.instrument_height[0] == pytest.approx(1.52, abs=0.0001)


def test_a_struck_height_gives_way():
    page = struck("Target,Hz,VA,SD,HT\nAt A,HI = 1.25,HI = 1.52\nB,0 00 00,88 00 00,64.234,1.5", "B2")
    assert read(page).sightings.instrument_height[0] == 1.52


def test_a_target_height_beside_the_station_where_it_stood():
    page = "Station,Angle,SD,VA,HI,HT\nR\nA,90 0 0,,,1.5,1.2\n,,50,89 0 0\nB,90 0 0,,,1.6,1.3\n,,60,91 0 0\nC,,,,,1.4"
    found = read(page).sightings
    assert found.target_height[found.slope_distance > 0].tolist() == [1.3, 1.4]


@pytest.mark.parametrize("code", ["0.00\\ [$ft]", "0.00 [$ft-409]"])
def test_a_unit_as_the_symbol_of_a_format(code):
    assert marks_of(code).show(452.1) == "452.1 ft"
    assert marks_of("[$-409]0.00") is None


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        *((f"{title}\n{RAYS}", title) for title in ("Distances are in links", "All distances are slope distances")),
        *((RAYS.replace("A,P", f",,,{note}\nA,P"), note) for note in ("in feet from here", "yards", "(chains)")),
        *((f"{title}\n{LIST}", title) for title in ("Constants: N +9857500 E +257500", "Add 257500 to eastings")),
        (f"Azimuths are from south\n{LEGS}", "from south"),
        ("Deflection angles (right positive)\n" + ROUTE.format("Angle", "90 00 00"), "Deflection"),
        (RAYS.replace("A,P", "CANCELLED\nA,P"), "CANCELLED"),
        (SLOPING.format("Note: target height changed to 2.5\n", ""), "changed to 2.5"),
        (SLOPING.format("", "HT = 2.5"), "HT = 2.5"),
        (remarked("feet"), "feet"),
        (remarked("links", "Unit"), "links"),
        ("Station,Angle,Turn,Distance\nB\nA,90 00 00,Left\n,,,100\nP", "Turn"),
        ("Station,Target,HA left,Distance\nA,B,0 00 00,\nA,P,90 00 00,100", "HA left"),
        ("BS,At,FS,Angle left,Angle right,HD\nB,A,P,10 00 00,,5\nB,A,Q,,20 00 00,5", "not in the column"),
        ("From,To,dH (-)\nA,B,1.5", "dH"),
        ("From,To,dH,Rise/Fall\nA,B,-1.5,Rise", "up or down"),
        ("Target,Hz,VA,SD\nAt A,HI = 5 ft 14 in\nB,0 00 00,88 00 00,64", "5 ft 14 in"),
        (LIST.replace("A,", "Less constant,10000,10000\nA,"), "Less constant"),
        (LIST.replace("A,", "Constant N=9850000 E=250000\nA,"), "9850000"),
        ("All northings are negative\nStation,Northing,Easting\nA,4500,-300", "negative"),
        (f"Constant,9850000,250000\n{LIST}", "Constant"),
        (f"Northings are south of the origin\n{LIST}", "south"),
        ("Station,N - m,E (m)\nA,4500,300", "minus sign"),
        ("Station,Northing,Easting,,\nA,4500,300,-,+", "signs"),
        (struck("Target,Hz\nAt A\nB,0 00 00\nAt B\nA,0 00 00", "A4"), "struck through"),
        (struck(RAYS, "D1"), "Distance"),
    ],
    ids=lambda own: own[:30] if isinstance(own, str) else "workbook",
)
def test_is_asked_about(text, quoted):
    with pytest.raises(Refusal, match=quoted.strip("()").replace("+", r"\+").partition(" (")[0]):
        read(text)


@pytest.mark.parametrize(
    "words",
    [
        "Prism constant -30 mm",
        "Tape is 0.02 too long",
        "Scale factor 0.9996",
        "Distances have been multiplied by the grid factor",
        "Angles are reckoned widdershins",
        "Readings anticlockwise",
        "Instrument eccentric",
        "Distances are cumulative",
    ],
)
def test_a_title_or_note_that_could_bear_on_values_is_quoted(words):
    for page in (f"{words}\n{RAYS}", RAYS.replace("A,P", f"{words}\nA,P")):
        assert words in warnings(page)
        assert not warnings(page.replace(words, f"# {words}"))


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        (RAYS.replace("A,P", ",,,kinyume\nA,P"), '"kinyume" under "Distance"'),
        (remarked("juu", "Upande"), 'It holds "juu"'),
        (remarked("eccentric"), '"eccentric" under "Remarks"'),
        (remarked("X"), 'remarked "X"'),
        (remarked("FR"), '"FR" under "Remarks"'),
        (remarked("pole raised by 0.5"), "pole raised"),
        ("Target,Hz\nAt A (eccentric)\nB,0 00 00\nP,9 00 00", "eccentric"),
        (f"Magnetic bearing of A to P = 92 00 00\n{RAYS}", "magnetic"),
        (f"Bearing of A to P = 90 00 00\nBearing of P to A = 280 00 00\n{RAYS}", "another bearing"),
        (LIST.replace("A,", "Base,9850000,250000\nA,"), '"Base"'),
        ("Station,Angle,Distance\nB\nA,90 0 0,1000\nP,90 0 0,100\nQ", "the leg that leaves"),
    ],
)
def test_is_quoted(text, quoted):
    assert quoted in warnings(text)


@pytest.mark.parametrize(
    "title",
    [
        "Traverse field book",
        "Subdivision of L.R. No. 209/1234 Nairobi West",
        "Control coordinates for South B estate",
        "Coordinates: UTM zone 37 South (Arc 1960)",
        "Observed by J. Otieno on 12.03.2024 at 10.30 am",
        "Date: 2024-03-12",
        "Instrument: Leica TS06 serial no. 1234567",
        "Weather: sunny 25°C",
        "All distances are horizontal and in metres",
        "Distances were measured with a Sokkia CX-105",
        "Angles in degrees minutes and seconds",
        "Horizontal angles and distances",
        "Heights are above mean sea level",
        "Northern Link Road foot bridge",
        "Survey of the railway yard at Upper Slope",
        "Area = 1.234 ha; scale 1:2500",
        "F/R 345/67",
        "Prism constant 0 mm",
        "Plot Kajiado/Kitengela/12345",
    ],
)
def test_an_ordinary_title_is_quiet(title):
    assert not warnings(f"{title}\n{RAYS}") + warnings(f"{title}\n{LIST}")


@pytest.mark.parametrize("heading", ["Remarks", "Description"])
@pytest.mark.parametrize(
    "remark",
    ["12 mm iron pin", "foot of slope", "left bank", "south west corner", "angle iron in concrete",
     "electricity pole", "back of kerb", "CL", "chain link fence", "RO", "IPC 2 ft deep", "ground level"],
)  # fmt: skip
def test_a_description_is_quiet(heading, remark):
    assert not warnings(remarked(remark, heading))
    assert not warnings(f"Station,Northing,Easting,{heading}\nA,1000,1000,{remark}")

"""What people call each column, and the units that a heading may add. Words are lower case, without spaces."""

from enum import Enum, auto
from itertools import permutations, product

from pima.model.angles import ARCSEC, DEGREE, GON
from pima.model.units import LengthUnit, find_length_unit


class Measure(Enum):
    TEXT = auto()
    LENGTH = auto()
    ANGLE = auto()
    ANGLE_SD = auto()
    AREA = auto()
    RATIO = auto()
    TEMPERATURE = auto()
    PRESSURE = auto()
    FORCE = auto()


def _joined(*choices: str) -> str:
    """Every word made of one from each choice, between spaces."""
    return f" {' '.join(map(''.join, product(*map(str.split, choices))))} "


def _either_order(first: str, second: str) -> str:
    return _joined(first, second) + _joined(second, first)


def _by_word(**quantities: str) -> dict[str, str]:
    return {word: quantity for quantity, words in quantities.items() for word in words.split()}


_HEIGHT = "height ht hgt h"
_HORIZONTAL = "horizontal horiz horz hor hz h"
_VERTICAL = "va v vz vert vertical" + _joined("vertical vert v", "angle angles ang circle")
_ANGLE = "angle angles ang"
_TARGET = "target tgt targ prism reflector signal rod pole"
_NORTH, _EAST = "north northing northings n", "east easting eastings e"

COVARIANCE_PAIRS = ("ne", "nh", "eh")

COORDINATES = frozenset(_joined("cassini_ utm_", "north east x y").split()) | {"north", "east", "x", "y"}
SIGNED = COORDINATES | {"height"}  # what may have its sign in its heading
MAY_BE_NEGATIVE = SIGNED | {"height_difference", "dh", "delta_north", "delta_east", "delta_height", "deflection"}
MAY_BE_NEGATIVE |= {"vertical", "elevation_angle", "elevation", "offset_along", "offset_right", "offset_up", "rise"}
# What a narrow column beside a number may hold.
MINUSES = frozenset({"-", "−", "–", "—", "-ve", "(-)", "minus"})
SIGNS = MINUSES | {"+", "+ve", "(+)", "plus"}
COMPASS = frozenset("nsew")
# Angles that a layout turns into ones clockwise from the backsight.
TURNED = ("interior_angle", "exterior_angle", "left_angle", "deflection")
HAIRS = ("upper_hair", "middle_hair", "lower_hair")
_HAIR = "hair crosshair wire stadia stadiahair staff"
# Vertical angles from the horizon that a layout turns into angles of elevation.
SLOPES = frozenset({"slopeangle", "angleofslope", "inclination"})
DEPRESSIONS = frozenset((_either_order("depression", _ANGLE) + "depression angleofdepression").split())
GRADIENTS = frozenset(_either_order("slope gradient grade", "percent").split())
# Lengths that are named for how they were measured, which does not say whether they are horizontal.
TAPED_LENGTHS = frozenset(_either_order("taped chained", "distance dist length").split()) | {"tapedistance", "tapedist"}
EDM_LENGTHS = frozenset(_either_order("edm", "distance dist length").split())

# Four are settled by the columns beside them: horizontal_angle, vertical, elevation and dh.
BOOK_WORDS = _by_word(
    station="station stn sta at from occupied occ standpoint"
    + _joined("instrument inst", "station stn at")
    + _joined("station stn", "at from occupied")
    + "stations vertex corner setup occupiedstation traversestation",
    line="line lines leg legs side sides course fromto" + _joined("traverse survey", "line leg"),
    target="target tgt to fs foresight forward fore sighted object obj point pt name ray"
    + _joined("fore obs observed", "station stn")
    + _joined("station stn point", "to sighted observed")
    + _joined("staff", "station stn point at")
    + "sightedto sight sightto sighting",
    backsight="backsight bs back ro referenceobject backward rear",
    direction="direction dir hz hcr hzr circle reading observed" + _joined(_HORIZONTAL, "circle direction dir"),
    horizontal_angle="ha har hza" + _joined(_HORIZONTAL, _ANGLE),
    angle="angle angles ang ar angletotheright" + _either_order("included incl inc clockwise turned right", _ANGLE),
    interior_angle="interior" + _either_order("interior internal int inner inside", _ANGLE),
    exterior_angle="exterior" + _either_order("exterior external ext outer outside", _ANGLE),
    left_angle="angletotheleft" + _either_order("anticlockwise counterclockwise left", _ANGLE),
    deflection="deflection deflections defl angleofdeflection" + _either_order("deflection defl def", _ANGLE),
    bearing="bearing bearings brg bng azimuth azimuths az azi wcb qb rb"
    + _either_order("grid wholecircle quadrant quadrantal reduced compass magnetic mag", "bearing azimuth"),
    zenith="zenith zen za zd zenithangle zenithdistance" + _joined(_VERTICAL, "zenith"),
    vertical=_VERTICAL + "vcr",
    elevation_angle=_either_order("elevation elev", "angle " + _VERTICAL)
    + " ".join(["angleofelevation", *sorted(SLOPES | DEPRESSIONS | GRADIENTS)]),
    elevation="elevation elev",
    slope_distance="sd slope" + _either_order("slope sloping slant inclined s", "distance dist length"),
    distance="distance distances dist length lengths hd"
    + _joined("line leg side", "length distance")
    + _either_order(_HORIZONTAL + " plan", "distance dist length")
    + " ".join(sorted(TAPED_LENGTHS | EDM_LENGTHS)),
    height_difference=_either_order("height ht level elevation elev", "difference diff")
    + _joined("differencein diffin", "height level elevation"),
    rise="vd" + _joined("vertical vert v", "distance dist"),
    dh="dh deltah",
    delta_north=_joined("delta d", _NORTH),
    delta_east=_joined("delta d", _EAST),
    delta_height="deltaheight dheight deltaup du",
    instrument_height="hi ih"
    + _either_order("instrument instr inst", _HEIGHT)
    + _joined("heightof htof", "instrument instr inst"),
    target_height="ht th hr hp" + _either_order(_TARGET, _HEIGHT) + _joined("heightof htof", _TARGET),
    upper_hair="upper top" + _either_order("upper top", _HAIR),
    middle_hair="middle mid centre center" + _either_order("middle mid centre center central axial", _HAIR),
    lower_hair="lower bottom" + _either_order("lower bottom", _HAIR),
    face="face",
    round="round set arc",
    page="page pg fbpage fieldbookpage",
    code="code featurecode pointcode description desc",
    instrument="instrument",
    level_length="levellength levelledlength levellinglength",
    offset_along="offsetalong",
    offset_right="offsetright",
    offset_up="offsetup",
    temperature="temperature temp",
    pressure="pressure press",
    tape="tape taped",
    tape_temperature=_either_order("tape", "temperature temp"),
    tension="tension pull" + _either_order("tape", "tension"),
    spans="spans bays" + _joined("noof numberof", "spans bays"),
    prism_constant="prismconstant prismconst",
    **{f"cov_{axis * 2}": f"cov{axis * 2}" for axis in "neh"},
    **{
        f"{kind}_{pair}": _joined(kind, f"{pair} {pair[::-1]}") for kind in ("cov", "corr") for pair in COVARIANCE_PAIRS
    },
)

CONTROL_WORDS = _by_word(
    name="name point pt pnt station stn sta beacon mark pillar trig bm benchmark control controlpoint id no number p",
    north="southing southings " + _NORTH + _either_order(_NORTH, "x y grid utm"),
    east="westing westings " + _EAST + _either_order(_EAST, "x y grid utm"),
    x="x",
    y="y",
    height="height ht hgt h z elevation elev level rl reducedlevel altitude alt"
    + _joined("orthometric ortho", "height ht")
    + _either_order("height heights ht elevation elevations elev level rl altitude", "z h rl")
    + "heights elevations",
    latitude="latitude lat",
    longitude="longitude long lon lng",
    description="description desc code remarks remark" + _joined("point pt feature", "code description desc"),
    plan="plan surveyplan fr",
    mark_class="class markclass order",
    unit="unit units",
    fix="fix fixed held hold",
    role="role",
)

STAFF_COLUMNS = ("staff_back", "staff_inter", "staff_fore")
OWN_WORKING = ("rise", "fall", "reduced_level", "collimation")
_BACK, _FORE = "bs backsight backsights back", "fs foresight foresights fore forward foreward frontsight"
_INTER = "is inter int intermediate intermediates intersight intermediatesight intermediatesights intsight ifs"
_INTER += _joined("int inter intermediate", "fs foresight")
LEVEL_WORDS = _by_word(
    staff_back=_BACK + _either_order(_BACK, "staff"),
    staff_inter=_INTER + _either_order(_INTER, "staff"),
    staff_fore=_FORE + _either_order(_FORE, "staff"),
    rise="rise rises risefall riseorfall",
    fall="fall falls",
    reduced_level="rl reducedlevel reducedlevels redlevel level levels elevation elev height"
    + _joined("initial provisional unadjusted", "rl level reducedlevel"),
    collimation="hi hpc hoc hc hofc hofi collimation collimationlevel collimationheight instrumentheight"
    + _joined("heightof htof", "collimation instrument planeofcollimation"),
    name="name point pt station stn sta mark peg to target no number id position location"
    + _joined("staff", "station position at point"),
    description="remarks remark description desc notes note comments comment",
    back_length=_either_order(_BACK, "distance dist length"),
    fore_length=_either_order(_FORE, "distance dist length"),
    distance="distance distances dist length",
    chainage="chainage chainages ch chain" + _joined("cumulative cum running total", "distance dist"),
    **{"from": "from"},
)
WEAK_LEVEL_WORDS = frozenset(
    {"no", "number", "id", "position", "location", "station", "stn", "sta", "level", "levels", "elevation", "height"}
    | {"description", "desc", "notes", "note", "comments", "comment"}
)

_GRIDS = {"cassini": "cassini cass cassinisoldner", "utm": "utm"}
GRID_WORDS = frozenset(" ".join(_GRIDS.values()).split())
PAIR_WORDS = {
    **{word: means for word, means in CONTROL_WORDS.items() if means in ("name", "description", "plan", "mark_class")},
    **_by_word(sheet="sheet mapsheet toposheet", sub="sub subsheet", corner="corner"),
    **_by_word(**{f"{grid}_{axis}": _either_order(words, axis) for grid, words in _GRIDS.items() for axis in "xy"}),
    **_by_word(
        **{
            f"{grid}_{axis}": _either_order(words, names)
            + "".join(_joined(*o) for o in permutations((words, names, "x y")))
            for grid, words in _GRIDS.items()
            for axis, names in (("north", _NORTH), ("east", _EAST))
        }
    ),
}

# These give way where another column means the same: "No" beside "Station" is a serial number.
WEAK_BOOK_WORDS = frozenset(
    {"point", "pt", "ray", "name", "description", "desc", "sight", "sighting", "setup", "corner", "vertex", "observed"}
    | TAPED_LENGTHS
    | EDM_LENGTHS
)
WEAK_CONTROL_WORDS = frozenset(
    {"id", "no", "number", "p", "code", "pointcode", "ptcode", "featurecode", "remarks", "remark", "order", "control"}
)

# Columns that no computation needs, so that leaving them out deserves no warning.
INCIDENTAL = frozenset(
    _by_word(
        record="no sn sno srno slno serial serialno row id item date time "
        "remark remarks note notes comment comments observer weather",
        result="role ellipsemajor ellipseminor ellipsebearing latitude lat longitude long lon",
        by_the_job_file="ignore",
    )
)
CORRECTION = frozenset({"correction", "corrections", "corr", "corrn"})
# A heading with one of these words is over figures worked from the observations.
WORKED = CORRECTION | frozenset(
    _by_word(
        worked="mean average reduced plane orient oriented corrected adjusted adj "
        "adjustment balanced computed calculated final departure departures dep latitudes misclosure error check "
        "sin cos"
    )
)

NAME_FILLERS = frozenset({"name", "no", "nr", "num", "number", "id", "point", "pt", "station", "stn", "ref"})
VALUE_FILLERS = frozenset(
    _by_word(
        filler="reading readings rdg observed measured obs coordinate coordinates coord coords value mean amsl msl"
    )
)
SD_WORDS = frozenset({"sd", "sigma", "stdev", "stddev", "std", "stderr"})

# Each word's place in an angle typed as three columns.
ANGLE_PARTS = {
    word: place
    for place, words in enumerate(("d dd ddd o deg degree degrees", "m mm min mins minutes", "s ss sec secs seconds"))
    for word in words.split()
}
ANGLE_SD_UNITS = {
    **dict.fromkeys(("arcsec", "arcsecs", "arcseconds", "sec", "secs", "seconds", "s"), ARCSEC),
    **{"arcmin": 60 * ARCSEC, "min": 60 * ARCSEC, "deg": DEGREE, "gon": GON, "mgon": GON / 1e3, "cc": GON / 1e4},
}
AREA_UNITS = {"mm2": 1e-6, "cm2": 1e-4, "m2": 1.0}
PRESSURE_UNITS = {"hpa": 1.0, "mb": 1.0, "mbar": 1.0, "kpa": 10.0, "mmhg": 1.333224, "inhg": 33.86389}
FORCE_UNITS = {
    **dict.fromkeys(("n", "newton", "newtons"), 1.0),
    **dict.fromkeys(("kg", "kgs", "kgf"), 9.80665),
    **dict.fromkeys(("lb", "lbs", "lbf"), 0.45359237 * 9.80665),
}
CELSIUS, FAHRENHEIT = ("c", "degc", "celsius"), ("f", "degf", "fahrenheit")
_METRIC = {name: LengthUnit(name, metres, name) for name, metres in (("mm", 1e-3), ("cm", 1e-2), ("km", 1e3))}

_MEASURES = {
    Measure.ANGLE: "direction horizontal_angle angle bearing zenith vertical elevation_angle elevation "
    + " ".join(TURNED),
    Measure.LENGTH: "slope_distance distance height_difference dh delta_north delta_east delta_height level_length "
    "instrument_height target_height offset_along offset_right offset_up prism_constant north east x y height "
    + " ".join((*STAFF_COLUMNS, *OWN_WORKING, *HAIRS, "back_length", "fore_length", "chainage"))
    + _joined("cassini_ utm_", "north east x y"),
    Measure.AREA: _joined("cov_", "nn ee hh ne nh eh"),
    Measure.RATIO: _joined("corr_", "ne nh eh") + "distance_ppm slope_distance_ppm latitude longitude",
    Measure.TEMPERATURE: "temperature tape_temperature",
    Measure.FORCE: "tension",
    Measure.PRESSURE: "pressure",
}
_MEASURE_OF = {quantity: measure for measure, quantities in _MEASURES.items() for quantity in quantities.split()}


def measure_of(quantity: str) -> Measure:
    measure = _MEASURE_OF.get(quantity.removesuffix("_sd"), Measure.TEXT)
    return Measure.ANGLE_SD if measure is Measure.ANGLE and quantity.endswith("_sd") else measure


def length_unit_named(name: str) -> LengthUnit | None:
    return _METRIC.get(name.lower()) or find_length_unit(name)

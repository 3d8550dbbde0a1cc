"""What each setting is called on the page. A setting that is missing here is named from its key."""

from collections.abc import Sequence

from pima.model.crs import KENYAN_GRIDS
from pima.model.settings.scheme import CONSTRUCTIONS
from pima.model.standards import STANDARDS
from pima.model.units import LENGTH_UNITS

_BOOKED_ANGLES = {"direction": "Circle reading", "angle": "Angle", "bearing": "Bearing", "zenith": "Zenith angle"}
_BOOKED_LENGTHS = {
    "distance": "Horizontal distance",
    "slope_distance": "Slope distance",
    "rise": "Rise along the sight",
    "height_difference": "Height difference",
    "instrument_height": "Instrument height",
    "target_height": "Target height",
    "staff_reading": "Foresight or intermediate reading",
    "backsight_reading": "Backsight reading",
    **{f"delta_{axis}": f"Baseline's Δ {axis.capitalize()}" for axis in ("north", "east", "height", "x", "y", "z")},
}
# By the last parts of a path, so that a key shared by several sections is named once: "label | unit | help".
# A list's or table's "unit" is what one of its entries is called. The unit "grid" is that of the job's coordinates.
_WORDS = {
    "title": "Title | | As it should stand on the cover.",
    "crs": "Grid",
    "standard": "Standard of accuracy",
    "standard.name": "Name of the standard",
    "standard.ratio": "Linear misclosure allowed, 1 in",
    "angular_arcsec": "Angular misclosure allowed | ″ × √n",
    "units": "Units | | For files that do not state their own.",
    "units.distance": "Unit of distances",
    "files.distance": "Unit of distances",
    "coordinates": "Unit of coordinates",
    "units.angle": "An angle written 237.0106 is",
    "files.angle": "An angle written 237.0106 is",
    "cassini": "Unit of Cassini coordinates",
    "x_axis": "A column headed X holds",
    "coordinate_order": "Coordinates with no heading have",
    "vertical_angle": "Vertical angles are measured from",
    "files": "Settings for one file | file | Its units, instrument, prism constant or weather.",
    "ignore": "Leave this file out",
    "files.instrument": "Instrument | | One of the named instruments.",
    "files.crs": "Grid of an RTK file",
    "files.gnss": "Take a GNSS file as",
    "files.columns": "What its columns are | column | The Columns tab shows them over the sheet.",
    "loop": "The stations go round | | For interior, exterior and deflection angles.",
    "prism_constant_mm": "Prism constant | mm | As it should have been set on the instrument.",
    "absolute_prism_constant_mm": "Absolute prism constant | mm | The same on every make.",
    "temperature": "True temperature | °C",
    "pressure_hpa": "True pressure | hPa",
    "aliases": "Other names for a point | alias | For a closing or check shot stored under another name.",
    "setup": "Corrected setups | setup | A station or height that is missing or wrong in a field file.",
    "file": "File",
    "setup.line": "From line",
    "last_line": "To line | | Blank is the end of that setup.",
    "instrument_height": "Instrument height",
    "target_height": "Target height",
    "setup.instrument_height": "Instrument height | m",
    "setup.target_height": "Target height | m",
    "reason": "Reason | | The report prints it.",
    "was": "Made for | | Pima fills this in. The entry lapses if the booked values change.",
    "source": "File and line | | As in book.csv:8, or day1.gsi:40-52.",
    "reductions": "Reductions | | To sea level and to the grid.",
    "mean_height": "Mean height above sea level | m | Blank uses the points' own heights.",
    "geoid_height": "Height of sea level above the ellipsoid | m",
    "scale_factor": "One scale factor for all lines | | Blank gives each line its own.",
    "curvature": "Allow for the earth's curvature",
    "refraction": "Coefficient of refraction",
    "instrument": "Instrument's precisions | | Standard deviations of one round.",
    "instruments": "Named instruments | instrument | A job, or one of its files, can then choose one.",
    "direction_sd_arcsec": "Precision of a direction | ″",
    "angle_sd_arcsec": "Precision of an angle | ″ | Blank is √2 times a direction's.",
    "bearing_sd_arcsec": "Precision of a bearing | ″ | Blank is √2 times a direction's.",
    "zenith_sd_arcsec": "Precision of a zenith angle | ″ | Blank is twice a direction's.",
    "distance_sd_mm": "Precision of a distance | mm",
    "distance_sd_ppm": "And of its length | ppm",
    "centring_sd_mm": "Precision of centring | mm",
    "target_centring_sd_mm": "Centring of the target | mm | Blank is as the instrument's.",
    "height_sd_mm": "Precision of instrument and target heights | mm",
    "levelling_sd_mm": "Precision of levelling over 1 km | mm",
    "gnss_sd_mm": "Precision of GNSS | mm | It is doubled in height.",
    "gnss_sd_ppm": "And of a baseline's length | ppm",
    "traverse": "Traverses",
    "routes": "Routes | route | With none, they are found from the observations.",
    "smirnoff_arcsec": "Angular error in Smirnoff's rule | ″ | Blank is the precision of a direction.",
    "adjustment": "Adjustment",
    "dimensions": "Plan and heights are adjusted",
    "adjustment.datum": "Datum",
    "datum_points": "Points that a free network is fitted to | | Blank is the control.",
    "precision": "Precisions of the results",
    "scale_unknown": "Solve for one scale of all the distances",
    "heights": "Give heights",
    "adjustment.method": "Method of adjustment",
    "fixed_bearing": "Fixed bearings | fixed bearing",
    "bearing": "Bearing | | As in 118 32 31.",
    "archived_control": "Control from the archive | job | Points of earlier jobs that are held in this one.",
    "archived_control.job": "Archived job",
    "revision": "Revision | | Blank is its latest.",
    "exclude": "Exclusions | exclusion | Observations or control points that are left out.",
    "exclude.kind": "Only this value | | Such as distance, direction or zenith; of control, plan or height.",
    "exclude.control": "Control point not to hold",
    "correct": "Corrected values | correction | The field file itself is never changed.",
    "sighting": "Which sighting | | Where that line holds several.",
    **{f"correct.{key}": f"{label} | | As in 43 07 38." for key, label in _BOOKED_ANGLES.items()},
    **{f"correct.{key}": f"{label} | | With its unit, as in 1.55 m." for key, label in _BOOKED_LENGTHS.items()},
    "accept": "Accepted though unchecked | acceptance",
    "accept.datum": "Accept the datum",
    "gnss": "RTK and GNSS",
    "fit": "Fit to the control by",
    "height_fit": "Fit the heights by | | Blank goes by the bench marks.",
    "revisit_minutes": "Least time between visits | minutes | A visit sooner than this checks nothing.",
    "separate_bases": "Give each base and day its own shift | | For a base that moved.",
    "geoid": "Geoid grid's file",
    "baseline_sd_factor": "Multiply the baselines' standard deviations by",
    "levelling": "Levelling",
    "limit_mm": "Misclosure allowed | mm × √km | With none, one beyond 12 is only a warning.",
    "tape": "Tape | | As standardised on the flat.",
    "tapes": "Named tapes | tape | A job can then choose one, in its Settings.",
    "nominal_length": "Nominal length | | In any unit.",
    "true_length": "True length | | In the same unit.",
    "standard_temperature": "Standard temperature | °C",
    "standard_tension_n": "Standard tension | N",
    "mass_kg_per_m": "Mass | kg/m",
    "section_mm2": "Cross-section | mm²",
    "expansion_ppm": "Expansion | ppm/°C",
    "modulus_gpa": "Young's modulus | GPa",
    "sd_mm": "Precision of a taped length | mm",
    "sd_ppm": "And of its length | ppm",
    "parcel": "Parcels | parcel",
    "parcel.beacons": "Beacons, in order round it",
    "arcs": "Curved boundaries | curve",
    "start": "From",
    "end": "To",
    "radius": "Radius | grid",
    "turn": "It turns",
    "major": "Over half a circle",
    "parent": "Parent parcel",
    "parcel.area_ha": "Area on the title | ha",
    "parcel.width": "Width of a road | grid",
    "scheme": "Scheme | | The plots as drawn.",
    "scheme.file": "Drawing",
    "layers": "Layers of the plots",
    "road_layers": "Layers of the roads",
    "scheme.unit": "Unit of the drawing",
    "axes": "The drawing's X and Y run",
    "snap_m": "Join ends that lie within | m",
    "prefix": "New names start with",
    "on_line": "Points on a line | point on a line",
    "placed": "It is to be placed | | No, if it serves only to construct others.",
    "towards": "Towards",
    "distance": "Distance | grid",
    "polar": "Points by bearing and distance | point by bearing and distance",
    "parallel_to": "Or parallel to the line",
    "square_to": "Or square to the line | | A right angle clockwise from it.",
    "intersection": "Intersections | intersection",
    "first": "First line",
    "second": "Second line",
    "left": "Offset to the left | grid",
    "right": "Or to the right | grid",
    "offset": "Offset lines | offset line | Parallel to another, with its ends square off that one's.",
    "offset.names": "Names of its two ends",
    "offset.line": "Offset from the line",
    "road_secant": "Road secants | road secant",
    "bend": "The bend | | Three points, with the corner in the middle.",
    "side": "Side",
    "width": "Width | grid",
    "width_after": "Width after the bend | grid | If it changes.",
    "cut_off": "Areas cut off | cut-off",
    "keeps": "Beacons that it keeps",
    "cut_off.beacons": "Names of the new beacons",
    "area_ha": "Area | ha",
    "area_acres": "Or area | acres",
    "through": "Or through the point",
    "remainder": "Name of the remainder",
    "sides": "Bearings of the two sides | | Where there is no parent parcel.",
    "equal_plots": "Equal plots | row of equal plots",
    "frontage": "Frontage",
    "count": "Number of plots",
    "equal_plots.width": "Or width of each | grid | The end plot takes the remainder.",
    "equal": "Equal in",
    "equal_plots.names": "Names of the plots",
    "truncation": "Truncations | truncation",
    "corners": "Or several corners",
    "size": "Distance back along each boundary | grid",
    "truncation.parcel": "Parcel",
    "between": "Or between the beacons",
    "truncation.names": "Names of the two new beacons",
    "placing": "Placing data",
    "stations": "Place from these stations",
    "reach": "Longest ray | grid",
    "placing.columns": "Columns of the upload file | | Of name, north, east, height and code, in your order.",
    "headings": "Give the upload file headings",
    "plan_join": "Joins from an old plan | join",
    "plan": "Plan number",
    "cadastre": "Cadastral limits",
    "placing_m": "A placed beacon may miss by | m",
    "consistency_m": "A parcel's bearings and lengths may misclose by | m",
    "transformation": "Cassini to UTM",
    "transformation.method": "Method of conversion",
    "tolerance_m": "Largest residual allowed | m",
    "hold": "Hold converted marks as control",
    "utm": "UTM grid of the common points | | For a job on Cassini.",
    "surveyor": "Surveyor",
    "surveyor.name": "Licensed surveyor",
    "licence": "Licence number",
    "survey": "Particulars for Form SR3",
    "survey.type": "Type of survey",
    "survey.date": "Date of survey",
    "survey.parcel": "Parcel number",
    "survey.instrument": "Instrument used",
    "instrument_serial": "Its serial number",
    "serial": "Serial number",
    "calibration_date": "Date of its calibration",
    "report": "Surveyor's report | | What is left blank is listed as missing.",
    "report.datum": "Datum",
    "report.method": "Method of survey",
    "report.placing": "Placing of beacons",
    "re_establishment": "Re-establishment",
    "decimals": "Decimals of the tabulated coordinates | | From 2 to 4.",
    "comparison": "Annex a comparison of the traverse methods",
    "survey_plan": "Survey plan",
    "scale": "Scale, 1 in | | Blank chooses one that fits.",
    "certificate": "Wording of the certificate",
    "survey_plan.old_beacons": "Old beacons found | | Those for which no list gives a plan.",
    "new_beacon_class": "Class of the new beacons | | Such as IPC, where no list gives one.",
    "abuttal": "Abuttals | abuttal | What lies beyond a stretch of the outer boundary.",
    "abuttal.text": "What abuts | | Such as L.R. No. 209/1.",
    "road_width": "Or a road of width | grid",
    "adjoining": "Neighbours' boundaries | boundary",
}

_LENGTHS = {unit.name: unit.title[0].upper() + unit.title[1:] for unit in LENGTH_UNITS}
_ANGLES = {"dms": "237° 01′ 06″", "degree": "Decimal degrees", "gon": "Gon", "mil": "Mils", "radian": "Radians"}
_GRIDS = {key: own[0] for key, own in KENYAN_GRIDS.items()}
# Settings that the model takes as free text, and that have a known list all the same.
_LISTS = {
    "crs": {"local": "A plane (no projection)"} | _GRIDS,
    "utm": {key: title for key, title in _GRIDS.items() if "utm" in key},
    "standard": {key: f"{own.title}, 1 in {own.ratio:,.0f}" for key, own in STANDARDS.items()},
    **dict.fromkeys(("units.distance", "files.distance", "coordinates", "cassini"), _LENGTHS),
    **dict.fromkeys(("units.angle", "files.angle"), _ANGLES),
}
_COMPASS = ("north", "east", "south", "west")
_CHOICES = {
    "x_axis": {"north": "Northings", "east": "Eastings"},
    "coordinate_order": {"north-east": "The northing first", "east-north": "The easting first"},
    "vertical_angle": {"zenith": "The zenith", "elevation": "The horizon"},
    "dimensions": {"2": "One after the other", "3": "Together"},
    "datum": {"control": "The control is held", "minimal": "One point and one bearing", "free": "A free network"},
    "precision": {"a-posteriori": "Scaled by the variance factor", "a-priori": "From the stated precisions alone"},
    "method": {"conditions": "Condition equations"},
    "axes": {f"{x}-{y}": f"X to the {x}, Y to the {y}" for x in _COMPASS for y in _COMPASS},
    "fit": {"similarity": "Shift, swing and scale", "none": "No fit"},
    "height_fit": {"plane": "A tilted plane", "none": "No fit"},
}
_ONE = "station target backsight control start end towards through corner"
_MANY = (
    "points datum_points routes parcel.beacons abuttal.beacons parallel_to square_to offset.line bend keeps "
    "frontage corners between stations survey_plan.old_beacons adjoining"
)
_POINTS = dict.fromkeys(_ONE.split(), "one") | dict.fromkeys(_MANY.split(), "many")
# The key of a named table, and its value where that is a single one.
_TABLES = {"files": "File | ", "aliases": "Name in the field file | Its true name", "columns": "Heading | What it is"}
_TOPICS = {
    "Field files": "units files aliases setup correct exclude",
    "Instruments and reductions": "instrument instruments tape tapes reductions gnss levelling",
    "Control and adjustment": "archived_control fixed_bearing transformation traverse adjustment accept",
    "Parcels and placing": "parcel scheme placing plan_join cadastre",
    "Constructions": " ".join(CONSTRUCTIONS),
    "The report and the plan": "surveyor survey report survey_plan",
}
_SUFFIXES = {"mm": "mm", "m": "m", "ppm": "ppm", "arcsec": "″", "ha": "ha", "hpa": "hPa", "minutes": "minutes"}


def _endings(keys: Sequence[str]) -> list[str]:
    """The longest first."""
    return [".".join(keys[start:]) for start in range(len(keys))]


def plainly(key: str) -> str:
    return key.replace("_", " ").replace("-", " ").capitalize()


def named(keys: Sequence[str]) -> tuple[str, str, str]:
    """The label, unit and help of a setting. `keys` leave out the numbers of entries and the names in tables."""
    found = next((_WORDS[end] for end in _endings(keys) if end in _WORDS), None)
    if found is None:
        stem, _, suffix = keys[-1].rpartition("_")
        return (plainly(stem), _SUFFIXES[suffix], "") if stem and suffix in _SUFFIXES else (plainly(keys[-1]), "", "")
    label, unit, hint, *_ = (*map(str.strip, found.split("|")), "", "")
    return label, unit, hint


def known_list(keys: Sequence[str]) -> dict[str, str]:
    return next((_LISTS[end] for end in _endings(keys) if end in _LISTS), {})


def choice_words(key: str, value: object) -> str:
    return _CHOICES.get(key, {}).get(str(value)) or plainly(str(value))


def points_taken(keys: Sequence[str]) -> str:
    return next((_POINTS[end] for end in _endings(keys) if end in _POINTS), "")


def topic_of(key: str) -> str:
    return next((topic for topic, keys in _TOPICS.items() if key in keys.split()), "Others")


def table_words(key: str) -> list[str]:
    return [part.strip() for part in _TABLES.get(key, "Name | Value").split("|")]

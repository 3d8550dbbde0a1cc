"""The headings of a receiver's point table or a table of baselines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pima.model.field import COVARIANCE_COLUMNS
from pima.model.units import find_length_unit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.receiver import solution_of
from pima.read.toolkit.typed.grid import NUMERIC, Row, cell_at
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.table import DASHES

SEARCHED_ROWS = 30
_WORDS = {
    "name": "name pointname point pointid ptname pt ptid pointno pointnumber ptno pn id no number",
    "code": "code pointcode featurecode description desc",
    "latitude": "latitude lat wgs84latitude latitudewgs84 wgs84lat wgs84b b globallatitude latitudeglobal",
    "longitude": "longitude lon long lng wgs84longitude longitudewgs84 wgs84lon wgs84long wgs84l l globallongitude",
    "ellipsoidal_height": "ellipsoidalheight ellipsoidheight ellheight ellipsoidalh ellht wgs84h wgs84height "
    "wgs84ellipsoidheight wgs84ellipsoidalheight altitude",
    "north": "northing north n localn gridn northn gridnorthing localnorthing northx northingx",
    "east": "easting east e locale gride easte grideasting localeasting easty eastingy",
    "x": "x",
    "y": "y",
    "height": "elevation elev z height h localh localz level rl orthometricheight orthoheight orthoht",
    "solution": "solution solutionstatus solutiontype solutionstate fixtype fixstatus soltype rtkstatus",
    "status": "status state quality fix",
    "hrms": "hrms lateralrms horizontalrms hzrms hsdv horizontalprecision hprecision hzprec rms",
    "vrms": "vrms elevationrms verticalrms heightrms zrms rmsz urms vsdv verticalprecision vprecision",
    "nrms": "nrms northingrms rmsn northrms xrms rmsx",
    "erms": "erms eastingrms rmse eastrms yrms rmsy",
    "pdop": "pdop",
    "antenna_height": "antennaheight antheight anth antennah antht poleheight rodheight measuredantennaheight",
    "antenna_unit": "antennaheightunits",
    "time": "averagingstart collectionstart starttime startlocaltime localtime datetime timestamp time utctime "
    "observationtime",
    "date": "date localdate utcdate",
    "base": "base basename baseid",
    "base_latitude": "baselatitude baselat baseb",
    "base_longitude": "baselongitude baselon basel",
    "base_north": "basenorthing basen",
    "base_east": "baseeasting basee",
    "origin": "origin",
    "equipment": "devicetype receiver",
    "station": "from station frompoint fromstation",
    "target": "to target topoint tostation rover",
    **{f"d{a}": f"d{a} delta{a} δ{a} ecefd{a}" for a in "xyz"},
    **{f"sd_{a}": f"sd{a} s{a} sdd{a} d{a}sd sigma{a} sigmad{a} σ{a} stderr{a}" for a in "xyz"},
    **{p: f"{p} c{p} q{p} cov{p}" + f" v{p[0]} var{p[0]}" * (p[0] == p[1]) for p in COVARIANCE_COLUMNS},
    **{f"corr_{pair}": f"corr{pair} r{pair} p{pair} correl{pair}" for pair in ("xy", "xz", "yz")},
}
# Each word with its quantity and its rank. Of two columns for one quantity, the plainer word wins.
_QUANTITIES = {word: (key, rank) for key, words in _WORDS.items() for rank, word in enumerate(words.split())}
_QUALITY = {"solution", "hrms", "vrms", "nrms", "erms", "pdop"}
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
PLACING = {"latitude", "longitude", "north", "east", "x", "y", "height", "ellipsoidal_height", "antenna_height"}
_USUAL_IN_BRACKETS = re.compile(
    r"[xyznehblmd]|dd|deg\w*|decimal|dms|m*s*|wgs|utm|grid|local|global|a?msl|ortho\w*|ground|mark|vertical"
    r"|apc|arp|phase|cent(?:re|er)|ant(?:enna)?"
)
_SUFFIX = re.compile(r"[_ ](mm|cm|m|ft)$", re.IGNORECASE)
SMALL_UNITS = {"mm": 0.001, "cm": 0.01}
NEGATIVE = re.compile(r"[-−–] ?(?:ve|m|ft)?|°? ?[sw]|(?:deg\w* )?(?:south|west)")


@dataclass(frozen=True)
class Header:
    row: int  # -1 where the job file names the columns of a table that has no headings
    columns: Mapping[str, int]
    units: Mapping[str, str]

    @property
    def is_baselines(self) -> bool:
        return {"station", "target", "dx", "dy", "dz"} <= self.columns.keys()

    @property
    def has_places(self) -> bool:
        pairs = ({"latitude", "longitude"}, {"north", "east"}, {"x", "y"})
        return any(pair <= self.columns.keys() for pair in pairs)


def meaning_of(text: str) -> tuple[str, int, str]:
    """Its quantity, the rank of its word, and its unit."""
    text = text.replace("∆", "δ")
    unit = _BRACKET.search(text) or _SUFFIX.search(text)
    letters = "".join(filter(str.isalnum, (text.replace(unit[0], "") if unit else text).lower()))
    return *_QUANTITIES.get(letters, ("", 0)), unit[1].strip().lower() if unit else ""


def find_header(rows: list[Row], meanings: Mapping[str, str], is_stated: bool) -> Header | None:
    """Unless the job file says so, only a solution or a receiver's precision tells positions from a control list."""
    named = {" ".join(key.casefold().split()): meaning for key, meaning in meanings.items()}
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        cells = [cell.strip()[:80] for cell in row[:200]]
        is_values = sum(bool(NUMERIC.match(cell)) for cell in cells) > 1
        found: dict[str, tuple[int, int, str]] = {}
        for column, cell in enumerate(cells):
            keys = (" ".join(cell.casefold().split()), f"column {column + 1}", f"column {chr(97 + column)}")
            meaning = next((named[key] for key in keys if key in named), None)
            key, rank, unit = meaning_of(("" if is_values else cell) if meaning is None else meaning)
            entry = (-1 if meaning else rank, column, unit or meaning_of(cell)[2])
            found[key] = min(found.get(key, entry), entry)
        found.pop("", None)
        if "status" in found and "solution" not in found:
            below = [own[found["status"][1]] for own in rows[at + 1 : at + 9] if len(own) > found["status"][1]]
            # A control list may call a point "fixed" as well, so that word alone proves nothing.
            kinds = {solution_of(cell) for cell in below if not cell.strip().isdigit()}
            if kinds - {""} and (
                is_stated
                or "float" in kinds
                or found.keys() & {*_QUALITY, "antenna_height"}
                or not found.keys() & {"north", "x"}
            ):
                found["solution"] = found["status"]
        if "station" not in found and {"base", "target", "dz"} <= found.keys():
            found["station"] = found["base"]
        if "name" not in found and "station" in found and "target" not in found:
            found["name"] = found["station"]
        header = Header(at - is_values, *({key: own[k] for key, own in found.items()} for k in (1, 2)))  # type: ignore[arg-type]
        if header.is_baselines or (header.has_places and "name" in found and (is_stated or found.keys() & _QUALITY)):
            return header
        if is_values and at and not named and sum(map(bool, cells)) > 3:
            break
    return None


def with_units_beneath(header: Header, row: Row) -> Header:
    """A dash there only fills its cell."""
    beneath = {key: cell_at(row, column).strip("()[] ").lower() for key, column in header.columns.items()}
    units = {key: own or beneath[key] * (beneath[key] not in DASHES) for key, own in header.units.items()}
    return replace(header, units=units)


def warn_of_rival_heights(reading: Reading, header: Header, headings: tuple[Heading, ...], rows: list[Row]) -> None:
    """Of "RL" and "Height", either may be the pole's. After a longitude, H is plainly the ellipsoidal one."""
    taken, columns = header.columns.get("height"), header.columns
    for own in headings if taken is not None and not reading.job.columns else ():
        is_rival = own.quantity == "unread" and meaning_of(own.text)[0] == "height"
        is_geodetic = own.column - 1 == columns.get("longitude")
        if (
            is_rival
            and not is_geodetic
            and any(cell_at(row, own.column) not in ("", cell_at(row, taken)) for row in rows)
        ):
            used = headings[columns["height"]].text
            message = f'The heights were taken from "{used}". The column "{own.text}" differs, and was not used.'
            remedy = 'Head each for what it is: "Elevation", "Ellipsoidal height" or "Antenna height".'
            reading.warn("unknown-column", message, remedy)


def quote_brackets(reading: Reading, header: Header, heads: Row) -> None:
    """Whatever a heading adds to the name of a coordinate, unless it is a unit, a sign or the like."""
    for quantity in sorted(PLACING & header.columns.keys()):
        added = header.units[quantity]
        is_unit = find_length_unit(added.lstrip("-−– ")) or NEGATIVE.fullmatch(added) or added in SMALL_UNITS
        if not is_unit and not all(map(_USUAL_IN_BRACKETS.fullmatch, re.findall(r"[^\W\d]+", added))):
            text = cell_at(heads, header.columns[quantity])
            reading.quote(text if added in text.lower() else f"{text} ({added})")

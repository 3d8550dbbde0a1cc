"""A projection that a field file names, and the `crs` line that would put the job on it."""

import re
from functools import cache

from pima.model.crs import KENYAN_GRIDS, is_plane
from pima.read.toolkit.reading import Reading

_LABELLED = re.compile(
    r"\W*(?:user defined|(?:map |grid )?projection(?: name)?|coord(?:inate|\.)? ?sys(?:tem)?(?: name)?|crs)\s*[:=](.+)",
    re.IGNORECASE,
)
# Names that can be nothing but a projection's, wherever in a remark they stand.
_TELLING = re.compile(
    r"(?<![a-z])(?:utm[\W_]*(?:zone[\W_]*)?\d\d?(?![\d.])|zone\W*\d\d? ?[ns]\w*\W+utm|epsg\W*\d{4,5}|cassini)",
    re.IGNORECASE,
)
_NO_PROJECTION = re.compile(
    r"\W*(?:$|(?:no|none|off|on|not|n/a|local|assumed|arbitrary|unknown|default|plane|ground|scale|noprojection)\b)",
    re.IGNORECASE,
)
_EPSG = re.compile(r"epsg\W*([1-9]\d{3,5})(?!\d)", re.IGNORECASE | re.ASCII)
_UTM = re.compile(r"(?<![a-z])utm|universal transverse", re.IGNORECASE)
_ZONE = re.compile(r"(?<![\d.])([0-5]?\d|60)[ _]?(north|south|[nsm])(?![a-z])", re.IGNORECASE | re.ASCII)
_BARE_ZONE = re.compile(r"(?:zone|utm)[\W_]*(3[67])(?!\d)", re.IGNORECASE)
_EXTENT = re.compile(r"\s+[EW]\d+-\d+$")  # SurvCE closes a zone's name with its meridians
_LONGEST_NAME = 100
_SOUTHERN_NORTHING = 5e6  # East Africa's northings are near 10,000 km south of the equator, and under 700 km north


def notice_projection(reading: Reading, remark: str) -> None:
    """Any remark in a field file may name the projection."""
    remark = remark[: 3 * _LONGEST_NAME]
    if labelled := _LABELLED.match(remark):
        names_projection(reading, labelled[1])
    elif _TELLING.search(remark):
        names_projection(reading, remark)


def names_projection(reading: Reading, name: str, *, altered: bool = False) -> None:
    """`altered`: the file's coordinates were shifted or scaled from that grid's, so its code would mislead."""
    name = " ".join(name.split()).strip(" ,")[:_LONGEST_NAME]
    if is_plane(name) or (_NO_PROJECTION.match(name) and not _TELLING.search(name)):
        return
    message = f'The file names the projection "{name}". Distances are reduced to a grid only if the job states its crs.'
    if altered:
        message += (
            " A site calibration or ground scale factor was in force, so its coordinates differ from that grid's."
        )
    remedy = 'Name the control\'s grid at the top of job.toml, or put crs = "local" for a plane:'
    line = None if altered else _by_code(name) or _by_utm_zone(name, reading) or _by_title(name)
    reading.warn("names-projection", message, remedy, line or 'crs = "EPSG:..."  # the code of that grid')


def _by_code(name: str) -> str | None:
    match = _EPSG.search(name)
    return f'crs = "EPSG:{match[1]}"' if match and _projected(f"EPSG:{match[1]}") else None


def _by_utm_zone(name: str, reading: Reading) -> str | None:
    if not _UTM.search(name):
        return None
    letters = re.sub(r"[\W_]", "", name.lower())
    on_arc, northings = re.search("arc(?:19)?60", letters), [own["north"] for own in reading.points if own.get("north")]
    if match := _ZONE.search(name):
        zone, half = int(match[1]), "n" if match[2][0] in "nN" else "s"  # M is the band just south of the equator
    elif on_arc and (bare := _BARE_ZONE.search(name)):
        if not northings:
            return f'crs = "arc1960-utm-{bare[1]}s"  # or "arc1960-utm-{bare[1]}n", north of the equator'
        zone, half = int(bare[1]), "s" if max(northings) > _SOUTHERN_NORTHING else "n"
    else:
        return None
    kenyan, world = f"arc1960-utm-{zone}{half}", f"EPSG:{(32600 if half == 'n' else 32700) + zone}"
    if on_arc and kenyan in KENYAN_GRIDS:
        return f'crs = "{kenyan}"'
    if re.search("wgs(?:19)?84", letters):
        return f'crs = "{world}"'
    datums = [part for part in _parts(name) if not (_UTM.search(part) or _ZONE.search(part))]
    if line := _first_known([f"{datum} / UTM zone {zone}{half.upper()}" for datum in datums]):
        return line
    if not datums and kenyan in KENYAN_GRIDS:
        return f'crs = "{kenyan}"  # if the datum is Arc 1960; "{world}" if it is WGS 84'
    return None


def _by_title(name: str) -> str | None:
    if "cassini" in name.lower() and (meridian := re.search(r"(?<![\d.])(3[3579]|41)(?![\d.])", name)):
        return f'crs = "cassini-{meridian[1]}"'
    parts = _parts(name)
    return _first_known([" / ".join(parts[-2:]), " / ".join(parts[:-3:-1])]) if len(parts) > 1 else None


def _parts(name: str) -> list[str]:
    parts = (_EXTENT.sub("", re.sub(r"\s+\(.*\)", "", part).strip()) for part in re.split("[/,]", name))
    return [part for part in parts if re.fullmatch(r"[\w ().-]+", part, re.ASCII)][-4:]


def _first_known(titles: list[str]) -> str | None:
    """Only an exact title is taken: PROJ's own search by name is loose, and slow."""
    codes = (_epsg_titles().get(title.lower().replace(" ", "")) for title in titles)
    return next((f'crs = "EPSG:{code}"' for code in codes if code), None)


@cache
def _epsg_titles() -> dict[str, str]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    return {own.name.lower().replace(" ", ""): own.code for own in query_crs_info("EPSG", PJType.PROJECTED_CRS)}


def _projected(code: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        return bool(CRS(code).is_projected)
    except ProjError:
        return False

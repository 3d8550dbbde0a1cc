"""The job's `crs` to a grid: a Kenyan name, an EPSG code, or a PROJ or WKT definition."""

import re

from pima.model.findings import refusal
from pima.model.grid import CLARKE_1858_A, CLARKE_1858_RF, Grid

_PLANE = ("", "none", "local", "localorigin", "plane")
_CASSINI = f"+proj=cass +lat_0=0 +a={CLARKE_1858_A} +rf={CLARKE_1858_RF} +type=crs"
_WAR_SYSTEM = "+proj=tmerc +lat_0=0 +k=0.9995 +x_0=400000 +y_0=4500000 +a=6378249.145 +rf=293.465 +type=crs"
_KENYA_SOUTH, _KENYA_NORTH = -5.0, 5.5

# By the name a job file uses: its title, its definition, and its western and eastern meridians where EPSG has no area.
KENYAN_GRIDS: dict[str, tuple[str, str, tuple[float, float] | None]] = {
    **{
        f"arc1960-utm-{zone}": (f"Arc 1960 / UTM zone {zone.upper()}", f"EPSG:{code}", None)
        for zone, code in (("36n", 21096), ("36s", 21036), ("37n", 21097), ("37s", 21037))
    },
    **{
        f"cassini-{meridian}": (
            f"Cassini-Soldner, Clarke 1858, origin {meridian}° E",
            f"{_CASSINI} +lon_0={meridian}",
            (meridian - 1, meridian + 1),
        )
        for meridian in (33, 35, 37, 39, 41)
    },
    **{
        f"war-belt-{belt}": (
            f"East African War System, belt {belt.upper()}",
            f"{_WAR_SYSTEM} +lon_0={meridian}",
            (meridian - 2.5, meridian + 2.5),
        )
        for belt, meridian in (("h", 37.5), ("j", 42.5))
    },
}
_FILLER = re.compile(r"zone|soldner|clarke1858|origin|kenya|eastafrican?|system|(?<=\d)e$|(?<=[ns])(?:or|ou)th$")


def _squeezed(name: str) -> str:
    return _FILLER.sub("", re.sub(r"[\W_]", "", name.lower()))


def is_plane(name: str | None) -> bool:
    return name is None or re.sub(r"[\W_]", "", name.lower()) in _PLANE


def find_grid(name: str | None, place: str) -> Grid | None:
    """None stands for a plane, with no projection corrections."""
    if name is None or is_plane(name):
        return None
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    for key, (title, definition, meridians) in KENYAN_GRIDS.items():
        if _squeezed(name) in (_squeezed(key), _squeezed(title), _squeezed(key).removeprefix("war")):
            area = meridians and (meridians[0], _KENYA_SOUTH, meridians[1], _KENYA_NORTH)
            return Grid(CRS(definition), title, area)
    remedy = f'Use one of {", ".join(KENYAN_GRIDS)} or local; or an EPSG code, as in crs = "EPSG:32737".'
    try:
        # Looking a system up by loose name can return another one, so only codes and definitions are taken.
        if not (name.isdigit() or set(name) & set(":[=")):
            raise ProjError(name)
        crs = CRS.from_user_input(name)
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
        return Grid(crs, name if crs.name == "unknown" else "")
    except ProjError:
        raise refusal("unknown-crs", f'"{name[:80]}" is not a known coordinate system.', place, remedy) from None
    except ValueError as fault:
        raise refusal("unknown-crs", str(fault), place, remedy) from None

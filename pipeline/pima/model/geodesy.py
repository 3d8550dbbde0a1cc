"""Between WGS 84, geocentric coordinates and a grid. Angles here are degrees, as receivers give them."""

import warnings
from typing import Any

import numpy as np

from pima.model.grid import CLARKE_1858_A, Grid
from pima.model.table import Floats, Places

WGS84 = (6_378_137.0, 1 / 298.257223563)  # semi-major axis and flattening
# Arc 1960 to WGS 84, EPSG transformation 1122: the mean for Kenya and Tanzania, good to 35 m.
_ARC_1960_SHIFT = np.array([-160.0, -6.0, -302.0])
_CLARKE_1880_A = 6_378_249.145


def geocentric(longitude: Floats, latitude: Floats, height: Floats, ellipsoid: tuple[float, float] = WGS84) -> Floats:
    """X, Y and Z, a row a point."""
    a, squared = ellipsoid[0], ellipsoid[1] * (2 - ellipsoid[1])
    lon, lat = np.radians(longitude), np.radians(latitude)
    nu = a / np.sqrt(1 - squared * np.sin(lat) ** 2)
    across = (nu + height) * np.cos(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), (nu * (1 - squared) + height) * np.sin(lat)])


def geodetic(xyz: Floats, ellipsoid: tuple[float, float] = WGS84) -> tuple[Floats, Floats, Floats]:
    """Longitude, latitude and height, by Bowring's formula, which is good to a micrometre on land."""
    a, squared = ellipsoid[0], ellipsoid[1] * (2 - ellipsoid[1])
    b, (x, y, z) = a * (1 - ellipsoid[1]), xyz.T
    across = np.hypot(x, y)
    u = np.arctan2(z * a, across * b)
    lat = np.arctan2(z + squared / (1 - squared) * b * np.sin(u) ** 3, across - squared * a * np.cos(u) ** 3)
    height = across * np.cos(lat) + z * np.sin(lat) - a * np.sqrt(1 - squared * np.sin(lat) ** 2)
    return np.degrees(np.arctan2(y, x)), np.degrees(lat), height


def local_axes(longitude: float, latitude: float) -> Floats:
    """North, east and up as rows of geocentric components."""
    (sin_lon, sin_lat), (cos_lon, cos_lat) = (own(np.radians([longitude, latitude])) for own in (np.sin, np.cos))
    north, up = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat], [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    return np.array([north, [-sin_lon, cos_lon, 0.0], up])


def site_grid(longitude: float, latitude: float, height: float) -> Grid:
    """A projection that is true to scale on the ground at one site, for a job on a plane."""
    from pyproj import CRS

    definition = f"+proj=tmerc +lat_0={latitude:.6f} +lon_0={longitude:.6f} +k={1 + height / WGS84[0]:.9f} +ellps=WGS84"
    return Grid(CRS(definition + " +type=crs"), "a plane at the site")


def utm_line(longitude: float, latitude: float) -> str:
    code = (32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60
    return f'crs = "EPSG:{code}"  # UTM on WGS 84; or put the grid of your control here'


class DatumShift:
    """WGS 84 to a grid and back. The shift is geocentric, since latitudes put straight onto another ellipsoid skew."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._shift = grid, np.zeros(3)
        self._transformer: Any = None
        geod = grid.crs.get_geod()
        assert geod is not None
        self._ellipsoid = (geod.a, geod.f)
        datum = grid.crs.datum.name.lower() if grid.crs.datum else "unknown"
        is_clarke = min(abs(geod.a - CLARKE_1858_A), abs(geod.a - _CLARKE_1880_A)) < 0.01
        if abs(geod.a - WGS84[0]) < 0.01:
            self.words = "no datum shift"
        elif datum == "arc 1960" or (is_clarke and datum.startswith("unknown")):
            self._shift = _ARC_1960_SHIFT
            worth = "good to 35 m" if datum == "arc 1960" else "in place of this grid's own, which is not known"
            self.words = f"the datum shift of Arc 1960 (EPSG 1122), {worth}"
        else:
            self._transformer = self._published()
            self.words = f"the datum shift {self._transformer.description}" if self._transformer else "no datum shift"

    def _published(self) -> Any:
        """One transformation throughout: PROJ's choice for each point could put a step in the middle of a job."""
        from pyproj.transformer import TransformerGroup

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that a better one needs a grid file
            group = TransformerGroup("EPSG:4326", self._grid.crs.geodetic_crs, always_xy=True, allow_ballpark=False)
        return next(iter(group.transformers), None)

    def onto_grid(self, longitude: Floats, latitude: Floats) -> Places:
        if self._transformer:
            longitude, latitude = map(np.array, self._transformer.transform(longitude.tolist(), latitude.tolist()))
        else:
            xyz = geocentric(longitude, latitude, np.zeros(len(latitude))) - self._shift
            longitude, latitude, _ = geodetic(xyz, self._ellipsoid)
        return self._grid.projected(longitude, latitude)

    def off_grid(self, places: Places) -> tuple[Floats, Floats]:
        longitude, latitude = self._grid.geographic(places)
        if self._transformer:
            back = self._transformer.transform(longitude.tolist(), latitude.tolist(), direction="INVERSE")
            return np.array(back[0]), np.array(back[1])
        with np.errstate(invalid="ignore"):
            return geodetic(geocentric(longitude, latitude, np.zeros(len(places)), self._ellipsoid) + self._shift)[:2]

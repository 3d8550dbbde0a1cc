"""A map projection, and how lines on the ellipsoid appear on it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pima.model.angles import signed
from pima.model.table import Floats, Places
from pima.model.units import LengthUnit, unit_of_grid

if TYPE_CHECKING:
    from pyproj import CRS

MEAN_RADIUS = 6_371_008.8  # IUGG mean radius of GRS 80, for work with no ellipsoid
# Clarke 1858 as Kenya uses it: 20,926,348 feet of 0.3048 m. EPSG's takes Clarke's foot, and is 57 m smaller.
CLARKE_1858_A, CLARKE_1858_RF = 20_926_348 * 0.3048, 294.26
# Geodesics are good to some nanometres, so a shorter line is stretched to this for its factors.
_SHORTEST_LINE = 2.0
_NORTH_LINE = 100.0

Area = tuple[float, float, float, float]  # west, south, east and north, in degrees


@dataclass(frozen=True, eq=False)
class LineFactors:
    scale: Floats  # grid length over geodesic length
    arc_to_chord: Floats  # t−T at the start; on a grid that is not conformal it holds the angular distortion too
    radius: Floats  # of the ellipsoid along the line


class Grid:
    """Places are north + i·east in metres, whatever unit and axis order the CRS itself declares."""

    def __init__(self, crs: "CRS", name: str = "", area: Area | None = None) -> None:
        import pyproj

        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        geod, geographic = crs.get_geod(), crs.geodetic_crs
        if not crs.is_projected or geod is None or geographic is None:
            raise ValueError(f"{crs.name} is not a map projection.")
        self.crs = crs
        self.name = name or crs.name
        self.area = area or (crs.area_of_use.bounds if crs.area_of_use else None)
        self._geod = geod
        self._transformer = pyproj.Transformer.from_crs(crs, geographic)
        self._metres = crs.axis_info[0].unit_conversion_factor
        self._degrees = float(np.degrees(geographic.axis_info[0].unit_conversion_factor))
        self._north_first = crs.axis_info[1].direction in ("east", "west")
        self._latitude_first = geographic.axis_info[0].direction == "north"

    def __reduce__(self) -> tuple[type["Grid"], tuple["CRS", str, Area | None]]:
        return Grid, (self.crs, self.name, self.area)

    @property
    def unit(self) -> LengthUnit:
        return unit_of_grid(self.crs.axis_info[0].unit_name, self._metres)

    @property
    def false_easting(self) -> float:
        return self._parameter("False easting", 0.0)

    @property
    def central_scale(self) -> float:
        return self._parameter("Scale factor at natural origin", 1.0)

    @property
    def is_cassini(self) -> bool:
        return self._method == "Cassini-Soldner"

    @property
    def is_transverse_mercator(self) -> bool:
        return self._method == "Transverse Mercator"

    @property
    def _method(self) -> str:
        return self.crs.coordinate_operation.method_name if self.crs.coordinate_operation else ""

    def _parameter(self, name: str, otherwise: float) -> float:
        parameters = self.crs.coordinate_operation.params if self.crs.coordinate_operation else []
        return next((float(p.value) * p.unit_conversion_factor for p in parameters if p.name == name), otherwise)

    def radius_squared(self, places: Places) -> Floats:
        """ρν, the product of the principal radii of curvature."""
        w_squared = 1 - self._geod.es * np.sin(np.radians(self.geographic(places)[1])) ** 2
        return np.asarray(self._geod.a**2 * (1 - self._geod.es) / w_squared**2)

    def geographic(self, places: Places) -> tuple[Floats, Floats]:
        """Longitudes and latitudes in degrees; infinite where the projection has no such place."""
        axes = (places.real, places.imag) if self._north_first else (places.imag, places.real)
        # Lists, because pyproj takes an array of one element for a scalar.
        first, second = self._transformer.transform(*((axis / self._metres).tolist() for axis in axes))
        longitude, latitude = (second, first) if self._latitude_first else (first, second)
        return np.array(longitude) * self._degrees, np.array(latitude) * self._degrees

    def projected(self, longitude: Floats, latitude: Floats) -> Places:
        """The reverse of `geographic`; blank where the projection has no such place."""
        angles = (latitude, longitude) if self._latitude_first else (longitude, latitude)
        first, second = ((own / self._degrees).tolist() for own in angles)
        axes = np.array(self._transformer.transform(first, second, direction="INVERSE"))
        north, east = np.where(np.isfinite(axes), axes, np.nan)[:: 1 if self._north_first else -1]
        return np.asarray((north + 1j * east) * self._metres)

    def line_factors(self, start: Places, end: Places) -> LineFactors:
        """Scale and t−T of each line, from the geodesic between its ends: exact on any projection."""
        bearing = np.angle(end - start)
        length = np.maximum(np.abs(end - start), _SHORTEST_LINE)
        stretch = (length - np.abs(end - start)) / 2 * np.exp(1j * bearing)
        start, end = start - stretch, end + stretch
        azimuth, _, geodesic, latitude = self._geodesics(start, end)
        # Grid north at the start, as the mean azimuth of a short line through it.
        stations, station = np.unique(start, return_inverse=True)
        forward, back, _, _ = self._geodesics(stations - _NORTH_LINE, stations + _NORTH_LINE)
        grid_north = (forward + signed(back - np.pi - forward) / 2)[station]
        w_squared = 1 - self._geod.es * np.sin(np.where(np.isfinite(latitude), latitude, np.nan)) ** 2
        nu = self._geod.a / np.sqrt(w_squared)
        rho = nu * (1 - self._geod.es) / w_squared
        return LineFactors(
            scale=length / geodesic,
            arc_to_chord=signed(bearing - (azimuth - grid_north)),
            radius=rho * nu / (rho * np.sin(azimuth) ** 2 + nu * np.cos(azimuth) ** 2),  # Euler's formula
        )

    def _geodesics(self, start: Places, end: Places) -> tuple[Floats, Floats, Floats, Floats]:
        ends = [*self.geographic(start), *self.geographic(end)]
        forward, back, length = self._geod.inv(*(values.tolist() for values in ends))
        return np.radians(forward), np.radians(back), np.array(length), np.radians((ends[1] + ends[3]) / 2)

"""plan.geojson and plan.kml: the survey in WGS 84, to look at on imagery. Never for boundaries."""

import warnings
from typing import Any, BinaryIO

import numpy as np
import orjson

from pima.model.cadastre import signed_area
from pima.model.crs import find_grid
from pima.model.results import Result
from pima.model.table import Places
from pima.output.headline import check_marks, stamp
from pima.output.markup import block, element, escape
from pima.output.records import determined


class NoDatumShift(Exception):
    """The job's coordinates cannot honestly be put on WGS 84. The text says why, and what would help."""


class Globe:
    def __init__(self, result: Result) -> None:
        from pyproj import transformer

        self._result, job, grid = result, result.job, result.job.grid
        points = result.coordinates
        self._points = points.take(determined(result) & np.isfinite(points.north))
        self._fits = result.cadastre.fits if grid and grid.is_cassini else ()
        if self._fits and job.settings.transformation.utm:
            grid = find_grid(job.settings.transformation.utm, job.job_file)
        elif grid and grid.is_cassini and grid.crs.to_epsg() is None:
            raise NoDatumShift(
                'Cassini needs common points with UTM, and utm = "arc1960-utm-37s" or the like under [transformation].'
            )
        else:
            self._fits = ()
        sample = np.concatenate([self._points.places, *(parcel.outline for parcel in result.cadastre.parcels)])
        if grid is None or not len(sample):
            raise NoDatumShift("The job has no plan coordinates on a known grid. Set crs in job.toml.")
        self._grid = grid
        (longitude,), (latitude,) = grid.geographic(self._on_grid(np.array([sample.mean()])))
        with warnings.catch_warnings(action="ignore"):  # pyproj warns of better shifts whose grid files are not here
            area = transformer.AreaOfInterest(longitude - 0.01, latitude - 0.01, longitude + 0.01, latitude + 0.01)
            group = transformer.TransformerGroup(
                grid.crs.geodetic_crs, 4326, always_xy=True, area_of_interest=area, allow_ballpark=False
            )
        shifts = [own for own in group.transformers if own.accuracy >= 0 or "Null" in own.description]
        if not shifts or grid.crs.geodetic_crs is None or grid.crs.geodetic_crs.axis_info[0].unit_name != "degree":
            raise NoDatumShift(f"No shift is published from {grid.name} to WGS 84.")
        self._shift = min(shifts, key=lambda own: own.accuracy)
        self.accuracy = max(float(self._shift.accuracy), 0.0)
        name = next(
            (own.name for own in self._shift.operations or () if "axis order" not in own.name), self._shift.description
        )
        self.caution = (
            f"For viewing only. Shifted to WGS 84 by {name}, which is good to about {max(self.accuracy, 1):g} m. "
            "Imagery has errors of its own. Do not take boundaries from this file."
        )
        self._description = f"{stamp(result)} {self.caution}"

    def _on_grid(self, places: Places) -> Places:
        if not self._fits:
            return places
        return min(self._fits, key=lambda fit: abs(fit.centre - places.mean())).to_utm(places)

    def _degrees(self, places: Places) -> list[list[float]]:
        longitude, latitude = self._grid.geographic(self._on_grid(places))
        shifted: list[list[float]] = np.round(
            self._shift.transform(longitude.tolist(), latitude.tolist()), 8
        ).T.tolist()
        return shifted

    def _shapes(self) -> list[tuple[str, Any, dict[str, Any]]]:
        shapes: list[tuple[str, Any, dict[str, Any]]] = []
        for parcel in self._result.cadastre.parcels:
            # Both formats want an outer ring to run anticlockwise.
            ring = self._degrees(parcel.outline[:: -1 if signed_area(parcel.sides) > 0 else 1])
            shapes.append(("Polygon", [[*ring, ring[0]]], {"name": parcel.name, "area_m2": round(parcel.area, 2)}))
        points = self._points
        positions = self._degrees(points.places) if len(points) else []
        checked = dict(zip(self._result.coordinates.name, check_marks(self._result, True, False, None), strict=True))
        for name, role, position in zip(points.name, points.role, positions, strict=True):
            shapes.append(("Point", position, {"name": name, "role": role, "checked": checked[name]}))
        return shapes

    def write_geojson(self, file: BinaryIO) -> None:
        features = [
            {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
            for kind, coordinates, properties in self._shapes()
        ]
        about = {
            "name": self._result.job.title,
            "description": self._description,
            "status": self._result.status,
            "datum_shift_accuracy_m": self.accuracy,
        }
        file.write(orjson.dumps({"type": "FeatureCollection", **about, "features": features}))

    def write_kml(self, file: BinaryIO) -> None:
        def listed(positions: list[list[float]]) -> str:
            return element("coordinates", " ".join(f"{longitude},{latitude}" for longitude, latitude in positions))

        outline = element("LineStyle", element("color", "ff00ffff"), element("width", "2"))
        children = [element("name", escape(self._result.job.title)), element("description", escape(self._description))]
        children.append(element("Style", outline, element("PolyStyle", element("fill", "0")), id="parcel"))
        for kind, coordinates, properties in self._shapes():
            if kind == "Point":
                remark = [element("description", "Unchecked")] * (properties["checked"] is False)
                shape = [*remark, element("Point", listed([coordinates]))]
            else:
                ring = element("outerBoundaryIs", element("LinearRing", listed(coordinates[0])))
                shape = [element("styleUrl", "#parcel"), element("Polygon", ring)]
            children.append(element("Placemark", element("name", escape(properties["name"])), *shape))
        root = block("kml", [block("Document", children)], xmlns="http://www.opengis.net/kml/2.2")
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode())

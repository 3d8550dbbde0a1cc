"""The result's tables with their lengths in the job's own unit, and a column that names it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pima.model.observations import Kind
from pima.model.units import METRE, LengthUnit
from pima.output.records import Columns

# A key is a length, or an area, if it is one of these or has one as a part: sd_north, plan_length, parent_area.
_LENGTHS = {"north", "east", "height", "length", "major", "minor", "perimeter", "radius", "consistency"}
_LENGTHS |= {"difference", "tolerance", "median", "largest", "shift", "effect", "width"}
_AREAS = {"area", "parts"}
# In these the row says whether the figure is a length, an angle or something else.
_BY_ROW = {
    "value",
    "sd",
    "residual",
    "detectable_error",
    "measured",
    "estimated_error",
    "suggested_sd",
    "wanted",
    "worst",
    "limit",
}
_ROW_MEASURES = {kind.key: "angle" for kind in Kind if kind.is_angular} | {"scale": "ratio"}
_ROW_MEASURES |= {"angle": "angle", "area": "area"}
# These lie between two grids, so neither one's unit is theirs.
_KEPT_IN_METRES = ("transformations", "transformation_residuals", "converted")


def in_job_units(name: str, columns: Columns, unit: LengthUnit) -> Columns:
    unit = METRE if name in _KEPT_IN_METRES else unit
    sizes = {"length": unit.metres, "area": unit.metres**2, "angle": 1.0, "ratio": 1.0}
    names = {"length": unit.name, "area": f"square {unit.name}", "angle": "degree", "ratio": "ratio"}
    kinds = columns.get("kind", columns.get("measure"))
    measures = [] if kinds is None else [_ROW_MEASURES.get(kind, "length") for kind in kinds]
    divisors: dict[str, float | NDArray[Any]] = {}
    for key in (key for key, values in columns.items() if values.dtype.kind == "f"):
        if key in _BY_ROW and kinds is not None:
            divisors[key] = np.array([sizes[measure] for measure in measures])
        elif measure := _measure_of(key):
            divisors[key] = sizes[measure]
    if not divisors and name not in _KEPT_IN_METRES:
        return columns
    count = len(next(iter(columns.values())))
    units = [names[measure] for measure in measures] if _BY_ROW & divisors.keys() else [unit.name] * count
    return columns | {key: columns[key] / by for key, by in divisors.items()} | {"unit": np.array(units, object)}


def _measure_of(key: str) -> str:
    parts = set(key.split("_"))
    return "area" if parts & _AREAS else "length" if parts & _LENGTHS else ""

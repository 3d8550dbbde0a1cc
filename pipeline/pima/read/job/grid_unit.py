"""A grid has a unit of its own. Coordinates that may be in it are never read in another on a guess."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from pima.model.crs import find_grid
from pima.model.field import FieldFile, Origin
from pima.model.findings import Finding, Refusal, error, toml_text
from pima.model.settings import Settings
from pima.model.units import FOOT, METRE, LengthUnit, find_length_unit


def ask_for_grid_unit(in_force: Mapping[str, Any], stated: Mapping[str, Any], files: list[FieldFile]) -> None:
    """Two feet differ by up to 9 ppm, which is metres on a coordinate."""
    doubtful = [own for own in files if len(own.points) and (own.length_unit == FOOT or own.assumed_coordinate_unit)]
    if not doubtful or not in_force.get("crs"):
        return
    try:
        grid, job = find_grid(str(in_force["crs"]), ""), Settings.model_validate(stated)
    except (Refusal, ValidationError):
        return  # The job file's own faults are reported with their lines, later.
    if grid is None or grid.unit == METRE:
        return
    listed = [file for file in files if (file.points.origin == Origin.LIST).any()]
    governing = [file for file in doubtful if not listed or any(file is other for other in listed)]
    if questions := [own for file in governing if (own := _question(file, job, grid.name, grid.unit))]:
        raise Refusal(*questions)


def _question(file: FieldFile, job: Settings, grid: str, unit: LengthUnit) -> Finding | None:
    own = job.for_file(file.name)
    defined = f"{grid} is defined in the {unit.title} ({unit.metres:.11g} m)"
    if own.coordinates and file.typed:
        return None
    if file.assumed_coordinate_unit and not unit.is_foot:
        message = f"{defined}, and nothing says whether these coordinates are in that or in metres."
        lines = f'[units]\ncoordinates = "{unit.name}"  # or "metre"'
    elif file.length_unit == FOOT and unit.is_foot and unit != FOOT and own.distance_unit != FOOT:
        message = f"{defined}, and these coordinates are in feet that would be read as 0.3048 m."
        section = "[units]\ncoordinates" if file.typed else f"[files.{toml_text(file.name)}]\ndistance"
        lines = f'{section} = "{unit.name}"  # or "foot", for 0.3048 m'
    else:
        return None
    if find_length_unit(unit.name) is None:
        remedy = "Pima cannot read that unit. Give the coordinates in metres, and say so:"
        return error("setting-needed", message, file.name, remedy, '[units]\ncoordinates = "metre"')
    return error("setting-needed", message, file.name, "State their unit in job.toml:", lines)

"""The settings in force: the defaults, under what the field files state, under the job file."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from pima.model.crs import is_plane
from pima.model.field import FieldFile
from pima.model.table import Bools, Floats
from pima.read.job.grid_unit import ask_for_grid_unit
from pima.read.job.job_file import laid_over


def layered(defaults: Mapping[str, Any], files: list[FieldFile], stated: Mapping[str, Any]) -> dict[str, Any]:
    from_files: dict[str, Any] = {}
    for file in files:
        from_files = laid_over(from_files, deepcopy(file.settings))
    shared = _shared_switches(files)
    if not (is_plane(str(laid_over(defaults, stated).get("crs") or "")) or from_files.get("crs")):
        # A file's flat earth and scale factor go with its own coordinates, not with the job's projection.
        shared = {key: value for key, value in shared.items() if key == "refraction"}
    from_files = laid_over({"reductions": shared}, from_files)
    settings = laid_over(laid_over(defaults, from_files), stated)
    ask_for_grid_unit(settings, laid_over(defaults, stated), files)
    return settings


def _shared_switches(files: list[FieldFile]) -> dict[str, Any]:
    """A switch that every sighting has alike is the job's. Any other stays on its own rows."""
    tables = [file.sightings for file in files]
    shared = {
        "scale_factor": _only([own.scale_factor[own.has_length] for own in tables]),
        "refraction": _only([own.refraction[np.isfinite(own.zenith)] for own in tables]),
        "curvature": False if _only([own.flat_earth[np.isfinite(own.zenith)] for own in tables]) else None,
    }
    return {key: value for key, value in shared.items() if value is not None}


def _only(columns: list[Floats] | list[Bools]) -> float | None:
    values = np.concatenate([np.zeros(0), *columns])
    return float(values[0]) if len(values) and (values == values[0]).all() else None

"""The settings in force: the defaults, under what the field files state, under the job file."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from pima.model.field import FieldFile
from pima.read.job.job_file import laid_over


def layered(defaults: Mapping[str, Any], files: list[FieldFile], stated: Mapping[str, Any]) -> dict[str, Any]:
    from_files: dict[str, Any] = {}
    for file in files:
        from_files = laid_over(from_files, deepcopy(file.settings))
    if any(len(file.sightings) and "curvature" not in file.settings.get("reductions", {}) for file in files):
        # One file's switch must not flatten the earth for the others.
        from_files.get("reductions", {}).pop("curvature", None)
    if laid_over(defaults, stated).get("crs") and not from_files.get("crs"):
        # A file's flat earth and scale factor go with its own coordinates, not with the job's projection.
        for key in ("curvature", "scale_factor"):
            from_files.get("reductions", {}).pop(key, None)
    return laid_over(laid_over(defaults, from_files), stated)

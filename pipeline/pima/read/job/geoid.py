"""The geoid grid that a job names, read through PROJ."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pima.model.findings import refusal
from pima.model.settings import Settings, names_file
from pima.model.table import Floats
from pima.read.job.folder import Folder
from pima.read.job.job_file import place_of
from pima.read.toolkit.source import Source


@dataclass(frozen=True)
class GeoidGrid:
    source: Source

    def __call__(self, longitude: Floats, latitude: Floats) -> Floats:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        # PROJ reads only from a file, and a job's files may have come from an archive or an upload.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "geoid.gtx" if self.source.name.lower().endswith(".gtx") else "geoid.tif")
            path.write_bytes(self.source.data)
            try:
                grid = Transformer.from_pipeline(f'+proj=vgridshift +grids="{path.as_posix()}" +multiplier=1')
                heights = np.array(grid.transform(longitude.tolist(), latitude.tolist(), [0.0] * len(latitude))[2])
                del grid  # Windows cannot delete a file that is open
            except ProjError:
                heights = np.array([np.inf])
        if not np.isfinite(heights).all():
            message = "The geoid grid cannot be read, or does not cover the survey."
            raise refusal("bad-geoid", message, self.source.name, "Use a .gtx grid of the area.")
        return heights


def without_geoid(folder: Folder, settings: Settings, job_file: Source) -> tuple[Folder, GeoidGrid | None]:
    """The folder's other files, and the grid."""
    if not (name := settings.gnss.geoid):
        return folder, None
    found = next((source for source in folder.sources if names_file(name, source.name)), None)
    if found is None:
        message = f'The geoid grid "{name}" is not among the job\'s files.'
        remedy = "Put it in the job's folder, as a .gtx file."
        raise refusal("no-such-file", message, place_of(("gnss", "geoid"), job_file), remedy)
    return replace(folder, sources=tuple(own for own in folder.sources if own is not found)), GeoidGrid(found)

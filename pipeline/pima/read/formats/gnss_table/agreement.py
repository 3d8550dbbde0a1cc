"""What a point table gives twice, and should give alike."""

import numpy as np

from pima.model.findings import length_words
from pima.model.gnss import NEAR_BASE, SAME_BASE
from pima.model.table import Floats
from pima.read.formats.gnss_table.columns import Columns

_ROUNDING = 0.03  # metres, for values that are exported to the centimetre
_BENDING = 1e-7  # of the extent squared: the most by which a map grid departs from a flat fit to degrees
_FEWEST = 5  # a fit to fewer points hides the odd one


def warn_if_base_moved(table: Columns, metres: float) -> None:
    """For a base that is given on the grid. One in degrees is compared across the whole job."""
    places = table.lengths("base_north", metres) + 1j * table.lengths("base_east", metres)
    gaps = np.abs(np.diff(places))
    for row in np.flatnonzero((gaps > SAME_BASE) & (gaps < NEAR_BASE) & ("base_latitude" not in table))[:1].tolist():
        table.reading.line = table.lines[row + 1]
        message = (
            f"The base has coordinates here that are {length_words(gaps[row])} from those on the row above. "
            "If it stood on the same mark, all its positions are out by as much."
        )
        table.reading.warn("base-moved", message, "Visit old beacons from each setting up.")


def warn_if_grid_differs(table: Columns, latitude: Floats, longitude: Floats, north: Floats, east: Floats) -> None:
    """A point that was moved in the office is often moved only on the grid."""
    rows = np.flatnonzero(np.isfinite(latitude + north))
    if len(rows) < _FEWEST:
        return
    degrees, grid = np.column_stack([latitude, longitude])[rows], (north + 1j * east)[rows]
    terms = np.column_stack([degrees - degrees[0], np.ones(len(rows))])
    gaps = np.abs(terms @ np.linalg.lstsq(terms, grid - grid[0], rcond=None)[0] - (grid - grid[0]))
    if gaps.max() > _ROUNDING + _BENDING * np.abs(grid - grid[0]).max() ** 2:
        table.reading.line = table.lines[rows[gaps.argmax()]]
        message = "The northings and eastings disagree with the latitudes and longitudes, most of all on this row."
        remedy = 'Pima uses the latitudes and longitudes. To use the others, call those two "ignore" in job.toml.'
        table.reading.warn("grid-differs", message, remedy)

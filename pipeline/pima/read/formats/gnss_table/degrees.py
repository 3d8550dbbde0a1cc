"""Whether a table's latitudes and longitudes, read as decimal degrees, may be packed DD.MMSSsss."""

import re

import numpy as np

from pima.model.table import Floats
from pima.read.formats.gnss_table.columns import Columns
from pima.read.toolkit.receiver import MAYBE_PACKED
from pima.read.toolkit.typed.named_columns import column_lines

_AXES = ("latitude", "longitude")
_PACKED = re.compile(r"[-+NSEW ]*\d+[.,][0-5](?:\d(?:[0-5]\d*)?)?[°NSEW ]*|")
_METRES_A_DEGREE = 111_000
_SAME_SIZE = 0.1  # read as decimals, a packed figure is 0.36 of its size, or is torn at each minute


def warn_if_packed(table: Columns, latitude: Floats, longitude: Floats, north: Floats, east: Floats) -> None:
    """One small site in eight has decimal degrees that could be packed, so any evidence ends the doubt."""
    if np.isnan(latitude).all() or any(re.search("dec|dms|mmss", table.bracket(axis)) for axis in _AXES):
        return
    if not all(_PACKED.fullmatch(text) for axis in _AXES for text in table.texts(axis)):
        return
    if (both := np.isfinite(latitude + north)).any():
        across = np.ptp(longitude[both]) * np.cos(np.radians(latitude[both].mean()))
        size = _METRES_A_DEGREE * np.hypot(np.ptp(latitude[both]), across)
        if abs(size - np.hypot(np.ptp(north[both]), np.ptp(east[both]))) < _SAME_SIZE * size:
            return
    bases = ("base_latitude", "base_longitude")
    meanings = {table.job_key(axis): f"{axis.replace('_', ' ')} (dd.mmss)" for axis in _AXES + bases if axis in table}
    table.reading.line = table.lines[0]
    table.reading.warn(
        MAYBE_PACKED,
        "The latitudes and longitudes were read as decimal degrees, but every one could be packed DD.MMSSsss.",
        'If they are packed, add these lines; if not, add them with "(decimal)" for "(dd.mmss)":',
        column_lines(table.reading, meanings),
    )
    table.reading.line = 0

"""The reductions that a file has put on its own rows."""

import numpy as np


def switches(file):
    """As the keys of [reductions], taken from the last sighting that has a distance."""
    rows = file.sightings.take(file.sightings.has_length)
    found = {key: getattr(rows, key)[-1] for key in ("scale_factor", "refraction")}
    return {key: value for key, value in found.items() if np.isfinite(value)} | (
        {"curvature": False} if rows.flat_earth[-1] else {}
    )

"""Leica counts prism constants from its own round prism, so a shot to no prism is recorded as +34.4 mm."""

import numpy as np

from pima.model.field import LEICA_ZERO, Sightings

_ROUNDING = 0.0005  # GSI's word 51 holds whole millimetres


def on_leica_scale(sightings: Sightings) -> Sightings:
    """Where every distance has that constant, it is as likely to have been set for a prism of absolute 0."""
    bare = np.abs(sightings.prism_applied + LEICA_ZERO) < _ROUNDING
    to_prisms = (sightings.has_length & ~bare).any()
    return sightings.with_columns(prism_zero=LEICA_ZERO, reflectorless=bare & to_prisms)

"""The horizontal length and the rise of each slope distance that is adjusted as it stands."""

import numpy as np

from pima.model.observations import Kind, Observations
from pima.model.table import Bools, Floats, group_numbers

# A value that was left out serves only where the sight has no other.
_LEFT_OUT_WEIGHT = 1e-12


def with_levelled_slopes(own: Observations) -> Observations:
    """By the mean zenith angle of the same sight, or else by the height difference of its line.

    These are worked from the observations, and not from the pointings behind them: one face alone would keep the
    index error, and an archive that is read back has no pointings.
    """
    is_slope = own.of_kind(Kind.SLOPE_DISTANCE)
    if not is_slope.any():
        return own
    heights = (np.round(np.nan_to_num(each) * 1e4) for each in (own.instrument_height, own.target_height))
    line = group_numbers(own.station, own.target)[0]
    sight = group_numbers(line, *heights)[0]

    def mean(values: Floats, rows: Bools, group: np.ndarray) -> Floats:
        weights = np.where(own.idle, _LEFT_OUT_WEIGHT, 1.0)[rows]
        totals, counts = (np.bincount(group[rows], each, len(own))[group] for each in (weights * values[rows], weights))
        return np.asarray(totals / np.where(counts > 0, counts, np.nan))

    zenith, bending = (mean(values, own.of_kind(Kind.ZENITH), sight) for values in (own.value, own.bending))
    rise = own.value * np.cos(zenith - bending * own.value * np.sin(zenith))
    levelled = mean(own.value, own.of_kind(Kind.HEIGHT_DIFFERENCE), line) + own.target_height - own.instrument_height
    rise = np.where(np.isfinite(rise), rise, levelled)
    rise[np.abs(rise) > own.value] = np.nan
    reach = np.where(np.isfinite(rise), np.sqrt(own.value**2 - rise**2), own.reach)
    own = own.with_values(is_slope, rise=rise[is_slope], reach=reach[is_slope])
    # Provisional heights are carried by the zenith angles' rises.
    rise = mean(rise, is_slope & np.isfinite(rise), sight)
    rows = own.of_kind(Kind.ZENITH) & np.isfinite(rise)
    return own.with_values(rows, rise=rise[rows])

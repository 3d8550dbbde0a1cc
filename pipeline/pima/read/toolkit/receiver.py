"""What the readers of GNSS files share: positions, bases and baselines."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.field import COVARIANCE_COLUMNS, FieldFile
from pima.model.geodesy import local_axes
from pima.model.gnss import RECEIVER, Base, Fix
from pima.model.standards import ASSUMED_LEEWAY
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

MAYBE_PACKED = "degrees-assumed"
_GPS_EPOCH, _WEEK = 315_964_800.0, 604_800.0
# A processor's covariance knows nothing of the setting up, or of errors that last a whole session.
PROCESSOR_LEEWAY = ASSUMED_LEEWAY**2
# A base stands on a tripod, and is centred as well as a total station.
_BASE_SD = 0.002
# Above those of a file's own total-station setups.
_FIRST_SETUP = 1_000_000
_LONGEST_BASELINE = 5e6
_FIXES = (
    (
        Fix.SINGLE,
        ("single", "auto", "dgps", "dgnss", "sbas", "waas", "code", "stand", "none", "nofix", "invalid", "rtd"),
    ),
    (Fix.FLOAT, ("float", "flt", "unfix", "notfix")),
    (Fix.FIXED, ("fix", "narrowint")),
)
_NMEA = {"4": Fix.FIXED, "5": Fix.FLOAT, "1": Fix.SINGLE, "2": Fix.SINGLE}


def solution_of(text: str) -> str:
    """Empty for a word that names no kind of solution."""
    word = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).lower()))
    found = _NMEA.get(word) or next((fix for fix, signs in _FIXES if any(sign in word for sign in signs)), None)
    return found.value if found else ""


def gps_time(week: float, seconds: float) -> float:
    return _GPS_EPOCH + week * _WEEK + seconds


def per_axis(lateral: Any) -> Any:
    """A receiver's horizontal RMS is that of the northing and easting together."""
    return lateral / math.sqrt(2)


def local_sds(covariance: Sequence[float], longitude: float, latitude: float) -> dict[str, float]:
    """A position's precision from a geocentric covariance, given as xx, xy, xz, yy, yz, zz."""
    axes = local_axes(longitude, latitude)
    north, east, up = np.diag(axes @ _matrix(covariance) @ axes.T).tolist()
    if min(north, east, up) <= 0:
        return {}
    return {"receiver_sd": per_axis(math.sqrt(north + east)), "receiver_height_sd": math.sqrt(up)}


def _matrix(covariance: Sequence[float]) -> np.ndarray:
    return np.array(covariance)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]


def baseline_columns(vector: Sequence[float], covariance: Sequence[float] | None) -> dict[str, Any]:
    if not 0 < math.hypot(*vector) < _LONGEST_BASELINE:
        raise BadValue(f"The baseline is {math.hypot(*vector):,.0f} m long, which cannot be.")
    columns = dict(zip(("delta_x", "delta_y", "delta_z"), vector, strict=True))
    if covariance is None:
        return columns
    if np.linalg.eigvalsh(_matrix(covariance))[0] <= 0:
        raise BadValue("The baseline's variances and covariances are impossible together. Check their order.")
    return columns | dict(zip(COVARIANCE_COLUMNS, covariance, strict=True))


def covariance_from(sds: Sequence[float], correlations: Sequence[float]) -> list[float]:
    """From the deviations of X, Y and Z, and the correlations XY, XZ and YZ."""
    (x, y, z), (xy, xz, yz) = sds, correlations
    return [x * x, xy * x * y, xz * x * z, y * y, yz * y * z, z * z]


def check_place(latitude: float, longitude: float) -> None:
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise BadValue(f"Latitude {latitude:g}°, longitude {longitude:g}° is no place on the earth.")


class Receiver:
    """The state of a rover as its log is played back."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.bases: list[Base] = []
        self.equipment: dict[str, None] = {}
        self.fresh_starts = 0
        self.rows: list[dict[str, Any]] = []

    def use_base(
        self, name: str, latitude: float, longitude: float, height: float | None, antenna: float | None
    ) -> bool:
        """True where it is another base than the last, or the same with other coordinates."""
        check_place(latitude, longitude)
        base = Base(name, self._reading.place, latitude, longitude, height, antenna)
        if is_new := not self.bases or replace(self.bases[-1], source=base.source) != base:
            self.bases.append(base)
        return is_new

    def position(self, name: str, **values: Any) -> dict[str, Any]:
        check_place(values.get("wgs_latitude") or 0, values.get("wgs_longitude") or 0)
        state = {"setup": _FIRST_SETUP + len(self.bases), "fresh_start": self.fresh_starts, "line": self._reading.line}
        base = self.bases[-1].name if self.bases else ""
        self.rows.append({"station": RECEIVER, "target": name, "base": base, **state, **values})
        return self.rows[-1]

    def own_base(self, **values: Any) -> dict[str, Any]:
        """The base stands on a mark, and so gives that mark a position as the rover would."""
        base = self.bases[-1]
        place = {"wgs_latitude": base.latitude, "wgs_longitude": base.longitude, "ellipsoidal_height": base.height}
        precision = {"receiver_sd": _BASE_SD, "receiver_height_sd": _BASE_SD, "solution": Fix.BASE.value}
        return self.position(base.name, **place, **precision, target_height=base.antenna_height, **values)

    def described(self, file: FieldFile) -> FieldFile:
        return replace(file, bases=tuple(self.bases), equipment=tuple(self.equipment))

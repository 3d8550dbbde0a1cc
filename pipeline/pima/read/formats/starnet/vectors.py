"""G lines: geocentric GNSS vectors, and the .GPS options that weigh them."""

from typing import Any

from pima.read.formats.starnet.options import Options
from pima.read.formats.starnet.records import Record
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.receiver import baseline_columns, covariance_from
from pima.read.toolkit.values import BadValue, number

VECTOR_CODES = ("G0", "G1", "G2", "G3")


class Vectors:
    """They are in metres, whatever the project's unit."""

    def __init__(self, reading: Reading, options: Options) -> None:
        self._reading, self._options = reading, options
        self._row: dict[str, Any] = {}
        self._diagonal: list[float] = []
        self._as_deviations = False
        self._factors = (1.0, 1.0)

    def set_option(self, words: tuple[str, ...]) -> bool:
        """False for a .GPS option that is not applied."""
        option, *rest = [word.upper() for word in words] or ["?"]
        if "WEIGHT".startswith(option) and rest:
            self._as_deviations = not "COVARIANCE".startswith(rest[0])
        elif "FACTOR".startswith(option):
            values = [number(word) for word in rest if not word.isalpha()] or [1.0]
            if min(values) <= 0:
                raise BadValue("A .GPS FACTOR must be greater than 0.")
            self._factors = values[0], values[-1]
        else:
            return False
        return True

    def read(self, record: Record) -> None:
        if record.code == "G0":
            return
        items = record.items[record.code == "G1" :]
        if len(items) < 3:
            raise BadValue(f"{record.code} needs three values.")
        values = [number(item) for item in items[:3]]
        if record.code == "G1":
            station, target = self._options.line_ends(record)
            factors = dict(zip(("horizontal_factor", "vertical_factor"), self._factors, strict=True))
            self._row = self._reading.sight(
                target, station=station, unmeaned=True, **baseline_columns(values, None), **factors
            )
            self._diagonal = []
        elif not self._row or (record.code == "G3") != bool(self._diagonal):
            raise BadValue(f"{record.code} must follow its vector's G{int(record.code[1]) - 1} line.")
        else:
            self._diagonal = self._diagonal or values
            self._weigh(values if record.code == "G3" else [0.0] * 3)
            self._row = self._row if record.code == "G2" else {}

    def _weigh(self, across: list[float]) -> None:
        (xx, yy, zz), (xy, xz, yz) = self._diagonal, across
        covariance = covariance_from(self._diagonal, across) if self._as_deviations else [xx, xy, xz, yy, yz, zz]
        self._row |= baseline_columns([self._row[f"delta_{axis}"] for axis in "xyz"], covariance)

"""Words alone in a column of names, which may be a point with no values or a note about the rows near it."""

import re

from pima.model.findings import refusal
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.remarks import may_amend
from pima.read.toolkit.typed.cancelled import only_cancels
from pima.read.toolkit.typed.grid import Row, filled_cells, holds_measurements
from pima.read.toolkit.typed.wording import face_named, wording_of

_LIKE_A_NAME = re.compile(r"[^\W\d]*[ -]?\d*[^\W\d]?")  # "WEST", "Offset 2", "FR1"
_NEVER_A_NAME = re.compile(r"feet|links|chains|yards|metres|meters|negative", re.IGNORECASE)


def reads_as_a_note(text: str) -> bool:
    if only_cancels(text) or _NEVER_A_NAME.fullmatch(text) or (face_named(text) and "face" in text.lower()):
        return True
    return not _LIKE_A_NAME.fullmatch(text[:60]) and (wording_of(text).may_bear or may_amend(text))


def is_a_title(row: Row) -> bool:
    """Other rows of measurements above the header have a warning of their own."""
    return not holds_measurements(row) or wording_of(" ".join(row)).is_strong


def refuse_lone_cancellation(reading: Reading, row: Row) -> None:
    if only_cancels(text := " ".join(filled_cells(row))):
        message = f'"{text[:60]}" stands on a row of its own, so it could cancel the rows above it or below.'
        remedy = 'Remark each row that is not to be used "cancelled", or delete it. Then delete this row.'
        raise refusal("bad-record", message, reading.place, remedy)

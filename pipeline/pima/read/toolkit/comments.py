"""A comment in an instrument's file, which may be the surveyor's or the collector's own."""

from pima.read.toolkit.projections import notice_projection
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.remarks import recorded_may_amend


def heed_comment(reading: Reading, comment: str) -> None:
    notice_projection(reading, comment)
    if recorded_may_amend(comment):
        reading.quote(comment)

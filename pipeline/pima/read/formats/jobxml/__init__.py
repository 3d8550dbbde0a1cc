"""Trimble JobXML, from Trimble Access and Survey Controller. Values are always metres and decimal degrees."""

from pima.model.field import FieldFile
from pima.model.findings import Refusal, error, refusal
from pima.model.units import METRE
from pima.read.formats.jobxml.book import Book
from pima.read.formats.jobxml.gnss import read_positions
from pima.read.formats.jobxml.points import entered_names, read_points
from pima.read.formats.jobxml.precisions import read_precisions
from pima.read.formats.jobxml.reductions import read_axes, read_projection
from pima.read.formats.jobxml.sightings import read_sightings
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import warn_of_unsighted_points
from pima.read.toolkit.source import Source

NAME = "Trimble JobXML"


def recognises(source: Source) -> bool:
    return xml.root_name(source).lower() == "jobfile"


def read(reading: Reading) -> FieldFile:
    reading.length_unit(METRE)
    book = Book(reading)
    axes = read_axes(book)
    places = {} if axes.mirrored else read_points(book)
    read_sightings(book, places, axes)
    receiver = read_positions(book)
    if reading.sightings:
        read_precisions(book)
    elif not receiver.rows and (book.other_kinds or not reading.points):
        raise _nothing_to_compute(book)
    read_projection(book)
    if axes.mirrored:
        receiver.rows = [row | dict.fromkeys(("rtk_north", "rtk_east")) for row in receiver.rows]
    reading.sightings += receiver.rows
    if observed := {row[end] for row in reading.sightings for end in ("station", "target")}:
        warn_of_unsighted_points(reading, observed | entered_names(book))
    return receiver.described(reading.finish(NAME))


def _nothing_to_compute(book: Book) -> Refusal:
    reading = book.reading
    remedy = "Export a job with total-station or RTK observations, or leave this file out with:"
    rest = (reading.source.name, remedy, reading.file_lines("ignore = true"))
    if kind := next(iter(book.other_kinds), None):
        return refusal(f"{kind.code}-only", f"The file holds {kind.title} only, which Pima does not compute.", *rest)
    message = "The file holds no observations or points that Pima can use."
    return Refusal(error("no-observations", message, *rest), *reading.finish(NAME).findings)


FORMAT = Format(NAME, recognises, read)

"""LandXML 1.0 to 2.0 and Inframodel: raw and reduced observations, points and parcels."""

from pima.model.field import FieldFile
from pima.model.findings import Refusal, error, refusal
from pima.read.formats.landxml.document import Document, text
from pima.read.formats.landxml.joins import settle_coordinate_order
from pima.read.formats.landxml.observations import read_observations
from pima.read.formats.landxml.parcels import read_parcels
from pima.read.formats.landxml.points import PointList
from pima.read.formats.landxml.reductions import read_reductions
from pima.read.formats.landxml.unused import list_unused
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source

NAME = "LandXML"


def recognises(source: Source) -> bool:
    return xml.root_name(source).lower() == "landxml"


def read(reading: Reading) -> FieldFile:
    document = Document(reading)
    points = PointList(document)
    read_observations(document, points)
    points.east_first = settle_coordinate_order(reading)
    read_parcels(document, points)
    read_reductions(document)
    _read_bench_marks(document, points)
    list_unused(document)
    if reading.sightings or reading.points or reading.parcels:
        return reading.finish(NAME)
    raise _nothing_to_compute(document)


def _read_bench_marks(document: Document, points: PointList) -> None:
    stations = {
        text(setup, "id"): text(document.child(setup, "InstrumentPoint"), "pntRef") or text(setup, "stationName")
        for setup in document.every("InstrumentSetup")
    }
    for record in map(document.at, document.every("RedVerticalObservation")):
        points.add_bench_mark(record, stations.get(text(record, "setupID"), ""))


def _nothing_to_compute(document: Document) -> Refusal:
    reading = document.reading
    remedy = "Export the total-station observations, or leave this file out with:"
    rest = (reading.source.name, remedy, reading.file_lines("ignore = true"))
    if document.has("GPSVector", "GPSPosition"):
        return refusal("gnss-only", "The file holds GNSS observations only, which Pima does not compute.", *rest)
    message = "The file holds no observations, points or parcels that Pima can use."
    return Refusal(error("no-observations", message, *rest), *reading.finish(NAME).findings)


FORMAT = Format(NAME, recognises, read)

"""Naming whatever else the file holds."""

import re

from pima.read.formats.landxml.document import Document
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.xml import Element, local_name

_HOLDERS = ("Survey", "InstrumentSetup", "ObservationGroup", "ControlChecks", "CgPoints", "Parcels")
_READ = (
    *_HOLDERS,
    *("Units", "CoordinateSystem", "SurveyHeader", "Equipment", "CgPoint", "Parcel", "TargetSetup", "Backsight"),
    *("InstrumentPoint", "TargetPoint", "RawObservation", "ReducedObservation", "ReducedArcObservation"),
    "RedVerticalObservation",
)
_DESCRIPTIVE = ("Project", "Application", "FeatureDictionary", "Feature")
_TITLES = {
    "Surfaces": "surfaces",
    "Alignments": "alignments",
    "Roadways": "roadways",
    "PipeNetworks": "pipe networks",
    "PlanFeatures": "plan features",
    "Monuments": "lists of monuments",
    "SurveyMonument": "descriptions of monuments",
    "FieldNote": "field notes",
    "PointResults": "set means computed by the instrument",
    "HexagonLandXML": "Leica's extra details, apart from atmospheric corrections",
    "GPSSetup": "GNSS setups",
    "GPSVector": "GNSS vectors",
    "GPSPosition": "GNSS positions",
    "LaserSetup": "laser and compass setups",
    "TestObservation": "two-peg tests",
    "RedHorizontalPosition": "published control positions",
}
_AMENDING = re.compile("offset|constant", re.IGNORECASE)
_MEASURED = ("horizAngle", "azimuth", "zenithAngle", "slopeDistance", "horizDistance", "vertDistance")


def _heed_words(document: Document) -> None:
    for note in document.every("FieldNote"):
        heed_comment(document.reading, "".join(map(str, document.at(note).itertext())))
    for own in document.every("InstrumentSetup", "RawObservation", "ReducedObservation", "TargetPoint", "Backsight"):
        if " " in (words := own.get("desc", "")):
            document.at(own)
            heed_comment(document.reading, words)
    for own in document.every("Property"):
        label, value = own.get("label", ""), own.get("value", "")
        if (
            _AMENDING.search(label)
            and re.search("[1-9]", value)
            and document.enclosing(own, "RawObservation") is not None
        ):
            document.at(own)
            document.reading.quote(f"{label} {value}")


def list_unused(document: Document) -> None:
    _heed_words(document)
    for holder in (document.root, *document.every(*_HOLDERS)):
        known = set(document.children(holder, *_READ, *_DESCRIPTIVE))
        for element in holder.iterchildren("*"):
            if element not in known:
                name = local_name(element)
                document.unused(element, _TITLES.get(name, f"{name} elements"))
                _explain(document, element, name)


def _explain(document: Document, element: Element, name: str) -> None:
    reading = document.reading
    if name in ("GPSVector", "GPSPosition"):
        message = "The file holds GNSS observations, which Pima does not compute; only its listed points are read."
        reading.warn("gnss-not-used", message, "To hold GNSS points as control, list them in control.csv.")
    elif name == "RedHorizontalPosition":
        message = "The published control is not held, because a plan's coordinates and distances need not fit it."
        remedy = (
            "To compute on it, list those marks in control.csv under their point names (on a grid, `latitude` is the "
            "northing and `longitude` the easting), and give that grid as `crs` in job.toml."
        )
        reading.note("published-control", message, remedy)
    elif any(attribute in each.attrib for each in element.iter("*") for attribute in _MEASURED):
        message = f"{name} holds measurements that Pima does not read."
        reading.warn("measurements-not-used", message, "If they matter, type them into a field book.")

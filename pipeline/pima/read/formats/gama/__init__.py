"""GNU Gama's gama-local XML: the input of a network adjustment on a flat earth."""

import textwrap
from dataclasses import replace

import numpy as np

from pima.model.field import Covariances, FieldFile
from pima.model.findings import refusal
from pima.model.units import METRE
from pima.read.formats.gama.document import Document
from pima.read.formats.gama.points import Role
from pima.read.formats.gama.sightings import tabulate
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.typed.wording import wording_of
from pima.read.toolkit.xml import root_name

_NAME = "GNU Gama (gama-local XML)"
_LONGEST_TITLE = 80


def _read(reading: Reading) -> FieldFile:
    document = Document(reading)
    document.read()
    reading.line = 0
    reading.length_unit(METRE)
    marks = document.marks
    if not (marks.names or len(document.observations)):
        remedy = "Check that this is the input of gama-local, with its points and observations."
        raise refusal("no-observations", "The network holds no points and no observations.", reading.place, remedy)
    marks.release_unplaced()
    points, point_covariances = marks.tabulate()
    sightings, covariances = tabulate(reading, document.observations, marks, document.unit_sd)

    reading.line = 0
    sloping = np.isfinite(sightings.slope_distance).any() or np.isfinite(sightings.zenith).any()
    both_unknown = all(Role.ADJUSTED in roles or Role.DATUM in roles for roles in (marks.plan_role, marks.height_role))
    _state_settings(reading, document, spatial=bool(sloping or both_unknown))
    covariances = Covariances.concat([point_covariances, covariances])
    if wording_of(document.description).units & {"foot", "link", "chain", "yard"}:
        message = "The description names another unit of length, but gama-local is always read in metres."
        reading.warn("feet-mentioned", message, "If its values are not metres, convert them.")
    return replace(reading.finish(_NAME, sightings), points=points, covariances=covariances)


def _state_settings(reading: Reading, document: Document, spatial: bool) -> None:
    adjustment: dict[str, object] = {"dimensions": 3} if spatial else {}
    if document.a_priori:
        adjustment["precision"] = "a-priori"
    reading.settings = {"reductions": {"curvature": False}, "adjustment": adjustment}
    if description := document.description.strip():
        reading.settings["title"] = textwrap.shorten(description.split("\n")[0], _LONGEST_TITLE, placeholder="…")


FORMAT = Format(_NAME, lambda source: root_name(source) in ("gama-local", "gama-xml"), _read)

"""The atmospheric corrections in the HeXML block that Leica appends to LandXML."""

from pima.read.formats.landxml.document import Document, figure, text
from pima.read.formats.landxml.measurements import Row
from pima.read.toolkit.xml import Element

_REMEDY = "Compare one distance with the instrument's own listing."


class AtmosphericCorrections:
    """Leica's slope distances lack their ppm, except those from System 1200's "LandXML Export"."""

    def __init__(self, document: Document) -> None:
        self._reading = document.reading
        self._included = document.made_by("landxml export")
        self._ppms: set[float] = set()
        self._by_target: dict[str, set[float]] = {}
        block = document.root.find("{*}HexagonLandXML")
        if block is None:
            return
        corrections = map(document.at, block.iter("{*}TPSCorrection"))
        by_id = {text(each, "uniqueID"): figure(each, "atmosphericPPM") or 0.0 for each in corrections}
        self._ppms = set(by_id.values())
        for observation in block.iter("{*}RawObservation"):
            links = (value for name, value in observation.items() if "correction" in name.lower())
            ppms = self._by_target.setdefault(text(observation, "targetPntRef"), set())
            ppms.update(by_id[link] for link in links if link in by_id)

    def columns(self, target_point: Element | None) -> Row:
        if not any(self._ppms):
            return {}
        ppms = self._by_target.get(text(target_point, "name", "pntRef")) or self._ppms
        if self._included:
            return {"ppm_applied": min(ppms)} if len(ppms) == 1 else {}
        if len(ppms) > 1:
            message = "Some distances cannot be matched with one of the file's atmospheric corrections, and get none."
            self._reading.warn("ppm-unmatched", message, _REMEDY)
            return {}
        message = "The distances are taken to lack the atmospheric correction that the file lists, so it is applied."
        self._reading.warn("ppm-assumed", message, _REMEDY)
        return {"ppm_due": min(ppms)}

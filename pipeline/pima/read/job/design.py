"""The job's design: its drawing, its constructions, and the names that its beacons had before."""

from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import orjson

from pima.model.angles import wrap
from pima.model.field import FieldFile, Points, Sightings
from pima.model.findings import Finding, Refusal, lengths_in, listing, refusal
from pima.model.scheme import Design, EarlierNames, Step, drawing_unit
from pima.model.settings import Settings, names_file
from pima.model.settings.scheme import CONSTRUCTIONS, Construction, CutOff, Intersection
from pima.model.units import LengthUnit
from pima.read.job.folder import OUTPUT_FOLDER, Folder, load
from pima.read.job.job_file import place_of
from pima.read.job.uploads import uploaded_names
from pima.read.toolkit.dxf import read_drawing
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, typed_angle

_NUMBERED = ("scheme", "cut-off", "equal-plots")


def without_drawing(folder: Folder, settings: Settings, job_file: Source) -> tuple[Folder, Source | None]:
    """The folder's other files, and the scheme's."""
    if not (name := settings.scheme.file):
        return folder, None
    found = next((source for source in folder.sources if names_file(name, source.name)), None)
    if found is None:
        others = listing(source.name for source in folder.sources if source.name.lower().endswith(".dxf"))
        remedy = "Put it in the job's folder, saved as DXF." + f" The folder has {others}." * bool(others)
        if name.lower() in ("plan.dxf", "survey-plan.dxf"):
            remedy = "That name is kept for Pima's own output. Give the drawing another, such as layout.dxf."
        message = f'The scheme "{name}" is not among the job\'s files.'
        raise refusal("no-such-file", message, place_of(("scheme", "file"), job_file), remedy)
    return replace(folder, sources=tuple(own for own in folder.sources if own is not found)), found


def as_field_file(drawing: Source, unit: LengthUnit) -> FieldFile:
    """So that the report lists the drawing, with its checksum, among what the job was computed from."""
    digest = sha256(drawing.data).hexdigest()
    return FieldFile(drawing.name, "DXF scheme", Sightings.of(), Points.of(), length_unit=unit, sha256=digest)


def read_design(
    folder: Folder, drawn: Source | None, settings: Settings, unit: LengthUnit, job_file: Source
) -> tuple[Design, list[Finding]]:
    steps = tuple(
        _step(entry, place_of((kind, number), job_file), settings)
        for kind in CONSTRUCTIONS
        for number, entry in enumerate(getattr(settings, kind))
    )
    earlier = tuple(uploaded_names(folder.uploads, settings, unit))
    earlier += _last_names(folder.last_results) if drawn or settings.cut_off or settings.equal_plots else ()
    if drawn is None:
        return Design(None, steps, earlier), []
    scheme = settings.scheme
    layers = (*scheme.layers, *scheme.road_layers) if scheme.layers else ()
    with lengths_in(unit):
        drawing, findings = read_drawing(drawn, layers, drawing_unit(scheme.unit, unit))
    return Design(drawing, steps, earlier), findings


def _step(entry: Construction, source: str, settings: Settings) -> Step:
    lines = (entry.first, entry.second) if isinstance(entry, Intersection) else (entry,)
    written = [getattr(line, "bearing", None) for line in lines]
    written += entry.sides or () if isinstance(entry, CutOff) else ()
    try:
        bearings = {own: wrap(typed_angle(str(own), settings.units.angle_unit)) for own in written if own is not None}
    except BadValue as fault:
        raise refusal("bad-job-file", str(fault), source, 'Write it as "158 58 20".') from None
    return Step(entry, source, bearings)


def _last_names(results: Path | None) -> tuple[EarlierNames, ...]:
    """From the last run's results. Results that cannot be read hold none."""
    if results is None:
        return ()
    try:
        stored = orjson.loads(load(results).data)
        drawn = [own for own in stored["theoreticals"] if own["method"] in _NUMBERED]
        beacons, plots = (
            {str(own["name"]): complex(own["north"], own["east"]) for own in records}
            for records in (drawn, stored["drawn_plots"])
        )
    except (Refusal, ValueError, LookupError, TypeError, AttributeError):
        return ()
    return (EarlierNames(f"{OUTPUT_FOLDER}/{results.name}", beacons, plots),)

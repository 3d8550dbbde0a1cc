"""The design, laid out before anything is adjusted: its beacons as theoreticals, and its plots as parcels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pima.cadastre.constructions.work import construct, construct_points, names_given
from pima.cadastre.worksheet import Plot, Worksheet
from pima.model.cadastre import Cadastre
from pima.model.field import Origin, Outline, Points
from pima.model.findings import Finding, length_words, listing, refusal, warning
from pima.model.job import Job
from pima.model.scheme import Theoretical
from pima.model.settings import Arc, ParcelEntry

# A theoretical comes back from an instrument to the millimetre, or to the thousandth of a foot.
_ECHO = 0.002


def lay_out(job: Job, cadastre: Cadastre) -> tuple[tuple[Job, Cadastre], list[Finding]]:
    if not (job.design or Origin.THEORETICAL in job.points.origin):
        return (job, cadastre), []
    sheet, findings = _worksheet(job), []
    steps = construct_points(sheet, job.design.steps)
    if drawing := job.design.drawing:
        from pima.cadastre.scheme.plots import add_scheme

        if (parent := job.settings.scheme.parent) and parent not in sheet.plots:
            message = f'The scheme has parent "{parent}", which is no [[parcel]].'
            raise refusal("bad-boundary", message, job.job_file, "Add it, with its beacons or its area_ha.")
        places = job.points.north + 1j * job.points.east
        around = np.array(list(sheet.places.values()), complex) if sheet.places else places[np.isfinite(places)]
        findings += add_scheme(sheet, job, drawing, around)
    construct(sheet, steps)
    _require_corners(sheet)
    job = _with_theoreticals(_with_plots(job, sheet) if job.design else job, sheet)
    cadastre = replace(
        cadastre,
        theoreticals=job.theoreticals,
        derivations=tuple(sheet.derivations),
        truncations=tuple(sheet.truncations),
        drawn_plots=sheet.drawn_plots,
    )
    return (job, cadastre), [*findings, *_stale_uploads(job)]


def _worksheet(job: Job) -> Worksheet:
    """A design rests on listed values only. What an instrument holds may be the design itself, uploaded."""
    settings, points = job.settings, job.points.take(np.isfinite(job.points.north))
    sheet = Worksheet(job.coordinate_unit.metres, settings.aliases, {}, settings.scheme.prefix, job.design.earlier)
    sheet.reserved = set(names_given(job.design.steps))
    for origin in (Origin.THEORETICAL, Origin.PLAN, Origin.LIST):
        for row in np.flatnonzero(points.origin == origin).tolist():
            name, place = points.name[row], complex(points.north[row], points.east[row])
            sheet.places[name] = place
            if origin is Origin.THEORETICAL:
                sheet.theoreticals[name] = Theoretical(name, place, "listed", points.source(row))
    stated = job.parcels[len(job.parcels) - len(settings.parcel) :]
    for entry, own in zip(settings.parcel, stated, strict=True):
        corners = tuple(replace(corner, name=sheet.true_name(corner.name)) for corner in own.corners)
        width = entry.width and entry.width * sheet.metres
        sheet.put(Plot(own.name, corners, own.source, own.parent, entry.kind, width, own.stated_area))
    return sheet


def _require_corners(sheet: Worksheet) -> None:
    """Whatever a parcel stands on is a beacon, though it was constructed only to work from."""
    made = {leg.end_name: own for own in reversed(sheet.derivations) for leg in own.legs}
    for name in (name for plot in sheet.plots.values() for name in plot.beacons):
        if name in sheet.reserved and name in made and name not in sheet.theoreticals:
            sheet.theoreticals[name] = Theoretical(name, sheet.places[name], made[name].method, made[name].source)


def _with_plots(job: Job, sheet: Worksheet) -> Job:
    """They go into the settings too, which is how an archive keeps a job's parcels."""
    plots = list(sheet.plots.values())
    from_files = job.parcels[: len(job.parcels) - len(job.settings.parcel)]
    outlines = (Outline(own.name, own.corners, own.source, own.stated_area, own.parent) for own in plots)
    settings = job.settings.model_copy(update={"parcel": tuple(_entry(own, sheet.metres) for own in plots)})
    return replace(job, parcels=(*from_files, *outlines), settings=settings)


def _entry(plot: Plot, metres: float) -> ParcelEntry:
    arcs = (
        Arc(
            start=own.name,
            end=end,
            radius=abs(own.radius) / metres,
            turn="clockwise" if own.radius > 0 else "anticlockwise",
            major=own.major_arc,
        )
        for own, end in zip(plot.corners, plot.beacons[1:] + plot.beacons[:1], strict=True)
        if own.radius
    )
    return ParcelEntry.model_validate(
        {
            "name": plot.name,
            "beacons": plot.beacons,
            "arcs": tuple(arcs),
            "parent": plot.parent or None,
            "kind": plot.kind,
        }
        | {"area_ha": plot.stated_area and plot.stated_area / 10_000, "width": plot.width and plot.width / metres}
    )


def _with_theoreticals(job: Job, sheet: Worksheet) -> Job:
    """What a field file holds as keyed in under a new beacon's name was uploaded to it, and is no control."""
    points, meant = job.points, sheet.theoreticals
    designed = np.array([meant[name].place if name in meant else np.nan for name in points.name], complex)
    is_echo = np.abs(points.north + 1j * points.east - designed) <= _ECHO
    is_echo |= (
        (points.origin == Origin.KEYED)
        & np.isfinite(designed)
        & np.array([not job.is_typed(own) for own in points.file], bool)
    )
    is_echo &= np.isin(points.origin, (Origin.KEYED, Origin.STATION, Origin.COMPUTED))
    points = points.with_values(is_echo, origin=Origin.COMPUTED.value, north=np.nan, east=np.nan, height=np.nan)
    rows = [
        {"name": own.name, "north": own.place.real, "east": own.place.imag, "file": own.source}
        for own in meant.values()
        if own.method != "listed"
    ]
    points = Points.concat([points, Points.from_rows(rows, origin=Origin.THEORETICAL.value)])
    return replace(job, points=points, theoreticals=tuple(meant.values()))


def _stale_uploads(job: Job) -> Iterator[Finding]:
    for upload in (own for own in job.design.earlier if own.is_upload):
        gaps = {
            own.name: abs(own.place - upload.beacons[own.name])
            for own in job.theoreticals
            if own.name in upload.beacons
        }
        if moved := sorted((name for name in gaps if gaps[name] > _ECHO), key=lambda name: -gaps[name]):
            moves = listing((f"{name} by {length_words(gaps[name])}" for name in moved), 5)
            message = f"The design has moved since this file was written: {moves}."
            yield warning(
                "upload-stale", message, upload.source, "Upload the new file, and put it in this one's place."
            )

"""Parcels and traverse routes: listing them, and changing those that the job states."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from pima.model.findings import counted, lengths_in, refusal
from pima.model.results import Result
from pima.model.settings import ParcelEntry, Settings
from pima.output.figures import Lengths, acres, hectares, one_in, seconds
from pima.read.job.outlines import stated_outlines
from pima.read.toolkit.source import Source
from pima.web.bench.plan.stated import entries_at, stated
from pima.web.bench.work import Bench, Trial
from pima.web.job_text import JobText

# Where the job names a parcel, so that a new name can be carried there.
_MENTIONS = {"parcel": "parent", "cut_off": "parent", "equal_plots": "parent", "truncation": "parcel"}
_TITLES = {"radius": "radius", "width": "road's width", "area_ha": "area on the title"}


def parcel_rows(bench: Bench, trial: Trial) -> list[dict[str, Any]]:
    """Those that the job states have a `number` and an `entry`; the rest come from a drawing or a construction."""
    rows: dict[str, dict[str, Any]] = {}
    for number, entry in enumerate(entries_at(stated(bench), "parcel")):
        own = {"name": str(entry.get("name", "")), "beacons": entry.get("beacons", []), "parent": entry.get("parent")}
        rows[own["name"]] = own | {"number": number, "entry": entry, "kind": entry.get("kind", "plot")}
    if trial.result is None:
        return list(rows.values())
    cadastre, length = trial.result.cadastre, Lengths(trial.result.job.coordinate_unit)
    for parcel in cadastre.parcels:
        rows[parcel.name] = rows.get(parcel.name, {}) | {
            "name": parcel.name,
            "beacons": [side.start_name for side in parcel.sides],
            "parent": parcel.parent,
            "kind": parcel.kind,
            "hectares": hectares(parcel.area),
            "acres": acres(parcel.area),
            "area": length.area(parcel.area),
        }
    for land in (land for land in cadastre.subdivisions if land.parent in rows):
        difference = f"{length.area(land.total - land.parent_area, sign=True)} {length.area_unit}"
        outcome = "agrees" if land.agrees else "OUT"
        has_room = land.total < land.parent_area and not land.agrees
        if has_room:
            difference = f"{hectares(land.parent_area - land.total)} ha is left over"
        words = f"Sum of {counted(len(land.parts), 'part')}: {difference}, {outcome}"
        rows[land.parent] |= {"sum": words, "hasRoom": has_room and "entry" in rows[land.parent]}
    return list(rows.values())


def _entry(values: object) -> ParcelEntry:
    try:
        return ParcelEntry.model_validate(values)
    except ValidationError as invalid:
        title = _TITLES.get(str((invalid.errors()[0]["loc"] or ("",))[-1]))
        words = f"The {title} should be a number above zero." if title else "That is not a parcel."
        raise refusal("bad-boundary", words) from None


def area_words(area: float, length: Lengths) -> str:
    return f"{hectares(area)} ha ({acres(area)} acres, {length.area(area)} {length.area_unit})"


def area_of(result: Result, values: object) -> str:
    """Of a parcel that is still being made."""
    from pima.cadastre.parcels import compute_parcels

    entry, length = _entry(values), Lengths(result.job.coordinate_unit)
    settings = Settings(parcel=(entry.model_copy(update={"parent": None}),))
    outlines = stated_outlines(settings, length.unit.metres, Source("", b""))
    # A job's first parcel changes the decimals of the coordinates that areas are worked from.
    job = replace(
        result.job, parcels=outlines, settings=result.job.settings.model_copy(update={"parcel": settings.parcel})
    )
    with lengths_in(length.unit):
        areas = [parcel.area for parcel in compute_parcels(job, result.coordinates)[0]]
    return "".join(area_words(own, length) for own in areas)


def save_parcel(bench: Bench, was: str | None, values: object) -> None:
    """`was` is the name of the parcel that this replaces."""
    entry = _entry(values)
    if not entry.name:
        raise refusal("bad-boundary", "Give the parcel a name.")
    if entry.name != was and any(own["name"] == entry.name for own in parcel_rows(bench, bench.trial())):
        raise refusal("bad-boundary", f"There is a parcel {entry.name} already.", "", "Give this one another name.")
    if len(entry.beacons) < 3 - bool(entry.arcs) and (entry.beacons or not entry.area_ha):
        raise refusal("bad-boundary", "A parcel needs three beacons or more.", "", "Click them in order round it.")
    written = entry.model_dump(mode="json", exclude_defaults=True)
    with bench.changing(f"{'Make' if was is None else 'Change'} the parcel {entry.name}", must_compute=True) as change:
        if was is None:
            change.job.add("parcel", written)
        else:
            change.job.replace("parcel", _number(change.job, was), written)
            _rename(change.job, was, entry.name)


def delete_parcel(bench: Bench, name: str) -> None:
    with bench.changing(f"Delete the parcel {name}", must_compute=True) as change:
        change.job.replace("parcel", _number(change.job, name), None)
        _rename(change.job, name, None)


def _number(job: JobText, name: str) -> int:
    return next((number for number, own in enumerate(job.get("parcel") or ()) if str(own.get("name")) == name), -1)


def _rename(job: JobText, old: str, new: str | None) -> None:
    """With no new name its parts stand alone, and a construction that needs it is left to say so."""
    if old == new:
        return
    if job.get("scheme.parent") == old:
        job.set("scheme.parent", new)
    for section, key in _MENTIONS.items():
        for number, own in enumerate(job.get(section) or ()):
            if str(own.get(key)) == old and (new or section == "parcel"):
                del own[key]
                job.replace(section, number, own | ({key: new} if new else {}))


def route_rows(bench: Bench, trial: Trial) -> list[dict[str, Any]]:
    """Those that the job states have a `number`; the rest Pima found."""
    named = [[str(name) for name in own] for own in entries_at(stated(bench), "traverse.routes", list)]
    rows = {tuple(names): {"names": names, "number": number} for number, names in enumerate(named)}
    if result := trial.result:
        length = Lengths(result.job.coordinate_unit)
        for own in (verdict.traverse for verdict in result.traverses):
            names = [result.survey.marks.names[point] for point in own.route]
            rows[tuple(names)] = rows.get(tuple(names), {"names": names}) | {
                "length": length(own.length, 1),
                "angular": seconds(own.sheet.misclosure),
                "ratio": one_in(own.ratio) or "open",
            }
    return list(rows.values())


def save_route(bench: Bench, number: int | None, names: list[str] | None) -> None:
    """With no names, that route is deleted."""
    routes = entries_at(stated(bench), "traverse.routes", list)
    if number is not None and not 0 <= number < len(routes):
        raise refusal("changed-meanwhile", "That route is no longer there.", "", "Reload the page.")
    if (names is not None or number is None) and len(names or ()) < 2:
        raise refusal("bad-route", "A route needs two stations or more.", "", "Click them in order along it.")
    if names in routes and routes.index(names) != number:
        raise refusal("bad-route", "That route is named already.")
    at = len(routes) if number is None else number
    named = names or routes[at]
    routes[at : at + 1] = [names] if names else []
    with bench.changing(
        f"{'Name' if names else 'Delete'} the route {named[0]} … {named[-1]}", must_compute=True
    ) as change:
        change.job.set("traverse.routes", routes or None)

"""The design: the drawing with its layers and faults, the constructions, and the beacons to be placed."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from pima.model.cadastre import Side
from pima.model.findings import Refusal, Severity, refusal
from pima.model.results import Result
from pima.model.settings import names_file
from pima.model.settings.scheme import CONSTRUCTIONS
from pima.model.table import Places
from pima.output.figures import Lengths
from pima.read.toolkit.source import Source
from pima.web.bench.plan.stated import entries_at, stated
from pima.web.bench.plan.tables import table_of
from pima.web.bench.settings.edits import value_at
from pima.web.bench.work import Bench, Trial

_MOST_STROKES = 20_000  # of the drawing, beneath the plan
_PLACE = re.compile(r"\bat N (-?[\d,.]+) \S+, E (-?[\d,.]+) ")
_USES = {"boundaries": "layers", "roads": "road_layers", "none": ""}


def _drawings(bench: Bench) -> dict[str, bytes]:
    return {
        name: data for name, data in bench.draft.files().items() if name.lower().endswith(".dxf") and "/" not in name
    }


def has_scheme(bench: Bench, trial: Trial) -> bool:
    values = stated(bench)
    is_designed = any(values.get(key) for key in ("scheme", "placing", *CONSTRUCTIONS))
    return bool(is_designed or _drawings(bench) or (trial.result and trial.result.cadastre.theoreticals))


def faults_of(trial: Trial) -> list[dict[str, Any]]:
    """Each finding that names a place."""
    findings = trial.result.findings if trial.result else trial.refusal
    return [
        {
            "words": own.message,
            "fails": own.severity is Severity.ERROR,
            "spot": [float(n.replace(",", "")) for n in at.groups()],
        }
        for own in findings
        if (at := _PLACE.search(own.message))
    ]


def drawn_paths(trial: Trial) -> list[Places]:
    """The boundary layers as they were drawn, faults and all."""
    if not (trial.job and (drawing := trial.job.design.drawing)):
        return []
    from pima.cadastre.scheme.siting import on_grid

    paths = []
    for own in on_grid(drawing, trial.job).strokes[:_MOST_STROKES]:
        sine = np.sin(own.turn / 2)
        side = Side(
            "", "", own.start, own.end, abs(own.end - own.start) / 2 / sine if sine else 0, abs(own.turn) > np.pi
        )
        paths.append(np.append(side.points(), own.end))
    return paths


@lru_cache(maxsize=2)
def _layers_in(data: bytes) -> dict[str, int]:
    from pima.read.toolkit.dxf import drawn_layers

    with suppress(Refusal):  # the verdict says why
        return drawn_layers(Source("", data))
    return {}


def _layers(bench: Bench, trial: Trial) -> list[dict[str, Any]]:
    """What each layer is used as: what the job says, or else what Pima took."""
    values = stated(bench)
    file = str(value_at(values, ("scheme", "file")) or "")
    data = next((data for name, data in _drawings(bench).items() if file and names_file(file, name)), None)
    counts = _layers_in(data) if data else {}
    taken, roads = (
        {own.casefold() for own in entries_at(values, f"scheme.{key}", str)} for key in ("layers", "road_layers")
    )
    if not taken and trial.job and (drawing := trial.job.design.drawing):
        taken = {stroke.layer.casefold() for stroke in drawing.strokes}
    uses = dict.fromkeys(taken, "boundaries") | dict.fromkeys(roads, "roads")
    return [{"name": name, "lines": count, "use": uses.get(name.casefold(), "none")} for name, count in counts.items()]


def choose_drawing(bench: Bench, file: str) -> None:
    """With no name, the job has no drawing. One drawing's layers are not another's."""
    if file and file not in _drawings(bench):
        raise refusal("no-such-file", f"{file} is not among the job's drawings.")
    with bench.changing(f"Take the scheme from {file}" if file else "Use no drawing") as change:
        for key, value in (("layers", None), ("road_layers", None), ("file", file or None)):
            change.job.set(f"scheme.{key}", value)


def use_layer(bench: Bench, layer: str, use: str) -> None:
    with bench.lock:
        uses = {own["name"]: own["use"] for own in _layers(bench, bench.trial())}
        if layer not in uses or use not in _USES:
            raise refusal("no-such-layer", f'The drawing has no lines on a layer "{layer}".')
        uses[layer] = use
        if "boundaries" not in uses.values():
            raise refusal("no-plots", "One layer at least must hold the plots' boundaries.")
        with bench.changing(f"Change the use of layer {layer}") as change:
            for own, key in _USES.items():
                if key:
                    change.job.set(f"scheme.{key}", [name for name in uses if uses[name] == own] or None)


def scheme_view(bench: Bench, trial: Trial) -> dict[str, Any]:
    values, result = stated(bench), trial.result
    file = str(value_at(values, ("scheme", "file")) or "")
    view = {
        "drawings": (drawings := list(_drawings(bench))),
        "file": next((name for name in drawings if file and names_file(file, name)), file),
        "layers": _layers(bench, trial),
        "summary": next((own.message for own in result.findings if own.code == "scheme"), "") if result else "",
        "constructions": _constructions(values, trial),
    }
    return view | (_placing(result) if result else {})


def _constructions(values: dict[str, Any], trial: Trial) -> list[dict[str, Any]]:
    """Each as it is stated, and in the computation file's words once the job computes."""
    rows: list[dict[str, Any]] = [
        {"kind": kind, "number": number, "title": _made_by(entry), "points": []}
        for kind in CONSTRUCTIONS
        for number, entry in enumerate(entries_at(values, kind))
    ]
    if not (trial.job and (result := trial.result)):
        return rows
    for row, step in zip(rows, trial.job.design.steps, strict=False):
        if own := [one for one in result.cadastre.derivations if one.source == step.source]:
            row["title"] = "; ".join(derivation.title for derivation in own)
            row["points"] = list(dict.fromkeys(leg.end_name for derivation in own for leg in derivation.legs))
            row["check"] = "agrees" if all(proof.agrees for one in own for proof in one.proofs) else "OUT"
    return rows


def _made_by(entry: dict[str, Any]) -> str:
    made = next((entry[key] for key in ("name", "corner", "corners", "parent", "names") if key in entry), "")
    return ", ".join(map(str, made)) if isinstance(made, list) else str(made)


def _placing(result: Result) -> dict[str, Any]:
    from pima.output.sheets.design import placing_data
    from pima.output.sheets.parcels import consistency

    rays, checks = placing_data(result), consistency(result)
    found = {own.name for own in result.cadastre.placings}
    return {
        "stations": [{"name": own["name"], "table": table_of(own["table"])} for own in rays.values["stations"]]
        if rays
        else [],
        "placings": checks and table_of(checks.values["placing"]),
        "tolerance": Lengths(result.job.coordinate_unit).fine_words(result.job.settings.cadastre.placing_m),
        "unplaced": [own.name for own in result.cadastre.theoreticals if own.required and own.name not in found],
    }

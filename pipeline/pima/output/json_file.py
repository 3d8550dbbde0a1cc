"""results.json. `schemas/results.schema.json` describes it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np
import orjson

from pima.model.angles import ARCSEC, DEGREE
from pima.model.corrections import Correction
from pima.model.gnss import FrameFit, Term
from pima.model.results import Check, Result, Role, Statistics, Suspect, WhatIf
from pima.model.traverse import TraverseVerdict
from pima.model.verdict import Evidence
from pima.output.headline import check_marks, height_marks
from pima.output.json_cadastre import cadastre_records
from pima.output.json_levels import level_records
from pima.output.records import Columns, determined, line_columns, observation_columns
from pima.output.text_rows import Cells, as_json, chunks, join_rows
from pima.version import __version__

FORMAT_VERSION = 1
_TERMS = {"shift_north": 1.0, "shift_east": 1.0, "swing_arcsec": ARCSEC, "scale_ppm": 1e-6, "shift_height": 1.0}
_TERMS |= {"northward_tilt_ppm": 1e-6, "eastward_tilt_ppm": 1e-6}


def write_json(result: Result, file: BinaryIO) -> None:
    """The long lists are streamed, a record to a line. A number that is not known is null."""
    head = orjson.dumps(summary(result), option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY)
    file.write(head.removesuffix(b"\n}"))
    for key, columns_of in (("points", _point_columns), ("observations", observation_columns), ("lines", line_columns)):
        file.write(f',\n  "{key}": ['.encode())
        for number, records in enumerate(_records(columns_of(result))):
            file.write((records if number else records.removeprefix(",")).encode())
        file.write(b"\n  ]")
    file.write(b"\n}\n")


def _records(columns: Columns) -> Iterator[str]:
    """A chunk at a time, each record after a comma. The figures of an ellipse are nested."""
    ellipse: Columns = {key: columns.pop(key) for key in ("major", "minor", "bearing") if key in columns}
    for rows in chunks(len(next(iter(columns.values())))):
        parts = [",\n    ", *_members(columns, rows)]
        if ellipse:
            shapes = join_rows([*_members(ellipse, rows), "}\n"], rows.stop - rows.start).splitlines()
            parts += [',"ellipse":', np.where(ellipse["major"][rows] >= 0, np.array(shapes, object), "null").tolist()]
        yield join_rows([*parts, "}"], rows.stop - rows.start)


def _members(columns: Columns, rows: slice) -> Iterator[Cells]:
    for number, (key, values) in enumerate(columns.items()):
        yield f'{"," if number else "{"}"{key}":'
        yield as_json(values[rows])


def summary(result: Result) -> dict[str, Any]:
    job = result.job
    return {
        "format_version": FORMAT_VERSION,
        "program": f"Pima {__version__}",
        "title": job.title,
        "crs": job.settings.crs if job.grid else None,
        "status": result.status,
        "verdict": asdict(result.verdict),
        "datum_untested": {"plan": _untested(result.plan_evidence), "heights": _untested(result.height_evidence)},
        "statistics": statistics_record(result.statistics[0]),
        "height_statistics": next(map(statistics_record, result.statistics[1:]), None),
        "findings": [asdict(finding) for finding in result.findings],
        "suspects": [_suspect(suspect) for suspect in result.suspects],
        "corrections": [_correction(own) for own in job.corrections],
        "without_suspects": [_what_if(own, result.survey.marks.names) for own in result.what_ifs],
        "control_tests": [asdict(test) for test in result.control_tests],
        "traverses": [traverse_record(verdict, result.survey.marks.names) for verdict in result.traverses],
        "level_lines": level_records(result),
        "rtk_fits": [_frame_fit(fit) for fit in result.frame_fits],
        "baseline_loops": [asdict(loop) | {"ppm": loop.ppm} for loop in result.loops],
        "method": job.settings.adjustment.method,
        **cadastre_records(result.cadastre),
        "checks": [_check(check) for check in result.checks],
        "undetermined": result.coordinates.name[result.coordinates.role == Role.UNDETERMINED].tolist(),
        "instrument_comparison": [asdict(check) for check in result.instrument_checks],
        "files": [{"name": file.name, "format": file.format, "sha256": file.sha256} for file in job.files],
    }


def statistics_record(statistics: Statistics) -> dict[str, Any]:
    return {
        "observations": statistics.observations,
        "unknowns": statistics.unknowns,
        "defect": statistics.defect,
        "redundancy": statistics.redundancy,
        "square_sum": statistics.square_sum,
        "variance_factor": statistics.variance_factor,
        "ellipse_multiplier": statistics.ellipse_multiplier,
        "covariance_trace": statistics.covariance_trace,
        "iterations": statistics.iterations,
        "scale_ppm": statistics.scale and statistics.scale[0] * 1e6,
        "scale_sd_ppm": statistics.scale and statistics.scale[1] * 1e6,
        "variance_components": [
            {
                "kind": own.kind.key,
                "observations": own.count,
                "redundancy": own.redundancy,
                "variance_factor": own.variance_factor,
                "suggested_sd": own.suggested_sd / (DEGREE if own.kind.is_angular else 1),
            }
            for own in statistics.components
        ],
    }


def _point_columns(result: Result) -> Columns:
    points = result.coordinates.take(determined(result))
    plain = ("name", "role", "north", "east", "height", "sd_north", "sd_east", "sd_height", "description")
    columns = {name: getattr(points, name) for name in (*plain, "major", "minor")}
    signed = result.plan_evidence or result.height_evidence
    marks = {
        "checked": check_marks(result, True, False, None),
        "height_checked": height_marks(result, True, False, None),
        "signed": signed.signed if signed else np.zeros(len(result.coordinates), bool),
    }
    return columns | {"bearing": points.bearing / DEGREE} | {key: own[determined(result)] for key, own in marks.items()}


def _untested(evidence: Evidence | None) -> tuple[str, ...] | None:
    return evidence.loose_datum if evidence else None


def _suspect(suspect: Suspect) -> dict[str, Any]:
    record = asdict(suspect)
    record["estimated_error"] /= DEGREE if record.pop("angular") else 1
    record["explanation"] += f" {record.pop('advice')}"
    return record


def _correction(own: Correction) -> dict[str, Any]:
    record = {"source": f"{own.file}:{own.line}", "last_line": own.last_line, "key": own.key, "subject": own.subject}
    return record | {"booked": own.booked or None, "value": own.value, "reason": own.reason}


def _frame_fit(fit: FrameFit) -> dict[str, Any]:
    terms = fit.terms.copy()
    terms[Term.SWING : Term.HEIGHT] = np.angle(fit.gradient), abs(fit.gradient) - 1
    record: dict[str, Any] = {"frame": fit.name, "method": fit.method}
    record |= {"centre_north": fit.centre.real, "centre_east": fit.centre.imag}
    for (key, unit), value, sd in zip(_TERMS.items(), terms.tolist(), fit.sds.tolist(), strict=True):
        record |= {key: value / unit if sd == sd else None, f"sd_{key}": sd / unit}
    return record


def _check(check: Check) -> dict[str, Any]:
    unit = DEGREE if check.measure == "angle" else 1.0
    return asdict(check) | {"worst": check.worst / unit, "limit": check.limit / unit, "passes": check.passes}


def _what_if(own: WhatIf, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        "title": own.title,
        "variance_factor": own.variance_factor,
        "redundancy": own.redundancy,
        "passes": bool(own.passes),
        "points": dict(zip((names[point] for point in own.points), own.coordinates.tolist(), strict=True)),
    }


def traverse_record(verdict: TraverseVerdict, names: tuple[str, ...]) -> dict[str, Any]:
    traverse = verdict.traverse
    route, misclosure = [names[point] for point in traverse.route], traverse.misclosure

    def in_arcsec(angle: float | None) -> float | None:
        return None if angle is None else angle / ARCSEC

    return {
        "route": route,
        "shape": traverse.shape,
        "length": traverse.length,
        "angular_misclosure_arcsec": in_arcsec(traverse.sheet.misclosure),
        "angular_allowance_arcsec": in_arcsec(verdict.allowance),
        "misclosure_north": None if misclosure is None else misclosure.real,
        "misclosure_east": None if misclosure is None else misclosure.imag,
        "ratio": traverse.ratio,
        "meets_standard": verdict.meets_linear,
        "swing": None if traverse.swing is None else traverse.swing / DEGREE,
        "scale": traverse.scale,
        "bearings": np.degrees(traverse.sheet.bearings).tolist(),
        "lengths": traverse.lengths.tolist(),
        "methods": {
            rule: {name: [z.real, z.imag] for name, z in zip(route[1:-1], places[1:-1].tolist(), strict=True)}
            for rule, places in traverse.methods.items()
        },
        "rms_shift_from_least_squares": {own.rule: own.rms_shift for own in verdict.comparisons[:-1]},
    }

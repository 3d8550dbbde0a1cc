"""What was left out, corrected, accepted or assumed, so that a checker can follow the figures from the field notes."""

from pima.model.corrections import Correction
from pima.model.findings import Finding, listing, thinned
from pima.model.results import Result
from pima.model.settings import Accept, Exclude, Setup
from pima.output.figures import Lengths, fixed
from pima.output.layout import Grid, Row, Sheet, lengths_of
from pima.output.sheets.opening import why_not_passed

# The findings that are part of the record, by their codes. All the others are for the surveyor, in review.html.
_LEFT_OUT = "cancelled bad-set not-fixed point-left-out parcel-left-out undetermined keyed-not-held placeholder-height"
_CORRECTED = (
    "atmosphere weather-applied file-scale file-sea-level file-curvature file-refraction prism-constant leica-prism "
    "reflectorless offset-assumed multiplier constant-added negated inverted-staff local-attraction new-zero "
    "face-unknown"
)
_ASSUMED = (
    "crs-missing grid-unverified office-control archived-control control-twice datum-shifts datum-unchecked mirror "
    "magnetic-bearings height-assumed height-not-carried no-height mean-height ellipsoidal-heights rtk-projected "
    "rtk-not-fitted rtk-heights precision-assumed precision-estimated outside-fit fit-unchecked beacon-adopted "
    "placing-unchecked"
)
_MOST_OF_A_KIND = 100


def record(result: Result) -> Sheet | None:
    settings, length, told = result.job.settings, lengths_of(result), set(why_not_passed(result))

    def said(codes: str) -> dict[str, object]:
        chosen: list[Finding] = [own for own in result.findings if own.code in codes.split() and own not in told]
        kept, more = thinned(chosen, _MOST_OF_A_KIND)
        # A place in the job file means nothing to a checker.
        places = ("" if own.source.startswith(result.job.job_file) else own.place for own in kept)
        return {"facts": [(own.message, place) for own, place in zip(kept, places, strict=True)], "more": more}

    renamed = [own.message for own in result.findings if own.code == "alias"]
    parts = [
        {"heading": heading, "table": Grid(heads, rows).without_empty_columns() if rows else None} | said(codes)
        for heading, heads, rows, codes in (
            ("Left out", ["<What", "<Field book", "<Reason"], list(map(exclusion_row, settings.exclude)), _LEFT_OUT),
            (
                "Corrected",
                ["<Taken as", "<Field book", "<As booked", "<Reason"],
                [*(setup_row(own, length) for own in settings.setup), *map(_correction, result.job.corrections)],
                _CORRECTED,
            ),
            ("Accepted unchecked", ["<What", "<Reason"], list(map(acceptance_row, settings.accept)), ""),
            ("Assumed", [], [], _ASSUMED),
        )
    ]
    shown = [own for own in parts if own["table"] or own["facts"]]
    values = {"parts": shown, "renamed": " ".join(renamed)}
    return Sheet("record", "Exclusions, corrections and assumptions", values) if shown or renamed else None


def _lines(file: str | None, first: int, last: int | None) -> str:
    span = f"lines {first}–{last}" if last and last > first else f"line {first}" if first else ""
    return f"{file or ''} {span}".strip()


def exclusion_row(entry: Exclude) -> Row:
    if entry.control:
        held = f"The given {entry.kind.replace('_', ' ') if entry.kind else 'values'} of control point {entry.control}"
        return Row([held, "", entry.reason])
    kind = entry.kind.replace("_", " ").replace("rtk", "RTK") if entry.kind else "observations"
    ends = f" from {entry.station}" * bool(entry.station) + f" to {entry.target}" * bool(entry.target)
    booked = f": {entry.was}" if entry.was and not ends else ""
    return Row([f"The {kind}{ends}{booked}", _lines(*entry.lines), entry.reason])


def _correction(own: Correction) -> Row:
    taken = f"{own.subject[0].upper()}{own.subject[1:]}: {own.value}"
    return Row([taken, _lines(own.file, own.line, own.last_line), own.booked or "None", own.reason])


def setup_row(entry: Setup, length: Lengths) -> Row:
    changes = {
        "station": entry.station,
        "target": entry.target,
        "instrument height": None if entry.instrument_height is None else length.words(entry.instrument_height),
        "target height": None if entry.target_height is None else length.words(entry.target_height),
    }
    constants = {"prism constant": entry.prism_constant_mm, "absolute prism constant": entry.absolute_prism_constant_mm}
    changes |= {name: f"{fixed(mm, 1, sign=True)} mm" for name, mm in constants.items() if mm is not None}
    words = listing(f"{name} {value}" for name, value in changes.items() if value is not None)
    place = _lines(entry.file, entry.line, entry.last_line) + ", to the end of that setup" * (entry.last_line is None)
    return Row([words[:1].upper() + words[1:], place.lstrip(", "), entry.was or "", entry.reason or "None is given"])


def acceptance_row(entry: Accept) -> Row:
    return Row([listing([*entry.points, *["The datum"] * entry.datum], len(entry.points) + 1), entry.reason])

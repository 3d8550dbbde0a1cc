"""RTK: the bases and equipment, the fit to the old beacons, and repeat visits. And baselines, with their loops."""

import datetime

import numpy as np

from pima.model.angles import DEGREE, dms
from pima.model.findings import place_words
from pima.model.gnss import Fix, FrameFit, Term
from pima.model.observations import POSITIONS
from pima.model.results import Result
from pima.model.table import Floats, Ints
from pima.output.figures import fixed, seconds
from pima.output.layout import Grid, Row, Sheet, field_note, lengths_of

_MOST_ROWS = 2000
_METHODS = {
    "similarity": "Similarity: shift, swing and scale",
    "shift-and-swing": "Shift and swing; lengths are kept",
    "shift": "Shift only",
    "none": "None: the receiver's values stand",
}


class _Visits:
    """A row for each RTK position."""

    def __init__(self, result: Result) -> None:
        own = result.survey.observations
        self.rows = np.flatnonzero(own.kind == POSITIONS[0])
        self.own = own.take(self.rows)
        self.fixes = result.job.sightings.take(self.own.sighting)
        by_sighting = np.full((len(result.job.sightings), 3), np.nan)
        for axis, kind in enumerate(POSITIONS):
            by_sighting[own.sighting[own.kind == kind], axis] = result.residuals.residual[own.kind == kind]
        self.gaps: Floats = -by_sighting[self.own.sighting]  # as fitted, minus the final value

    def by_point(self, chosen: np.ndarray) -> Ints:
        rows = np.flatnonzero(chosen)
        return rows[np.lexsort((self.fixes.time[rows], self.own.target[rows]))]


def rtk(result: Result) -> Sheet | None:
    if not result.frame_fits:
        return None
    visits, marks = _Visits(result), result.survey.marks
    target, is_new = visits.own.target, ~marks.known_in_plan[visits.own.target]
    repeated = visits.by_point(is_new & (np.bincount(target)[target] > 1))
    values = {
        "equipment": list(dict.fromkeys(words for file in result.job.files for words in file.equipment)),
        "bases": _bases(result),
        "sessions": _sessions(result, visits),
        "fits": [_fit(result, visits, frame, fit) for frame, fit in enumerate(result.frame_fits)],
        "repeats": _repeats(result, visits, repeated[:_MOST_ROWS]),
        "left_out": max(len(repeated) - _MOST_ROWS, 0),
        "once": int((is_new & (np.bincount(target)[target] == 1)).sum()),
        "minutes": f"{result.job.settings.gnss.revisit_minutes:g}",
        "has_placings": bool(result.cadastre.placings),
    }
    return Sheet("rtk", "RTK survey", values)


def _when(time: float, form: str = "%Y-%m-%d %H:%M") -> str:
    if not np.isfinite(time):
        return ""
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=time)
    return moment.strftime(form if moment.year > 1970 else "%H:%M")


def _bases(result: Result) -> Grid:
    length = lengths_of(result)

    def angle(degrees: float, letters: str) -> str:
        return f"{dms(abs(degrees) * DEGREE, 5)} {letters[int(degrees < 0)]}"

    rows = [
        Row(
            [
                own.name,
                angle(own.latitude, "NS"),
                angle(own.longitude, "EW"),
                length(own.height),
                length(own.antenna_height),
                place_words(own.source),
            ]
        )
        for file in result.job.files
        for own in file.bases
    ]
    heads = ["<Base", "<Base latitude", "<Base longitude", "Antenna above ellipsoid", "Above mark", "<Field file"]
    return Grid(heads, rows[:_MOST_ROWS]).without_empty_columns()


def _sessions(result: Result, visits: _Visits) -> Grid:
    rows, length = [], lengths_of(result)
    for session in np.unique(visits.own.session)[:_MOST_ROWS].tolist():
        own = visits.fixes.take(visits.own.session == session)
        heights = np.unique(own.target_height[own.target_height > 0].round(3))
        cells = [
            place_words(own.source(0)),
            own.base[0],
            *(_when(pick(own.time)) for pick in (np.fmin.reduce, np.fmax.reduce)),
            fixed(len(own), 0),
            fixed(int(np.isin(own.solution, (Fix.FLOAT, Fix.SINGLE)).sum()), 0),
            ", ".join(map(length, heights[:4])) + " …" * (len(heights) > 4),
        ]
        rows.append(Row(cells))
    return Grid(
        ["<Session from", "<Base", "<First", "<Last", "Positions", "Not fixed", "Antenna"], rows
    ).without_empty_columns()


def _remark(result: Result, visits: _Visits, row: int) -> str:
    own, solution = visits.own, visits.fixes.solution[row]
    name = result.survey.marks.names[own.target[row]]
    if any(s.source == own.source(row) or (s.kind, s.station) == ("control", name) for s in result.suspects):
        return "SUSPECT"
    if own.excluded[row]:
        return "excluded"
    if solution != Fix.FIXED:
        return f"{solution}, not used" if own.idle[row] else str(solution)
    return "same visit" * bool(own.visit[row] != row)


def _fit(result: Result, visits: _Visits, frame: int, fit: FrameFit) -> dict[str, object]:
    length, own, marks = lengths_of(result), visits.own, result.survey.marks

    def term(which: Term, times: float, decimals: int, unit: str) -> str:
        return f"{fixed(fit.terms[which] * times, decimals, sign=True)} ± {fit.sds[which] * times:.{decimals}f} {unit}"

    per, unit = 1 / length.unit.metres, length.unit.symbol
    figures = [("Fit", _METHODS[fit.method])]
    if fit.method != "none":
        figures.append(("About the point", "N {}, E {}".format(*length.pair(fit.centre))))
        figures.append(("Shift", f"N {term(Term.NORTH, per, 3, unit)}, E {term(Term.EAST, per, 3, unit)}"))
    if np.isfinite(fit.terms[Term.SWING]):
        figures.append(
            (
                "Swing, clockwise",
                f"{seconds(float(np.angle(fit.gradient)))} ± {seconds(fit.sds[Term.SWING], sign=False)}",
            )
        )
    if np.isfinite(fit.terms[Term.SCALE]):
        figures.append(("Scale", f"{abs(fit.gradient):.7f} ± {fit.sds[Term.SCALE] * 1e6:.1f} ppm"))
    if np.isfinite(fit.terms[Term.HEIGHT]):
        figures.append(("Shift in height", term(Term.HEIGHT, per, 3, unit)))
    if np.isfinite(fit.terms[Term.TILT_NORTH]):
        tilts = (term(which, 1e6, 0, "ppm") for which in (Term.TILT_NORTH, Term.TILT_EAST))
        figures.append(("Tilt", "northwards {}, eastwards {}".format(*tilts)))
    rows = []
    for row in visits.by_point((own.frame == frame) & marks.known[own.target].any(axis=1))[:_MOST_ROWS].tolist():
        point, remark = own.target[row], _remark(result, visits, row)
        gaps = np.where(marks.known[point], visits.gaps[row], np.nan)
        cells = [
            marks.names[point],
            *length.pair(complex(visits.fixes.rtk_north[row], visits.fixes.rtk_east[row])),
            *length.pair(complex(*np.where(marks.known[point], marks.given[point], np.nan)[:2])),
            *(length.fine(gap, sign=True) for gap in gaps),
            field_note(result, own, row),
            remark,
        ]
        rows.append(Row(cells, "flagged" * (remark == "SUSPECT")))
    heads = ["<Old beacon", "Receiver N", "Receiver E", "Given N", "Given E", "ΔN", "ΔE", "ΔH", "<Field file", "<"]
    return {"name": fit.name, "figures": figures, "table": Grid(heads, rows).without_empty_columns()}


def _repeats(result: Result, visits: _Visits, chosen: Ints) -> Grid:
    length, own, points, rows = lengths_of(result), visits.own, result.least_squares, []
    places = points.places
    for before, row in zip([-1, *chosen.tolist()], chosen.tolist(), strict=False):
        point, remark = own.target[row], _remark(result, visits, row)
        is_first = before < 0 or own.target[before] != point
        cells = [
            points.name[point] if is_first else "",
            _when(visits.fixes.time[row]),
            *length.pair(places[point] + complex(*visits.gaps[row, :2])),
            *(length.fine(gap, sign=True) for gap in visits.gaps[row]),
            field_note(result, own, row),
            remark,
        ]
        rows.append(Row(cells, "flagged" * (remark == "SUSPECT")))
    heads = ["<Point", "<Time", "Fitted N", "Fitted E", "ΔN", "ΔE", "ΔH", "<Field file", "<"]
    return Grid(heads, rows).without_empty_columns()


def baselines(result: Result) -> Sheet | None:
    own = result.job.sightings.take(np.isfinite(result.job.sightings.delta_x))
    if not len(own):
        return None
    length = lengths_of(result)
    columns = (own.delta_x, own.delta_y, own.delta_z, own.delta_north, own.delta_east, own.delta_height)
    vectors = [
        Row(
            [
                f"{own.station[row]} – {own.target[row]}",
                *(length(part[row], 4) for part in columns),
                field_note(result, own, row),
            ]
        )
        for row in range(min(len(own), _MOST_ROWS))
    ]
    loops = [
        Row(
            [
                " – ".join(loop.route),
                length(loop.length, 0),
                *(length.fine(part, sign=True) for part in (loop.north, loop.east, loop.height)),
                fixed(loop.ppm, 1),
            ]
        )
        for loop in result.loops
    ]
    values = {
        "vectors": Grid(["<Baseline", "dX", "dY", "dZ", "ΔN", "ΔE", "ΔH", "<Field file"], vectors),
        "loops": Grid(["<Loop", "Length", "North", "East", "Height", "ppm"], loops),
        "geoid": result.job.settings.gnss.geoid,
    }
    return Sheet("baselines", "GNSS baselines", values)

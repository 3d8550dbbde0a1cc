"""A candidate cause put into the surveyor's words, with the slip that would explain it."""

from dataclasses import replace

import numpy as np

from pima.check.blunders.mending import is_levelled, pointings_of, renamed, set_to, staff_slip, undone
from pima.check.blunders.search import Candidate
from pima.check.blunders.slips import FITS_SIGMAS, Slip, angle_slip, length_slip
from pima.check.blunders.systematic import explain_systematic
from pima.check.blunders.trials import Blame, Case, Trial
from pima.check.blunders.visits import explain_base, explain_visit
from pima.model.angles import ARCSEC, DEGREE, dms, signed
from pima.model.findings import length_words, lengths_in, place_words, toml_text
from pima.model.observations import AXES, COORDINATES, HEIGHT, HORIZONTAL_ANGLES, LENGTHS, Kind, plan_of
from pima.model.results import Suspect

_TALLEST_POLE = 6.0
_SWAPPED = "It fits with its northing and easting swapped."
_DISTURBED = "The mark may be disturbed, or its value mistyped."
_REASON = 'reason = "Does not fit the other observations"  # put your own reason here'


def explain(case: Case, candidate: Candidate) -> Suspect:
    cause, trial = candidate.cause, candidate.trial
    if cause.blame is Blame.CONTROL:
        return _control(case, trial, cause.point)
    if cause.blame is Blame.BASE:
        return explain_base(case, trial, cause.setup)
    if not cause.rows:
        return explain_systematic(case, trial, cause)
    rows = np.array(cause.rows)
    errors, sds = np.array([candidate.estimate]).T if candidate.estimate else trial.predict(rows)[:2]
    return _Observation(case, trial, rows.tolist(), errors.tolist(), (sds * trial.roughness).tolist()).suspect()


def explain_as_reference(case: Case, candidate: Candidate) -> Suspect | None:
    """A control point that one ray alone sights cannot be freed, yet an error in it looks just like one in that ray."""
    trial, rows = candidate.trial, candidate.cause.rows
    whole, marks, own = trial.whole.observations, trial.whole.marks, case.network.observations
    if len(rows) != 1 or whole.kind[rows[0]] not in HORIZONTAL_ANGLES:
        return None
    station = whole.station[rows[0]]
    for point, sense in ((whole.target[rows[0]], 1), (whole.backsight[rows[0]], -1)):
        uses = ((own.station == point) | (own.target == point) | (own.backsight == point)) & (own.sighting >= 0)
        if point not in case.control or uses.sum() != 1:
            continue
        error, sd = candidate.estimate or (float(values[0]) for values in trial.predict(np.array(rows))[:2])
        given, place = plan_of(marks.given)[point], plan_of(trial.solution.state.coordinates)[station]
        turn = np.angle((1j * given.conjugate() - place) / (given - place))
        swapped = abs(signed(turn - sense * error)) < FITS_SIGMAS * sd * trial.roughness
        name, source = marks.names[point], marks.sources[point]
        across = abs(given - place) * float(np.sin(min(abs(error), np.pi / 2)))
        text = (
            f"Control point {name} ({place_words(source)}) is about {length_words(across)} off the one ray "
            f"that sights it, from {marks.names[station]}. {_SWAPPED if swapped else _DISTURBED}"
        )
        return Suspect("control", name, name, source, across, text, slip="axes-swapped" * bool(swapped))
    return None


def _angle_words(angle: float) -> str:
    size = abs(angle)
    return f"{size / ARCSEC:.0f}″" if size < 120 * ARCSEC else dms(size).removeprefix("0° ").removeprefix("0")


class _Observation:
    """One observation, or the angle and distance of one sighting."""

    def __init__(self, case: Case, trial: Trial, rows: list[int], errors: list[float], sds: list[float]) -> None:
        self._job, self._trial, self._rows, self._errors, self._sds = case.job, trial, rows, errors, sds
        self._case = case
        self._own, self._names = trial.whole.observations, trial.whole.marks.names
        self._row, self._kind = rows[0], Kind(trial.whole.observations.kind[rows[0]])

    def suspect(self) -> Suspect:
        own, row, kind = self._own, self._row, self._kind
        if own.is_position[row]:
            return explain_visit(self._case, self._trial, self._rows, self._errors, self._exclusion())
        slip = self._wrong_target() or (self._slip() if len(self._rows) == 1 else None)
        what = self._trial.whole.describe(row)
        page = f", page {own.page[row]}" * bool(own.page[row])
        place = f"{own.file[row]} line {own.line[row]}{page}" if own.line[row] else own.file[row]
        joint = " and its repeat " if len(set(own.kind[self._rows])) == 1 else " and its distance "
        sizes = joint.join(self._size(k) for k in range(len(self._rows)))
        text = f"{what[0].upper()}{what[1:]} ({place}) is {sizes}. {slip.words if slip else ''}".strip()
        ends = self._names[own.station[row]], self._names[own.target[row]]
        found = Suspect(kind.key, *ends, own.source(row), self._errors[0], text, self._exclusion(), kind.is_angular)
        return replace(found, slip=slip.name, correction=slip.correction) if slip else found

    def _size(self, k: int) -> str:
        kind, error = Kind(self._own.kind[self._rows[k]]), self._errors[k]
        sense = ("long", "short") if kind in LENGTHS else ("large", "small")
        size = _angle_words(error) if kind.is_angular else length_words(error)
        if kind in LENGTHS:  # the value that would fit is in the book's unit
            with lengths_in(self._job.length_unit_of(self._own.file[self._rows[k]])):
                size = size if (booked := length_words(error)) == size else f"{size} ({booked})"
        return f"about {size} too {sense[error < 0]}"

    def _exclusion(self) -> str:
        own, row = self._own, self._row
        target = toml_text(self._names[own.target[row]])
        if self._kind in COORDINATES:
            return f"[[exclude]]\ncontrol = {target}\n{_REASON}"
        if own.sighting[row] < 0:
            return ""
        lines = f"-{own.last_line[row]}" * bool(own.last_line[row] > own.line[row])
        sightings, at = self._job.sightings, own.sighting[row]
        entry = [f"source = {toml_text(own.source(row) + lines)}"]
        entry += [f"station = {toml_text(sightings.station[at])}"] * (not own.is_position[row])
        entry += [
            f"target = {toml_text(sightings.target[at])}",
            *[f'kind = "{self._kind.key}"'] * (len(self._rows) == 1),
        ]
        return "\n".join(["[[exclude]]", *entry, _REASON])

    def _wrong_target(self) -> Slip | None:
        """Every value of the sighting that was left out must fit one other point."""
        own, row = self._own, self._row
        if self._kind not in (*HORIZONTAL_ANGLES, *LENGTHS):
            return None
        places = plan_of(self._trial.solution.state.coordinates)
        lines = places - places[own.station[row]]
        booked = lines[own.target[row]]
        lever = np.maximum(np.abs(lines), 1e-3)
        misfit = np.zeros(len(lines))
        error_of = dict(zip(self._rows, zip(self._errors, self._sds, strict=True), strict=True))
        together = np.flatnonzero((own.sighting == own.sighting[row]) & own.of_kind(*HORIZONTAL_ANGLES, *LENGTHS))
        for other in together.tolist():
            error, sd = error_of.get(other, (0.0, 2 * own.sd[other]))
            if own.kind[other] in LENGTHS:
                misfit += ((np.abs(lines) - abs(booked) - error) / (2 * sd + 2e-3 * abs(error))) ** 2
            else:
                slack = 2 * sd * np.maximum(abs(booked) / lever, 1) + 2 * ARCSEC
                misfit += (signed(np.angle(lines) - np.angle(booked) - error) / slack) ** 2
        # In a big network some distant point lies on any ray, so only the neighbours are considered.
        near = np.argsort(np.nan_to_num(np.abs(lines), nan=np.inf))[1:40]
        near = near[(near != own.target[row]) & np.isfinite(misfit[near])]
        if not len(near) or abs(self._errors[0]) < 30 * self._sds[0]:
            return None
        best = int(near[np.argmin(misfit[near])])
        words = f"It fits {self._names[best]}, so it may be booked to the wrong target name."
        if not misfit[best] < FITS_SIGMAS**2:
            return None
        if own.sighting[row] < 0:
            return Slip("wrong-target", words)
        rows = np.unique(np.concatenate([pointings_of(self._job, own, other)[1] for other in together.tolist()]))
        return Slip("wrong-target", words, correction=renamed(self._job, rows, self._names[best]))

    def _slip(self) -> Slip | None:
        own, row, kind, error, sd = self._own, self._row, self._kind, self._errors[0], self._sds[0]
        job, at, single = self._job, own.sighting[row], own.pointings[row] == 1
        unit = job.length_unit_of(own.file[row])
        if own.trigonometric[row] or kind is Kind.ZENITH:
            return self._height_slip()
        if kind.is_angular:
            booked = float(getattr(job.sightings, kind.key)[at]) if at >= 0 else own.measured[row]
            slip = angle_slip(booked, job.settings.units.angle_unit, error, sd, digits=bool(single))
            return undone(job, own, row, slip)
        if is_levelled(job, own, row):
            return staff_slip(job, own, row, error, sd)
        to_booked = own.measured[row] / own.value[row] if kind in LENGTHS else 1.0
        slip = length_slip(own.measured[row], unit, error * to_booked, sd * to_booked, feet=kind not in COORDINATES)
        return undone(job, own, row, slip)

    def _height_slip(self) -> Slip | None:
        own, row, job = self._own, self._row, self._job
        places = plan_of(self._trial.solution.state.coordinates)
        reach = max(
            float(np.nan_to_num(own.reach[row], nan=abs(places[own.target[row]] - places[own.station[row]]))), 0.1
        )
        lever = -reach if self._kind is Kind.ZENITH else 1.0
        error, sd = self._errors[0] * lever, self._sds[0] * abs(lever)
        height, unit = own.target_height[row] + error, job.length_unit_of(own.file[row])
        used = np.unique(job.sightings.target_height)
        used = used[np.abs(used - height) < FITS_SIGMAS * sd]
        words = "A target height of {:.2f} " + unit.symbol + " would fit, so the target height may be wrong."
        if np.ptp(own.target[self._case.at_setup(own, job.sightings.setup[own.sighting[row]])]) == 0:
            instrument = (own.instrument_height[row] - error) / unit.metres
            words += f" So would an instrument height of {instrument:.2f} {unit.symbol}." * bool(instrument > 0)

        def pole(true: float) -> Slip:
            entries = set_to(job, pointings_of(job, own, row)[1], "target_height", true)
            return Slip("target-height", words.format(true / unit.metres), correction=entries)

        if len(used):
            return pole(used[np.argmin(np.abs(used - height))])
        zenith = job.sightings.zenith[own.sighting[row]]
        turn = (1 if zenith < np.pi else -1) * (self._errors[0] if self._kind is Kind.ZENITH else -error / reach)
        possible = -FITS_SIGMAS * sd < height < _TALLEST_POLE
        if np.isfinite(zenith) and not (possible and abs(turn) < DEGREE and sd / reach > 3 * ARCSEC):
            slip = angle_slip(zenith, job.settings.units.angle_unit, turn, sd / reach, digits=not possible)
            if slip:
                return undone(job, own, row, replace(slip, words=f"A zenith angle of {slip.words}"))
        return pole(round(max(height, 0) / unit.metres, 2) * unit.metres) if possible else None


def _control(case: Case, trial: Trial, point: int) -> Suspect:
    marks, unit = trial.whole.marks, case.job.coordinate_unit
    axes = [axis for axis in case.network.axes if marks.known[point, axis]]
    given, found = marks.given[point], trial.solution.state.coordinates[point]
    at = np.array([point])
    covariance = trial.fit.cofactors.of_points(at, at)[0][np.ix_(axes, axes)] * trial.roughness**2
    weight = np.linalg.inv(covariance + 1e-8 * np.eye(len(axes)))
    gap = (given - found)[axes]

    def fits(rest: np.ndarray) -> bool:
        return bool(rest @ weight @ rest < FITS_SIGMAS**2 + 2 * len(axes))

    slip = None
    if axes[:2] == [0, 1] and fits((given[[1, 0, 2]] - found)[axes]):
        slip = Slip("axes-swapped", _SWAPPED)
    for k, axis in enumerate(axes):
        # The error in this coordinate alone that best explains the gap.
        error, sd = (weight @ gap)[k] / weight[k, k], weight[k, k] ** -0.5
        if (
            not slip
            and fits(gap - error * np.eye(len(axes))[k])
            and (own := length_slip(given[axis], unit, error, sd, feet=False))
        ):
            slip = Slip(own.name, f"{('A northing', 'An easting', 'A height')[axis]} of {own.words}")
    name, size = marks.names[point], float(np.linalg.norm(gap))
    where = ", ".join(f"{AXES[axis]} {found[axis] / unit.metres:.3f}" for axis in axes)
    subject = f"The height of control point {name}" if axes == [HEIGHT] else f"Control point {name}"
    text = (
        f"{subject} ({place_words(marks.sources[point])}) is about {length_words(size)} from where the "
        f"observations put it ({where}). {slip.words if slip else _DISTURBED}"
    )
    lines = f"[[exclude]]\ncontrol = {toml_text(name)}\n" + 'kind = "height"\n' * (axes == [HEIGHT])
    reason = 'reason = "Does not agree with the other control"  # put your own reason here'
    return Suspect(
        "control", name, name, marks.sources[point], size, text, lines + reason, slip=slip.name if slip else ""
    )

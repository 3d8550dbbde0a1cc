"""The evidence on the plan and on the heights, and the findings that say what it lacks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pima.adjust.adjustment import Adjustment, Fitted
from pima.adjust.outcome import Outcome
from pima.check.evidence.points import DATUM_PARTS, find_movable, ruled_out_by_closure
from pima.check.evidence.remedies import Fieldwork
from pima.check.evidence.tolerance import tolerances
from pima.check.evidence.unseen import Unseen, find_unseen
from pima.check.evidence.values import Value
from pima.check.geometry import why_weak
from pima.check.sense import lacks_utm
from pima.model.field import FirstVerdict, Origin
from pima.model.findings import Finding, counted, length_words, listing, note, toml_text, warning
from pima.model.job import Job
from pima.model.observations import AXES, AXES_OF_KIND, FAMILY_OF_KIND, HEIGHT, NORTH, Kind
from pima.model.results import SURVEYED, Role
from pima.model.table import Bools
from pima.model.traverse import Traverse
from pima.model.verdict import HEIGHTS, PLAN, Evidence
from pima.reduce.control import point_number

_REASON = 'reason = "Accepted as it stands"  # put your own reason here'

# One unit differs from another by some parts in a million, which is nothing, or by far more than this.
_LEAST_UNIT_ERROR = 0.01


def _lacks_reductions(job: Job, fit: Fitted) -> bool:
    """Then every length may be out by some hundreds of parts in a million."""
    own, marks = fit.solution.network.observations, fit.solution.network.survey.marks
    has_no_height = (
        job.settings.reductions.mean_height is None
        and not own.sea_level.any()
        and not own.of_kind(Kind.SLOPE_DISTANCE).any()
    )
    return has_no_height if job.grid else lacks_utm(job, marks)


class Part:
    """The plan or the heights of one job."""

    def __init__(
        self, job: Job, fit: Fitted, unseen: Unseen, outcome: Outcome, traverses: tuple[Traverse, ...], axis: int
    ) -> None:
        self._job, self._fit, self._unseen, self._outcome, self._axis = job, fit, unseen, outcome, axis
        self._marks, self._title = outcome.survey.marks, PLAN if axis == NORTH else HEIGHTS
        self._tolerance = tolerances(job, fit, traverses, axis)
        ruled_out = ruled_out_by_closure(fit, unseen, traverses if axis == NORTH else (), job.settings.ratio)
        if not _lacks_reductions(job, fit):
            ruled_out |= (unseen.values.value == Value.UNIT) & (unseen.sizes < _LEAST_UNIT_ERROR) & ~unseen.suspected
        self._movable = find_movable(fit, unseen, self._tolerance, axis, ruled_out)
        points, own = outcome.coordinates, outcome.survey.observations
        observed = own.take(AXES_OF_KIND[own.kind, axis] & (own.sighting >= 0))
        self._used = observed.points_used(len(points)) & (points.role != Role.REFERENCE)
        self._occupied = np.bincount(observed.station[~observed.is_position], minlength=len(points)) > 0
        self._is_rtk = bool(observed.is_position.any())
        self._has_value = np.isfinite(getattr(points, AXES[axis]))
        self._in_network = fit.solution.network.observed[:, axis] & self._has_value
        self._new = self._used & ~self._marks.known[:, axis] & (self._has_value | (axis == NORTH))
        self._weak = self._new & self._in_network & (self._tolerance.doubt > self._tolerance.most_doubt)

    @property
    def exists(self) -> bool:
        return bool((self._used & self._has_value).any())

    def judge(self, datum_doubt: str, is_datum_met: bool, is_tested: bool) -> tuple[Evidence, list[Finding]]:
        """`datum_doubt` says why the datum has to be tested, and is empty where the job may stand on its own."""
        job, solution = self._job, self._fit.solution
        loose = self._movable.loose_datum
        if solution.datum.defect and not is_datum_met:
            lacks = {"position" if name in AXES else name for name in solution.datum.loose}
            loose = tuple(part for part in DATUM_PARTS if part in lacks or part in loose)
        if self._is_rtk and not (self._marks.known[:, self._axis] & self._used).any():
            loose = DATUM_PARTS if self._axis == NORTH else DATUM_PARTS[:1]
        accepted = np.zeros(len(self._new), bool)
        accepted[
            [point_number(name, job, self._marks, "[[accept]]") for own in job.settings.accept for name in own.points]
        ] = True
        sound = self._new & self._in_network & (self._movable.culprit < 0) & ~self._weak
        evidence = Evidence(
            new=self._new,
            signed=self._signed(),
            sound=sound if loose and datum_doubt else sound & ~self._first_unchecked(),
            weak=self._weak,
            accepted=accepted,
            loose_datum=loose,
            datum_matters=bool(datum_doubt),
            datum_accepted=any(own.datum for own in job.settings.accept),
            unconfirmed=self._unconfirmed(),
            is_tested=is_tested and bool(self._new.any() or solution.redundancy > 0),
        )
        findings = [
            *self._borrowed(evidence),
            *self._open_points(evidence),
            *self._datum(evidence, datum_doubt),
            *self._detail(evidence),
        ]
        if is_tested and not evidence.is_tested:
            message = f"The job fixes no new point in the {self._title}, and no observation is redundant."
            findings.append(warning("unchecked", message, "", "Check that the whole job is in the folder."))
        return evidence, [finding.about(self._title) for finding in findings]

    def _signed(self) -> Bools:
        """The beacons; with none, the new stations; with none of those, every new point but spot levels."""
        job, names = self._job, self._outcome.coordinates.name
        beacons = {job.settings.aliases.get(c.name, c.name) for outline in job.parcels for c in outline.corners}
        beacons |= set(job.points.name[job.points.origin == Origin.THEORETICAL])
        is_beacon = np.array([name in beacons for name in names], bool)
        choices: list[Bools] = [self._new & is_beacon, self._new & self._occupied]
        return next((choice for choice in choices if choice.any()), self._new & ~self._spot_levels())

    def _spot_levels(self) -> Bools:
        lines = (line for file in self._job.files for line in file.level_lines if self._axis == HEIGHT)
        sights = (sight for line in lines for setup in line.setups if setup.fore for sight in setup.intermediates)
        spots = {self._job.settings.aliases.get(sight.name, sight.name) for sight in sights}
        return np.array([name in spots for name in self._outcome.coordinates.name], bool)

    def _first_unchecked(self) -> Bools:
        """An archive read back by itself proves no more than its job did."""
        observed = [file.first_verdict for file in self._job.files if len(file.sightings)] or [FirstVerdict()]
        names = observed[0].unchecked_positions if self._axis == NORTH else observed[0].unchecked_heights
        return np.array([len(observed) == 1 and name in names for name in self._marks.names], bool)

    def _unconfirmed(self) -> tuple[str, ...]:
        marks, borrowed = self._marks, set(self._job.borrowed)
        is_needed = marks.known[:, self._axis] & (self._used | (self._axis == NORTH))
        return tuple(
            name
            for point, name in enumerate(marks.names)
            if name in borrowed and is_needed[point] and point not in self._unseen.confirmed
        )

    def _names(self, points: Bools, most: int = 12) -> str:
        return listing(self._outcome.coordinates.name[points], most)

    def _subject(self, points: Bools) -> str:
        heights = "the height of " if points.sum() == 1 else "the heights of "
        return heights * (self._axis == HEIGHT) + self._names(points)

    def _borrowed(self, evidence: Evidence) -> Iterator[Finding]:
        if evidence.unconfirmed:
            message = (
                f"No observation confirms {'the height of ' * (self._axis == HEIGHT)}{listing(evidence.unconfirmed)}, "
                "taken from the office's control list by name alone. Another mark may have that name."
            )
            remedy = "Tie the survey to one more known point, or list these marks in the job's own control.csv."
            yield warning("borrowed-unconfirmed", message, "office control.csv", remedy)

    def _open_points(self, evidence: Evidence) -> Iterator[Finding]:
        outcome, points = self._outcome, evidence.open_points & self._has_value
        if not points.any():
            return
        culprits = self._movable.culprit[points]
        is_scale = (culprits >= 0).all() and (self._unseen.values.value[culprits] == Value.UNIT).all()
        # Only another known point can test the scale.
        firm = (evidence.sound & (not is_scale)) | (self._marks.known[:, self._axis] & self._used)
        fieldwork = Fieldwork(
            self._marks.names, outcome.survey.observations, outcome.state.coordinates, firm, self._axis
        )
        shared = set(self._unseen.values.value[culprits[culprits >= 0]].tolist())
        wait = f"{self._job.settings.gnss.revisit_minutes:g} minutes or more later, or after a fresh start"
        for code, chosen, words in (
            ("weak-geometry", points & self._weak, self._weakness),
            ("points-unchecked", points & ~self._weak, self._blindness),
        ):
            if chosen.any():
                message, source = words(chosen)
                remedy = fieldwork.to_check(chosen, self._tolerance.reach, evidence.signed)
                if shared & {Value.BASE, Value.ANTENNA}:
                    remedy = "Visit a known point, or a checked one, with that base and antenna height."
                elif remedy.startswith("Visit"):
                    remedy = f"{remedy[:-1]}: {wait}."
                names = ", ".join(map(toml_text, outcome.coordinates.name[chosen]))
                yield self._or_else(warning(code, message, source, remedy), f"points = [{names}]")

    def _or_else(self, finding: Finding, accepted: str) -> Finding:
        """The way out that needs no fieldwork."""
        if (
            self._axis == HEIGHT
            and np.isin(self._outcome.coordinates.role, SURVEYED)[np.isfinite(self._outcome.coordinates.north)].any()
        ):
            remedy, lines = "Or, if heights are not wanted:", "[adjustment]\nheights = false"
        else:
            remedy, lines = "Or accept it, with a reason:", f"[[accept]]\n{accepted}\n{_REASON}"
        return replace(finding, remedy=f"{finding.remedy} {remedy}", job_lines=lines)

    def _weakness(self, points: Bools) -> tuple[str, str]:
        tolerance, solution = self._tolerance, self._fit.solution
        worst = int(np.argmax(np.where(points, tolerance.doubt / tolerance.most_doubt, 0)))
        name, own = self._marks.names[worst], solution.network.observations
        doubt, wanted = length_words(tolerance.doubt[worst]), length_words(tolerance.most_doubt[worst])
        message = (
            f"Too weakly fixed: {self._subject(points)}. {name} is known only to {doubt} at 95 %; {wanted} is wanted."
        )
        cause = why_weak(own, solution.state.coordinates, self._marks, worst) if self._axis == NORTH else ""
        return f"{message} {cause}".strip(), own.source(np.argmax(own.touching(np.arange(len(points)) == worst)))

    def _blindness(self, points: Bools) -> tuple[str, str]:
        movable, opening = self._movable, f"Nothing checks {self._subject(points)}"
        if not (points & self._in_network).any():
            own = self._outcome.survey.observations
            what = "visit" if own.is_position[points[own.target]].all() else "sighting"
            return f"{opening}: {'it' if points.sum() == 1 else 'each'} rests on one {what}.", own.source(
                np.argmax(points[own.target])
            )
        worst = int(np.argmax(np.where(points & (movable.culprit >= 0), movable.shift, -1)))
        culprit, name = movable.culprit[worst], self._marks.names[worst]
        if (movable.culprit[points] < 0).all():
            return f"{opening}, as was found when the job was first computed.", ""
        what, source = self._describe(culprit)
        if self._unseen.suspected[culprit]:
            message = (
                f"The misfit is too large to prove {self._subject(points)}. It may be rough work, or an error in "
                f"{what}, which would move {name} by {length_words(movable.shift[worst])}."
            )
            return message, source
        is_blind = self._unseen.sizes[culprit] >= self._unseen.values.largest[culprit]
        how_far = "" if is_blind else f" by {length_words(movable.shift[worst])}"
        return f"{opening}: an error in {what} could move {name}{how_far} unseen.", source

    def _describe(self, culprit: int) -> tuple[str, str]:
        values, network, marks = self._unseen.values, self._fit.solution.network, self._marks
        value, row, point = values.value[culprit], values.row[culprit], values.point[culprit]
        if point >= 0:
            axis = int(np.argmax([getattr(values, name)[culprit] for name in AXES]))
            return f"the {Kind(Kind.NORTH + axis).words} of {marks.names[point]}", marks.sources[point]
        if row < 0:
            return "one observation", ""
        own = network.observations
        if value == Value.UNIT:
            return "the unit of the distances", own.file[row]
        if value in (Value.BASE, Value.ANTENNA):
            return ("the base's position" if value == Value.BASE else "the antenna height"), own.source(row)
        if value == Value.VISIT:
            return f"the visit to {marks.names[own.target[row]]}", own.source(row)
        if value == Value.INSTRUMENT_HEIGHT:
            return f"the instrument height at {marks.names[own.station[row]]}", own.source(row)
        assumed = "assumed " * bool(own.assumed[row])
        return f"the {assumed}{network.survey.describe(network.rows[row])}", "" if assumed else own.source(row)

    def _datum(self, evidence: Evidence, doubt: str) -> Iterator[Finding]:
        if not evidence.loose_datum or not evidence.sound.any():
            return
        marks = self._marks
        known = marks.known[:, self._axis] & ~marks.assumed[:, self._axis] & self._used
        basis = f"rests on {self._names(known, 4)}, and" if known.any() else "is held to no control, so"
        if self._axis == HEIGHT:
            message = f"The levelling {basis} nothing tests its datum, however well it closes."
            remedy = "Level to a second bench mark."
        else:
            parts = listing(evidence.loose_datum).replace(" and ", " or ")
            message = f"The survey {basis} nothing tests its {parts}, however well it closes."
            remedy = (
                "Measure to one more known point, with a ray and a distance."
                if known.any()
                else "Hold it to three known points."
            )
        if self._is_rtk:
            remedy = (
                "Visit one more bench mark."
                if self._axis == HEIGHT
                else "Visit three or more old beacons, well spread."
            )
        source = marks.sources[int(np.argmax(known))] if known.any() else ""
        if evidence.datum_is_open:
            yield self._or_else(warning("datum-unchecked", f"{message} {doubt}", source, remedy), "datum = true")
        else:
            yield (warning if known.any() and self._axis == NORTH else note)("datum-unchecked", message, source, remedy)

    def _detail(self, evidence: Evidence) -> Iterator[Finding]:
        detail = evidence.new & ~evidence.signed & ~evidence.sound & self._has_value
        if (weak := detail & self._weak).any():
            # A far reference mark gets a height from its zenith angle, which nobody set out to measure.
            is_incidental = self._axis == HEIGHT and self._marks.known_in_plan[weak].all()
            yield (note if is_incidental else warning)(
                "weak-geometry", *self._weakness(weak), "Do not rely on it, or measure to it from a nearer station."
            )
        if detail.any() and self._axis == NORTH:
            message = f"Nothing checks {counted(int(detail.sum()), 'detail point')}: {self._names(detail, 5)}."
            yield note(
                "detail-unchecked",
                message,
                "",
                "List any boundary beacon under [[parcel]], so that it must be checked.",
            )


def parts_of(
    job: Job, adjustment: Adjustment, outcome: Outcome, traverses: tuple[Traverse, ...]
) -> Iterator[tuple[int, Part]]:
    for fit in adjustment.fits:
        axes = [axis for axis in (NORTH, HEIGHT) if axis in fit.solution.network.axes]
        if not outcome.survey.observations.of_kind(*np.flatnonzero(AXES_OF_KIND[:, axes].any(axis=1))).any():
            continue
        families = np.unique(FAMILY_OF_KIND[fit.solution.network.observations.kind]).tolist()
        unseen = find_unseen(fit, max([1.0, *(job.estimated.get(family, 1.0) for family in families)]))
        for axis in axes:
            if (part := Part(job, fit, unseen, outcome, traverses, axis)).exists:
                yield axis, part


def acceptances(job: Job) -> Iterator[Finding]:
    for own in job.settings.accept:
        what = listing([*own.points, *["the datum"] * own.datum], len(own.points) + 1)
        yield warning("accepted", f"The surveyor accepts {what} unchecked: {own.reason}", job.job_file)

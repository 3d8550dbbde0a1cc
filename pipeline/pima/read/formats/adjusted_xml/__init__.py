"""Pima's own adjusted.xml. Its reduced observations are read, so that no reduction is applied twice."""

import json
from dataclasses import replace
from typing import Any

from pima.model.angles import DEGREE
from pima.model.field import FREE, HELD, Corner, FieldFile, FirstVerdict, Origin, Outline
from pima.model.findings import Finding, error, refusal
from pima.model.gnss import RECEIVER
from pima.model.observations import AXES, COORDINATES, POSITIONS, Kind
from pima.model.standards import ASSUMED_LEEWAY
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Pima archive (LandXML)"
_NEWEST_VERSION = 1
_KINDS = {kind.key: kind for kind in Kind}
# What was assumed when the job was first computed still holds for anything computed from its archive.
_LASTING_FINDINGS = (
    "free-network",
    "orientation-assumed",
    "height-assumed",
    "no-height",
    "control-excluded",
    "ellipsoidal-heights",
)
# These failures follow from the stored observations and settings, so they are judged afresh. Any other still stands.
_FAILURES_FOUND_AGAIN = (
    *("suspect", "variance-too-large", "linear-misclosure", "angular-misclosure", "undetermined"),
    *("rule-unsuitable", "subdivision-sum", "inconsistent-plan", "checking-sheet"),
)


def recognises(source: Source) -> bool:
    return xml.root_name(source) == "LandXML" and 'code="pima"' in source.head.replace("'", '"')


class _Properties(dict[str, str]):
    def __init__(self, feature: xml.Element | None) -> None:
        children = () if feature is None else feature.iterchildren("{*}Property")
        super().__init__((child.get("label", ""), child.get("value", "")) for child in children)

    def __missing__(self, label: str) -> str:
        raise BadValue(f'The property "{label}" is missing.')

    def number(self, label: str) -> float | None:
        return number(self[label]) if label in self else None


class _Archive:
    def __init__(self, reading: Reading, root: xml.Element) -> None:
        self._reading = reading
        self._origin = Origin.KEYED
        self._descriptions = {point.get("name"): point.get("desc") for point in root.iter("{*}CgPoint")}
        self._weighted: list[tuple[str, str, str, float]] = []
        self._point_rows: dict[str, int] = {}
        self._rows: dict[str, tuple[int, str, float]] = {}
        self._covariances: list[_Properties] = []
        self._setups: dict[tuple[str, ...], int] = {}
        self._positions: dict[str, dict[str, Any]] = {}
        self._failures: list[Finding] = []
        self._misfits: list[Finding] = []
        self._unchecked: dict[str, set[str]] = {}
        self._has_verdict = False

    def read_feature(self, feature: xml.Element) -> None:
        code, name = feature.get("code"), feature.get("name", "")
        if code == "pima":
            self._read_settings(_Properties(feature))
        elif code == "finding":
            self._read_finding(name, _Properties(feature))
        elif code == "unchecked":
            for label in _Properties(feature):
                self._unchecked.setdefault(label, set()).add(name)
        elif code == "givenPoint":
            self._read_point(name, _Properties(feature))
        elif code == "observation" and (parent := feature.getparent()) is not None:
            self._read_observation(parent, _Properties(feature))
        elif code == "outline":
            self._read_outline(name, _Properties(feature))
        elif code == "covariance":
            self._covariances.append(_Properties(feature))

    def finish(self) -> None:
        reading = self._reading
        for label, name, axis, sd in self._weighted:
            if name not in self._point_rows:
                raise BadValue(f"The weighted control point {name} has no coordinates.")
            reading.points[self._point_rows[name]] |= {f"{axis}_sd": sd, "origin": self._origin}
            self._rows[label] = (self._point_rows[name], axis, 1.0)
        for own in self._covariances:
            if own["first"] not in self._rows or own["second"] not in self._rows:
                raise BadValue("A covariance refers to an observation that is not there.")
            first, second = self._rows[own["first"]], self._rows[own["second"]]
            reading.covariance(first[:2], second[:2], number(own["value"]) * first[2] * second[2])

    def _read_settings(self, own: _Properties) -> None:
        reading = self._reading
        if number(own["formatVersion"]) > _NEWEST_VERSION:
            raise refusal("newer-format", "A newer Pima wrote this file.", reading.place, "Update Pima to open it.")
        try:
            reading.settings = dict(json.loads(own["settings"]))
        except (ValueError, TypeError):
            raise BadValue("The settings stored in the file are damaged.") from None
        self._origin = Origin.LIST if own.get("controlList") == "true" else Origin.KEYED
        reading.note("archive", "This is Pima's own output. Its reduced observations are used as they stand.")
        self._has_verdict = "verdict" in own
        if own.get("status") == "failed":
            reading.warn("archived-failed", "This job failed its checks when it was first computed.")

    @property
    def first_verdict(self) -> FirstVerdict:
        unchecked = (frozenset(self._unchecked.get(label, ())) for label in ("position", "height"))
        # A file with no verdict of its own was judged by a rule that failed sound work.
        misfits = self._misfits if self._has_verdict else []
        return FirstVerdict(tuple(self._failures), tuple(misfits), *unchecked)

    def _read_finding(self, code: str, own: _Properties) -> None:
        message = f"As first computed: {own['message']}".replace("As first computed: As first", "As first")
        if own.get("severity") == "error":
            remedy = "Put that right in the job's own files, and compute them again."
            (self._misfits if code in _FAILURES_FOUND_AGAIN else self._failures).append(
                error(code, message, self._reading.place, remedy).about(own.get("part", ""))
            )
        elif code in _LASTING_FINDINGS:
            self._reading.warn(code, message)
        elif code == "precision-assumed" and not self._has_verdict:
            self._reading.in_force["leeway"] = ASSUMED_LEEWAY**2

    def _read_point(self, name: str, own: _Properties) -> None:
        held, datum = own.get("held", "").split(), own.get("datum", "").split()
        self._point_rows[name] = len(self._reading.points)
        self._reading.point(
            name,
            self._origin if held or datum else Origin.COMPUTED,
            **{axis: own.number(axis) for axis in AXES},
            **{f"{axis}_sd": HELD if axis in held else FREE for axis in AXES},
            plan_datum="north" in datum,
            height_datum="height" in datum,
            description=self._descriptions.get(name),
            mark_class=own.get("class"),
            plan=own.get("plan"),
        )

    def _read_outline(self, name: str, own: _Properties) -> None:
        try:
            listed = json.loads(own["corners"])
            corners = tuple(
                Corner(str(c[0]), complex(float(c[1]), float(c[2])), float(c[3]), bool(c[4])) for c in listed
            )
        except (ValueError, TypeError, LookupError):
            raise BadValue(f"The corners of parcel {name} are damaged.") from None
        self._reading.parcels.append(
            Outline(name, corners, self._reading.place, own.number("statedArea"), own.get("parent", ""))
        )

    def _read_observation(self, observation: xml.Element, own: _Properties) -> None:
        reading, label = self._reading, observation.get("name", "")
        if (kind := _KINDS.get(own["kind"])) is None:
            raise BadValue(f'"{own["kind"]}" is not a kind of observation.')
        unit = DEGREE if kind.is_angular else 1.0
        sd = number(own["sd"]) * unit if "sd" in own else FREE
        if sd < 0:
            raise BadValue("A standard deviation is negative.")
        if kind in COORDINATES:
            self._weighted.append((label, own["station"], kind.key, sd))
            return
        target = observation.find("{*}TargetPoint")
        name = "" if target is None else target.get("name", "")
        values: dict[str, Any] = {kind.key: number(own["value"]) * unit, f"{kind.key}_sd": sd}
        if own.get("adjusted") == "false" and "excluded" not in own and "residual" in own:
            values[f"{kind.key}_sd"] = FREE
        if leeway := own.number("leeway"):
            values["leeway"] = max(leeway, 1.0)
        if kind in POSITIONS:
            self._read_position(name, own, values)
            return
        self._rows[label] = (len(reading.sightings), kind.key, unit)
        setup = own["station"], own.get("directionSet", ""), own.get("fieldSetup", "")
        reading.sight(
            name,
            station=own["station"],
            setup=self._setups.setdefault(setup, len(self._setups)),
            backsight=own["backsight"] if kind is Kind.ANGLE else None,
            instrument_height=own.number("instrumentHeight"),
            target_height=own.number("targetHeight"),
            on_grid=own.get("onGrid") == "true",
            side_shot=own.get("sideShot") == "true",
            excluded=own.get("excluded"),
            page=own.get("page"),
            code=self._descriptions.get(name),
            unmeaned=True,
            **values,
        )

    def _read_position(self, name: str, own: _Properties, values: dict[str, Any]) -> None:
        """The three coordinates of an RTK position are stored apart, and are one sighting again."""
        if own["position"] not in self._positions:
            self._positions[own["position"]] = self._reading.sight(
                name,
                station=RECEIVER,
                setup=self._setups.setdefault((RECEIVER, own["session"]), len(self._setups)),
                fresh_start=int(number(own["visit"])),
                frame=own["frame"],
                solution=own["solution"],
                time=own.number("time"),
                target_height=own.number("antennaHeight"),
                excluded=own.get("excluded"),
                code=self._descriptions.get(name),
                on_grid=True,
            )
        row = self._positions[own["position"]]
        # A sighting is excluded whole, so a coordinate that was excluded alone is only freed.
        row |= {} if "excluded" in own else {"excluded": None}
        values |= {f"{own['kind']}_sd": FREE} if "excluded" in own else {}
        row |= values | {"leeway": max(row.get("leeway", 1.0), values.get("leeway", 1.0))}


def read(reading: Reading) -> FieldFile:
    root = xml.parse(reading.source)
    archive = _Archive(reading, root)
    reading.each(((xml.line_of(feature), feature) for feature in root.iter("{*}Feature")), archive.read_feature)
    archive.finish()
    reading.setups = sum(1 for _ in root.iter("{*}InstrumentSetup"))
    return replace(reading.finish(NAME), first_verdict=archive.first_verdict)


FORMAT = Format(NAME, recognises, read)

"""The cadastral part of results.json."""

import cmath
import math
from typing import Any

from pima.model.cadastre import ACRE, Cadastre, Converted, GridFit, Parcel, hectare_decimals
from pima.model.scheme import Derivation, Proof


def _pair(place: complex) -> list[float]:
    return [float(place.real), float(place.imag)]


def _place(place: complex) -> dict[str, float]:
    return {"north": float(place.real), "east": float(place.imag)}


def _proof(derivation: Derivation, proof: Proof) -> dict[str, Any]:
    wanted, found = (math.degrees(own) if proof.measure == "angle" else own for own in (proof.wanted, proof.found))
    head = {"construction": derivation.title, "method": derivation.method, "source": derivation.source}
    figures = {"measure": proof.measure, "wanted": float(wanted), "value": float(found), "agrees": bool(proof.agrees)}
    return head | {"title": proof.title} | figures


def _polar(line: complex) -> dict[str, float]:
    return {"bearing": math.degrees(cmath.phase(line)) % 360, "length": abs(line)}


def cadastre_records(cadastre: Cadastre) -> dict[str, Any]:
    return {
        "parcels": [_parcel(parcel) for parcel in cadastre.parcels],
        "subdivisions": [
            {
                "parent": own.parent,
                "parent_area": own.parent_area,
                "sum_of_parts": own.total,
                "agrees": bool(own.agrees),
            }
            for own in cadastre.subdivisions
        ],
        "datum_checks": [
            {"station": own.start, "target": own.end, "observed": _polar(own.observed), "plan": _polar(own.plan)}
            | {"difference": own.gap, "tolerance": own.tolerance}
            for own in cadastre.datum_checks
        ],
        "placings": [
            {"name": own.name, "theoretical": _pair(own.theoretical), "found": _pair(own.found), "difference": own.gap}
            for own in cadastre.placings
        ],
        "theoreticals": [
            {
                "name": own.name,
                **_place(own.place),
                "method": own.method,
                "source": own.source,
                "required": own.required,
            }
            for own in cadastre.theoreticals
        ],
        "drawn_plots": [{"name": name, **_place(place)} for name, place in cadastre.drawn_plots.items()],
        "truncations": [
            {
                "corner": own.corner,
                "length": own.size,
                "from": own.ends[0],
                "to": own.ends[1],
                "parcel": own.parcel or None,
            }
            for own in cadastre.truncations
        ],
        "construction_checks": [_proof(own, proof) for own in cadastre.derivations for proof in own.proofs],
        "placing_data": [
            {"station": own.station, "target": own.target, "reference": own.is_reference}
            | {"ground": {"bearing": math.degrees(own.bearing), "length": own.distance}, "grid": _polar(own.join)}
            for own in cadastre.placing_data
        ],
        "transformations": [_fit(fit) for fit in cadastre.fits],
        "converted": [_converted(own) for own in (*cadastre.converted, *cadastre.carried_back)],
    }


def _parcel(parcel: Parcel) -> dict[str, Any]:
    return {
        "name": parcel.name,
        "area": parcel.area,
        "perimeter": parcel.perimeter,
        "hectares": round(parcel.area / 10_000, hectare_decimals(parcel.area)),
        "acres": parcel.area / ACRE,
        "unrounded_area": parcel.unrounded_area,
        "stated_area": parcel.stated_area,
        "parent": parcel.parent or None,
        "kind": parcel.kind,
        "width": parcel.width,
        "consistency": parcel.inconsistency,
        "sides": [
            {
                "from": side.start_name,
                "to": side.end_name,
                **_polar(side.end - side.start),
                "radius": side.radius or None,
            }
            for side in parcel.sides
        ],
    }


def _fit(fit: GridFit) -> dict[str, Any]:
    return {
        "sheet": fit.sheet,
        "method": fit.method,
        "scale": abs(fit.gradient),
        "rotation": math.degrees(cmath.phase(fit.gradient)),
        "worst_residual": fit.worst,
        "bad_point": fit.bad_point or None,
        "residuals": dict(zip(fit.names, map(_pair, fit.residuals), strict=True)),
    }


def _converted(own: Converted) -> dict[str, Any]:
    return {"name": own.name, "cassini": _pair(own.cassini), "utm": _pair(own.utm), "outside_fit": own.outside}

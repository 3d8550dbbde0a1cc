"""The list of field files and instruments."""

from typing import Any

import numpy as np

from pima.model.atmosphere import atmospheric_ppm
from pima.model.field import Origin, Sightings
from pima.model.findings import counted, listing
from pima.model.results import Result
from pima.model.settings import Settings
from pima.model.switches import switches_in_force
from pima.model.table import Floats
from pima.output.figures import fixed
from pima.output.layout import Grid, Row, Sheet


def field_files(result: Result) -> Sheet:
    rows = []
    layouts: dict[str, list[str]] = {}
    for told in (told for told in result.findings if told.code == "layout"):
        if read := result.job.file_named(told.source.rpartition(":")[0] or told.source):
            layouts.setdefault(read.name, []).append(told.message)
    for file in result.job.files:
        own = result.job.sightings.take(np.isin(result.job.sightings.file, list(set(file.sightings.file))))
        unit = file.length_unit
        is_foreign = unit.metres not in (1, result.job.coordinate_unit.metres)
        is_designed = not len(own) and set(file.points.origin) == {Origin.THEORETICAL}
        rows.append(
            {
                "name": file.name,
                "format": "Theoretical positions" if is_designed else file.format,
                "holds": _holdings(file.setups, own)
                if len(own)
                else counted(len(file.points) + len(file.pairs), "point"),
                "unit": unit.title + f", {unit.metres:.10g} m" * is_foreign,
                "corrections": _distance_corrections(own, result.job.settings),
                "layouts": " ".join(layouts.get(file.name, ())),
                "sha256": file.sha256,
            }
        )
    sightings = result.job.sightings
    optical = set(result.job.instrument_of[~sightings.is_position & np.isnan(sightings.delta_x)].tolist())
    instruments = [
        Row([name or "All" if len(result.job.instruments) == 1 else name or "Other", *_precisions(own)])
        for number, (name, own) in enumerate(result.job.instruments)
        if number in optical
    ]
    heads = ["<Instrument", "Direction", "Angle", "Bearing", "Zenith", "Distance", "Centring", "Heights"]
    values = {"files": rows, "instruments": Grid(heads, instruments).without_empty_columns() if instruments else None}
    return Sheet("files", "Field files and instruments", values)


def _holdings(setups: int, own: Sightings) -> str:
    gnss = {"RTK position": own.is_position, "baseline": np.isfinite(own.delta_x)}
    sightings = int((~own.implied & ~np.any(list(gnss.values()), axis=0)).sum())
    parts = [counted(int(rows.sum()), noun) for noun, rows in gnss.items() if rows.any()]
    return ", ".join([counted(setups, "setup"), counted(sightings, "sighting")] * bool(sightings or not parts) + parts)


def _precisions(own: Any) -> list[str]:
    angles = (own.direction_sd_arcsec, own.angle_sd_arcsec, own.bearing_sd_arcsec, own.zenith_sd_arcsec)
    centring = listing(
        dict.fromkeys(f"{mm:g}" for mm in (own.centring_sd_mm, own.target_centring_sd_mm) if mm is not None)
    )
    distance = f"{own.distance_sd_mm:g} mm + {own.distance_sd_ppm:g} ppm"
    return [
        *(f"{angle:g}″" if angle else "" for angle in angles),
        distance,
        f"{centring} mm",
        f"{own.height_sd_mm:g} mm",
    ]


def _span(values: Floats, unit: str) -> str:
    known = values[np.isfinite(values)]
    ends = dict.fromkeys(fixed(end, 1, sign=True) for end in (known.min(), known.max())) if len(known) else ()
    return f"{' to '.join(ends)} {unit}" if ends else ""


def _distance_corrections(own: Sightings, settings: Settings) -> str:
    """What the file had applied to its distances, and what Pima applied."""
    own = own.take(own.has_length & ~own.taped)
    if not len(own):
        return ""
    weather = atmospheric_ppm(own.temperature, own.pressure)
    due = np.where(np.isnan(weather), own.ppm_due, weather + np.nan_to_num(own.ppm_due))

    def words(prism: Floats, ppm: Floats, otherwise: str) -> str:
        parts = {"prism constant": _span(prism * 1000, "mm"), "atmosphere": _span(ppm, "ppm")}
        return ", ".join(f"{name} {text}" for name, text in parts.items() if text) or otherwise

    already = words(own.prism_applied, own.ppm_applied, "none stated")
    factors = np.unique(switches_in_force(own, settings).scale_factor[~own.on_grid])
    scale = listing((f"{factor:.8f}" for factor in factors[np.abs(factors - 1) > 0]), 4)
    applied = ", ".join(filter(None, [words(own.prism_due, due, ""), scale and f"scale factor {scale}"]))
    return f"Already in the file's distances: {already}. Applied here: {applied or 'none'}."

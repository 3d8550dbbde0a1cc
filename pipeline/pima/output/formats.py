"""The output formats, by name."""

from collections.abc import Iterable

from pima.model.findings import refusal

FILE_NAMES = {
    "html": "report.html",
    "pdf": "report.pdf",
    "landxml": "adjusted.xml",
    "json": "results.json",
    "csv": "coordinates.csv",
    "dxf": "plan.dxf",
    "xlsx": "results.xlsx",
    "gama": "network.gkf",
    "geojson": "plan.geojson",
    "kml": "plan.kml",
    "upload": "upload.csv",
    "survey-plan": "survey-plan.pdf",
}
REVIEW = "review.html"
_BESIDE = {
    "html": (REVIEW,),
    "pdf": (REVIEW,),
    "upload": ("upload.gsi", "upload.sdr"),
    "survey-plan": ("survey-plan.dxf",),
}
DEFAULT_FORMATS = ("html", "pdf", "landxml", "json", "csv", "dxf")
WHEN_WANTED = ("survey-plan", "upload")  # by default, for a job with parcels or with beacons to place


def files_of(formats: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(name for own in formats for name in (FILE_NAMES[own], *_BESIDE.get(own, ()))))


def choose_formats(formats: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """None leaves the choice to the job."""
    if formats is None:
        return None
    words = formats.split(",") if isinstance(formats, str) else formats
    chosen = tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip()))
    if unknown := [word for word in chosen or ("",) if word not in FILE_NAMES]:
        raise refusal(
            "unknown-format", f'"{unknown[0]}" is not an output format.', "", f"Use: {', '.join(FILE_NAMES)}."
        )
    return chosen

"""The files of a revision that the page offers."""

from flask import url_for

from pima.office.archive import Revision

SUBMITTED = {
    "report.pdf": "Report (PDF)",
    "survey-plan.pdf": "Survey plan (PDF)",
    "survey-plan.dxf": "Survey plan (DXF)",
    "adjusted.xml": "LandXML",
    "plan.dxf": "Drawing (DXF)",
    "coordinates.csv": "Coordinates (CSV)",
}
# These are the surveyor's own, and stay out of the submission.
UPLOADS = {
    "upload.gsi": "For Leica (GSI)",
    "upload.sdr": "For Sokkia (SDR)",
    "upload.csv": "For other instruments (CSV)",
}
PAGES = {"report.html": "Read the report here", "review.html": "Read the review"}


def downloads_of(revision: Revision) -> list[dict[str, str | bool]]:
    job, number = revision.job, revision.number

    def links(labels: dict[str, str]) -> list[dict[str, str | bool]]:
        return [
            {"label": label, "href": url_for("download", job=job, number=number, name=name), "is_page": name in PAGES}
            for name, label in labels.items()
            if name in revision.manifest["files"]
        ]

    whole = url_for("submission", job=job, number=number)
    return [
        *links(SUBMITTED | UPLOADS),
        {"label": "All, as a submission zip", "href": whole, "is_page": False},
        *links(PAGES),
    ]

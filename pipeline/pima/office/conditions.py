"""What an outcome depends on besides the job's own files, so that the job is taken up again when that changes."""

from collections.abc import Iterable
from contextlib import suppress

from pima.model.findings import Finding
from pima.office.archive import Revision
from pima.office.layout import Office, read_json

Conditions = dict[str, str]

_MENDED_BY = {
    "not-archived": "archive",
    "archived-control": "archive",
    "archive-altered": "run",
    "stopped": "time limit",
    "worker-ended": "run",
}


def office_stamp(office: Office) -> str:
    """Changes whenever the office's defaults or its control list do."""
    stamps = []
    for path in (office.defaults, office.control):
        with suppress(OSError):
            stat = path.stat()
            stamps.append(f"{path.name} {stat.st_size} {stat.st_mtime_ns}")
    return ", ".join(stamps)


def of_refusal(findings: Iterable[Finding], now: Conditions) -> Conditions:
    keys = {"office", "program"} | {_MENDED_BY[own.code] for own in findings if own.code in _MENDED_BY}
    return {key: value for key, value in now.items() if key in keys}


def of_revision(revision: Revision, now: Conditions) -> Conditions:
    return {} if is_settled(revision) else {"office": now["office"]}


def lacks_control(revision: Revision) -> bool:
    codes = {own["code"] for own in read_json(revision.folder / "summary.json").get("findings", [])}
    return bool(codes & {"free-network", "orientation-assumed"})


def is_settled(revision: Revision) -> bool:
    """It passed on real control, so later changes in the office leave it alone."""
    return revision.manifest.get("status") == "passed" and not lacks_control(revision)

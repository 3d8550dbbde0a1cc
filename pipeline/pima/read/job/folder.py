"""Which files make up a job, and their bytes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pima.model.findings import Finding, note, refusal, warning
from pima.read.toolkit.source import Source

JOB_FILE = "job.toml"
OUTPUT_FOLDER = "pima-output"
TEMPLATES_FOLDER = "templates"
MAX_FILE_BYTES = 300 * 2**20
MAX_FILES = 2000

_HEAD = 4096
_OUTPUT_SIGNS = {
    "adjusted.xml": b'<Application name="Pima"',
    "coordinates.csv": b"name,north,east,height,sd_north,sd_east,sd_height,ellipse_major",
    "observations.csv": b"kind,station,backsight,target,",
    "network.gkf": b"Written by Pima",
    "results.xlsx": b">Pima</dc:creator>",
} | dict.fromkeys(
    [
        "report.html",
        "report.pdf",
        "review.html",
        "results.json",
        "lines.csv",
        "plan.dxf",
        "plan.geojson",
        "plan.kml",
        "survey-plan.pdf",
        "survey-plan.dxf",
    ],
    b"",
)
# These are earlier output too. They stay among the files, because they hold the names that beacons were placed under.
_UPLOADS = ("upload.gsi", "upload.sdr", "upload.csv")
_NEVER_FIELD_FILES = {".jpg", ".jpeg", ".png", ".heic", ".tif", ".tiff", ".mp4", ".mov", ".pdf", ".dwg", ".ecw"}
# Notepad adds .txt to a name unless told not to.
_JOB_FILE_NAMES = (JOB_FILE, f"{JOB_FILE}.txt")


@dataclass(frozen=True)
class Folder:
    name: str
    job_file: Source | None
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...] = ()
    templates: Mapping[str, bytes] = field(default_factory=dict)
    named_singly: bool = False  # the user named each file, so one that cannot be read is an error
    uploads: tuple[Source, ...] = ()
    last_results: Path | None = None  # of the last run, where it wrote to the usual place


def is_litter(name: str) -> bool:
    """Lock, temporary and system files that editors and sync clients leave about."""
    lowered = name.lower()
    return (
        lowered.startswith((".", "~"))
        or lowered.endswith(("~", ".tmp", ".part", ".partial", ".crdownload", ".swp", ".bak", ".lock"))
        or lowered in ("thumbs.db", "desktop.ini", "__macosx")
    )


def is_job_file(name: str) -> bool:
    return name.lower() in _JOB_FILE_NAMES


def unused_job_file(name: str) -> Finding:
    return warning("not-used", "These settings were not used.", name, f"Keep one job file, named {JOB_FILE}.")


def load(path: Path, name: str = "") -> Source:
    name = name or path.name
    try:
        if path.is_dir():
            raise refusal("no-such-file", "This is a folder, where a file is wanted.", str(path), "Name a file in it.")
        if not path.is_file():
            raise refusal("no-such-file", "There is no such file or folder.", str(path), "Check the path.")
        if path.stat().st_size > MAX_FILE_BYTES:
            message = f"The file is over the limit of {MAX_FILE_BYTES // 2**20} MB."
            raise refusal("too-large", message, name, "Split the job, or move the file out of the folder.")
        return Source(name.encode(errors="replace").decode(), path.read_bytes())
    except OSError as fault:
        remedy = "Close the program that has it open, and check that you may read it."
        raise refusal("unreadable", f"The file cannot be opened ({fault.strerror}).", name, remedy) from None


def gather(paths: Sequence[Path], job_file: Path | None = None) -> Folder:
    """The files of a job, given as folders, single files, or both."""
    named: dict[str, Path] = {}
    findings: list[Finding] = []
    for path in paths:
        for name, file in _walk(path, findings) if path.is_dir() else [(path.name, path)]:
            named[f"{file.parent.name}/{name}" if named.get(name, file) != file else name] = file
    job_files = [path for name, path in named.items() if is_job_file(name) or (path in paths and _is_toml(path))]
    sources = tuple(load(path, name) for name, path in named.items() if path not in job_files and path != job_file)
    findings += [unused_job_file(path.name) for path in job_files[1:] if job_file is None]
    job_file = job_file or next(iter(job_files), None)
    first = paths[0].resolve()
    named_singly = not any(path.is_dir() for path in paths)
    if job_file is None and named_singly and (first.parent / JOB_FILE).is_file():
        message = "The job file beside the field files was not used, because the files were named singly."
        findings.append(warning("not-used", message, JOB_FILE, "Name the folder instead, or add --job."))
    templates = load_templates(first / TEMPLATES_FOLDER)
    name = first.name if first.is_dir() else first.stem
    last = (first if first.is_dir() else first.parent) / OUTPUT_FOLDER / "results.json"
    folder = Folder(name, load(job_file) if job_file else None, sources, tuple(findings), templates, named_singly)
    return replace(folder, last_results=last if last.is_file() else None)


def load_templates(folder: Path) -> dict[str, bytes]:
    """A firm's own templates and letterhead, by the names that ours have."""
    paths = [*folder.glob("*.*"), *folder.glob("sheets/*.*")] if folder.is_dir() else []
    return {path.relative_to(folder).as_posix(): load(path).data for path in sorted(paths) if not is_litter(path.name)}


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def from_contents(name: str, files: Mapping[str, bytes], templates: Mapping[str, bytes] | None = None) -> Folder:
    """A job whose files are already in memory, by their paths within it. `templates` lie beneath its own."""
    findings: list[Finding] = []
    folders = {path.partition("/")[0] for path in files if "/" in path}
    tops = sorted((path for path in files if "/" not in path), key=str.casefold)
    sources = [Source(own, files[own]) for own in _usable(tops, folders, lambda own: files[own][:_HEAD], findings)]
    prefix = f"{TEMPLATES_FOLDER}/"
    own_templates = {path.removeprefix(prefix): data for path, data in files.items() if path.startswith(prefix)}
    job_file = next((source for source in sources if is_job_file(source.name)), None)
    findings += [unused_job_file(own.name) for own in sources if is_job_file(own.name) and own is not job_file]
    sources = [source for source in sources if not is_job_file(source.name)]
    return Folder(name, job_file, tuple(sources), tuple(findings), {**(templates or {}), **own_templates})


def _walk(root: Path, findings: list[Finding]) -> Iterator[tuple[str, Path]]:
    def head(name: str) -> bytes:
        with suppress(OSError), (root / name).open("rb") as file:
            return file.read(_HEAD)
        return b""

    try:
        paths = sorted((path for path in root.iterdir() if not is_litter(path.name)), key=lambda p: p.name.casefold())
    except OSError as fault:
        raise refusal("unreadable", f"The folder cannot be opened ({fault.strerror}).", str(root)) from None
    if len(paths) > MAX_FILES:
        raise refusal("too-large", f"The folder holds over {MAX_FILES:,} files.", str(root), "Name one job's folder.")
    folders = {path.name for path in paths if path.is_dir() and not (path / "results.json").exists()}
    for name in _usable([path.name for path in paths if path.is_file()], folders, head, findings):
        yield name, root / name


def _usable(names: list[str], folders: set[str], head: Callable[[str], bytes], findings: list[Finding]) -> list[str]:
    """The files that may be field files. Subfolders hold old versions as often as new days, so they are only listed."""
    for folder in sorted(folders - {OUTPUT_FOLDER, TEMPLATES_FOLDER}):
        findings.append(note("not-used", "Not used: a subfolder.", folder, "Move any field files up out of it."))
    # Output is known by name and content together: a surveyor's own coordinates.csv is input.
    outputs = {name for name in names if name in _OUTPUT_SIGNS and _OUTPUT_SIGNS[name] in head(name)}
    # A folder that holds nothing but output is an archive, and its LandXML is the job.
    if all(name in outputs or name in _UPLOADS or is_job_file(name) for name in names):
        outputs.discard("adjusted.xml")
    others = {name for name in names if Path(name).suffix.lower() in _NEVER_FIELD_FILES} - outputs
    findings += [note("not-used", "Not used: earlier output.", name) for name in sorted(outputs)]
    findings += [note("not-used", "Not used: not a field file.", name) for name in sorted(others)]
    return [name for name in names if name not in outputs | others]

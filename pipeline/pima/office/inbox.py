"""The jobs in an inbox, and their bytes. Nothing here writes: dropped files are never changed."""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pima.model.findings import Refusal, refusal
from pima.office.layout import WORKSHOP, folded, read_json
from pima.read.job.folder import JOB_FILE, MAX_FILES, TEMPLATES_FOLDER, is_job_file, is_litter

MAX_JOB_BYTES = 500 * 2**20
PAIRS_FILE = "loose.json"
_COMPANION = re.compile(r"[._ -](control|job|theoretical|cassini)$", re.IGNORECASE)
# Only these can be a companion: "Ngong control.gsi" is a survey of its own.
_TYPED = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".toml")
# A list or a job file whose name does not say whose it is.
_COMMON = re.compile(r"(control|theoretical|job)s?([ _-]?(points?|list))?( \(\d+\))?", re.IGNORECASE)
# plot12.zip.control.csv stands in for the control.csv in plot12.zip.
_STAND_IN = re.compile(r"(.+)\.zip\.(.+\..+)", re.IGNORECASE)


@dataclass(frozen=True)
class Dropped:
    """A folder, or loose files that share a stem, one of which may be a zip."""

    name: str
    is_folder: bool
    files: tuple[tuple[str, Path], ...]  # by their names within the job
    signature: str  # changes whenever a file does
    newest: float  # when a file was last written or put here
    common: tuple[str, ...] = ()  # those of its files that it has by pairing, and not by their names

    @property
    def identity(self) -> str:
        if self.is_folder:
            return f"folder/{self.name}"
        return f"{'zip' if any(_is_zip(name) for name, _ in self.files) else 'files'}/{self.name}"

    def name_within(self, name: str) -> str:
        """What the job calls one of these files."""
        if not self.is_folder:
            name = found[2] if (found := _STAND_IN.fullmatch(name)) else name
            name = JOB_FILE if _is_settings(name) else name
        return name.encode(errors="replace").decode()


def identity_key(identity: str) -> str:
    """Instruments write PLOT12.GSI where people write plot12.toml, so the case of a stem counts for nothing."""
    return identity if identity.startswith("folder/") else folded(identity)


def _is_settings(name: str) -> bool:
    # Notepad adds .txt to a name unless told not to.
    return name.lower().endswith((".toml", ".toml.txt"))


def _stem(name: str) -> str:
    return Path(name[:-4] if name.lower().endswith(".toml.txt") else name).stem


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            # A link could lead out of the office.
            return sorted((e for e in entries if not is_litter(e.name) and not e.is_symlink()), key=lambda e: e.name)
    except OSError:
        return []


def _walk(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    for entry in _entries(folder):
        if entry.is_file():
            yield prefix + entry.name, Path(entry.path)
        elif entry.is_dir() and prefix.count("/") < 4:
            yield from _walk(Path(entry.path), f"{prefix}{entry.name}/")


def _dropped(
    name: str, is_folder: bool, files: list[tuple[str, Path]], common: tuple[str, ...] = ()
) -> Iterator[Dropped]:
    try:
        stats = [path.stat() for _, path in files]
    except OSError:
        return
    state = [(own, stat.st_size, stat.st_mtime_ns) for (own, _), stat in zip(files, stats, strict=True)]
    if files:
        newest = max(max(stat.st_mtime, stat.st_ctime) for stat in stats)
        yield Dropped(name, is_folder, tuple(files), hashlib.sha256(ascii(state).encode()).hexdigest(), newest, common)


def common_kind(dropped: Dropped) -> str:
    """ "control", "theoretical" or "job" for a lone file with such a name. Otherwise empty."""
    found = _COMMON.fullmatch(dropped.name)
    if not found or dropped.is_folder or len(dropped.files) > 1 or not _are_companions(list(dropped.files)):
        return ""
    kind = found[1].lower()
    return kind if (kind == "job") == _is_settings(dropped.files[0][0]) else ""


def own_kinds(dropped: Dropped) -> set[str]:
    """The kinds of common file that a loose job has no need of, because it has its own."""
    stems = (_stem(name) for name, _ in dropped.files if _stem(name) != dropped.name)
    kinds = {found[1].lower() for stem in stems if (found := _COMPANION.search(stem))}
    return kinds | {"job" for name, _ in dropped.files if _is_settings(name)}


def read_pairs(inbox: Path) -> dict[str, dict[str, str]]:
    """By job, the common files that it takes. Each has the place of a copy in the archive, or none for the inbox's."""
    return dict(read_json(inbox.parent / WORKSHOP / PAIRS_FILE).get("pairs", {}))


def with_common_files(inbox: Path, drops: list[Dropped]) -> Iterator[Dropped]:
    """Common files go to the jobs that the watcher paired them with. Those left over are a job together."""
    pairs, used, unpaired = read_pairs(inbox), set[Path](), []
    for dropped in drops:
        taken = pairs.get(identity_key(dropped.identity), {})
        files = [(name, inbox.parent / kept if kept else inbox / name) for name, kept in taken.items()]
        if files := [(name, path) for name, path in files if path.is_file()]:
            used |= {path for _, path in files}
            # Its own files come last, and so prevail.
            yield from _dropped(dropped.name, False, [*files, *dropped.files], tuple(name for name, _ in files))
        elif common_kind(dropped):
            unpaired.append(dropped)
        else:
            yield dropped
    if left := [own for own in unpaired if own.files[0][1] not in used]:
        yield from _dropped(left[0].name, False, [own.files[0] for own in left])


def is_only_common(dropped: Dropped) -> bool:
    return dropped.identity.startswith("files/") and all(
        _COMMON.fullmatch(_stem(own[0])) and _are_companions([own]) for own in dropped.files
    )


def scan(inbox: Path, with_folders: bool = True) -> Iterator[Dropped]:
    return with_common_files(inbox, list(scan_by_name(inbox, with_folders)))


def scan_by_name(inbox: Path, with_folders: bool = True) -> Iterator[Dropped]:
    loose: dict[str, list[tuple[str, Path]]] = {}
    for entry in _entries(inbox):
        if entry.is_dir() and with_folders:
            yield from _dropped(entry.name, True, list(_walk(Path(entry.path))))
        elif entry.is_file():
            stem = found[1] if (found := _STAND_IN.fullmatch(entry.name)) else _stem(entry.name)
            loose.setdefault(folded(stem), []).append((entry.name, Path(entry.path)))
    for stem in sorted(loose, key=len, reverse=True):
        # plot12.control.csv goes with plot12.gsi, if that is here.
        if (base := _COMPANION.sub("", stem)) != stem and base in loose and _are_companions(loose[stem]):
            loose[base] += loose.pop(stem)
    for stem, files in loose.items():
        stand_ins = [own for own in files if _STAND_IN.fullmatch(own[0])]
        zips = [own for own in files if _is_zip(own[0]) and own not in stand_ins]
        rest = [own for own in files if own not in zips + stand_ins]
        others = [own for own in rest if not _is_settings(own[0]) and folded(_stem(own[0])) == stem]
        settings = [own for own in rest if own not in others]
        if zips:
            yield from _dropped(_stem(zips[0][0]), False, zips + settings * (not others) + stand_ins)
        if others or (settings and not zips):
            yield from _dropped(_stem((others + settings)[0][0]), False, others + settings)


def _are_companions(files: list[tuple[str, Path]]) -> bool:
    return all(name.lower().endswith(_TYPED) for name, _ in files)


def find_dropped(inbox: Path, identity: str) -> Dropped | None:
    kind, _, name = identity.partition("/")
    folders = (entry for entry in _entries(inbox) if entry.name == name and entry.is_dir())
    found = (own for entry in folders for own in _dropped(name, True, list(_walk(Path(entry.path)))))
    jobs = found if kind == "folder" else scan(inbox, False)
    return next((own for own in jobs if identity_key(own.identity) == identity_key(identity)), None)


def contents(dropped: Dropped) -> dict[str, bytes]:
    """Every file of the job, by name. OSError means that one cannot be read just now."""
    if len(dropped.files) > MAX_FILES or sum(path.stat().st_size for _, path in dropped.files) > MAX_JOB_BYTES:
        raise _too_large(dropped.name)
    files: dict[str, bytes] = {}
    for name, path in dropped.files:
        if not dropped.is_folder and _is_zip(name):
            files |= unzip(path, name)
        else:
            if not dropped.is_folder and _is_settings(name):
                files = {own: data for own, data in files.items() if not is_job_file(own)}
            files[dropped.name_within(name)] = path.read_bytes()
    return files


def content_hash(files: Mapping[str, bytes]) -> str:
    sums = sorted((name, hashlib.sha256(data).hexdigest()) for name, data in files.items())
    return hashlib.sha256(ascii(sums).encode()).hexdigest()


def _too_large(name: str) -> Refusal:
    message = f"The job is over the limit of {MAX_FILES:,} files or {MAX_JOB_BYTES // 2**20} MB."
    return refusal("too-large", message, name, "Take out photos and drawings, or split it.")


def unzip(packed: Path | BinaryIO, name: str) -> dict[str, bytes]:
    """A zip is only ever read into memory, so nothing in it can be written anywhere."""
    try:
        with zipfile.ZipFile(packed) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > MAX_FILES or sum(member.file_size for member in members) > MAX_JOB_BYTES:
                raise _too_large(name)
            files: dict[tuple[str, ...], bytes] = {}
            for member in members:
                parts = tuple(part for part in member.filename.replace("\\", "/").split("/") if part != ".")
                if not parts or ".." in parts or not parts[0] or ":" in parts[0] or parts in files:
                    message = f'The zip names "{member.filename[:80]}" twice, or outside its own folder.'
                    raise refusal("bad-zip", message, name, "Zip the job's folder again.")
                if not any(map(is_litter, parts)):
                    # Reading stops at the declared size, which was checked above.
                    with archive.open(member) as file:
                        files[parts] = file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError) as fault:
        remedy = "Zip the job again, without a password, or drop its folder instead."
        raise refusal("bad-zip", f"The zip cannot be read ({fault}).", name, remedy) from None
    while len(tops := {parts[0] for parts in files}) == 1 and min(map(len, files)) > 1 and tops != {TEMPLATES_FOLDER}:
        files = {parts[1:]: data for parts, data in files.items()}
    return {"/".join(parts): data for parts, data in files.items()}

"""Which loose field files a bare control.csv or job.toml goes with. It must not stray to later or earlier surveys."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from pima.model.findings import Refusal
from pima.office.archive import Revision
from pima.office.conditions import lacks_control
from pima.office.inbox import PAIRS_FILE, Dropped, common_kind, contents, identity_key, own_kinds, read_pairs
from pima.office.layout import Office, as_json, folded, read_json, write_whole
from pima.office.sameness import Evidence
from pima.read.job.folder import JOB_FILE
from pima.read.toolkit.source import Source

# Time to find the other file and drag it in, and too little to go out and do another survey.
TOGETHER_SECONDS = 600.0


@dataclass(frozen=True)
class _Holds:
    names: frozenset[str] | None  # None where the files cannot be read
    has_sightings: bool = False


@lru_cache(maxsize=64)
def _holds(dropped: Dropped) -> _Holds:
    try:
        files = contents(dropped)
    except Refusal:
        return _Holds(None)
    evidence = Evidence.read(files)
    if not evidence.is_whole:
        return _Holds(None)
    # A job file can give a point the name that the control list has for it.
    quoted = re.findall(r"""["']([^"'\n]+)["']""", Source("", files.get(JOB_FILE, b"")).text)
    return _Holds(frozenset(map(folded, (*evidence.names, *quoted))), bool(len(evidence.sightings)))


def _concerns(common: Dropped, job: Dropped) -> bool:
    """A file that cannot be read is paired, so that one refusal says what is wrong."""
    names = _holds(job).names
    if common_kind(common) != "control":
        return names is None or bool(names)
    listed = _holds(common).names
    return names is None or bool(names if listed is None else names & listed)


def _stamp(job: Dropped) -> str:
    """What a renaming leaves as it was."""
    stat = job.files[0][1].stat()
    return f"{stat.st_size} {stat.st_mtime_ns}"


def _still_needed(job: Dropped, taken: dict[str, str]) -> dict[str, str]:
    return {name: kept for name, kept in taken.items() if not folded(name).startswith(tuple(own_kinds(job)))}


class Pairing:
    """Keeps the record that `scan` follows: for each loose job, the common files it takes and where they lie."""

    def __init__(self, office: Office, latest: Callable[[Dropped], Revision | None]) -> None:
        self._office, self._latest = office, latest
        self._record = office.workshop / PAIRS_FILE

    def update(self, drops: Iterable[Dropped]) -> None:
        """`drops` are the inbox's loose files, by their stems alone."""
        loose = {identity_key(own.identity): own for own in drops if own.identity.startswith("files/")}
        seen = {key: own.signature for key, own in loose.items()}
        earlier = read_json(self._record)
        before = earlier.get("seen")
        if seen == before:
            return
        # A file that is moved on Windows keeps all its times, so coming between the same two looks counts too.
        fresh = {own for key, own in loose.items() if before is not None and before.get(key) != own.signature}
        stored = read_pairs(self._office.inbox)
        # While a file is locked the record stays as it is, and the next look tries again.
        with suppress(OSError):
            stamps = {key: _stamp(own) for key, own in loose.items()}
            gone = {stamp: key for key, stamp in earlier.get("stamps", {}).items() if key not in loose}
            stored = {key: stored.get(gone.get(stamp, ""), {}) for key, stamp in stamps.items()} | stored
            commons = [own for own in loose.values() if common_kind(own) and not _holds(own).has_sightings]
            pairs = {own: _still_needed(own, stored[key]) for key, own in loose.items() if own not in commons}
            for common in commons:
                self._pair(common, pairs, fresh)
            present = {own.files[0][0] for own in commons}
            record = {
                identity_key(job.identity): {name: at for name, at in taken.items() if at or name in present}
                for job, taken in pairs.items()
            }
            paired = {key: taken for key, taken in record.items() if taken}
            write_whole(self._record, as_json({"seen": seen, "stamps": stamps, "pairs": paired}))

    def _pair(self, common: Dropped, pairs: dict[Dropped, dict[str, str]], fresh: set[Dropped]) -> None:
        name, kind = common.files[0][0], common_kind(common)
        wanting = [job for job in pairs if kind not in own_kinds(job)]
        partners = [job for job in wanting if pairs[job].get(name) == ""]
        came_with = [
            job
            for job in wanting
            if ({job, common} <= fresh or abs(job.newest - common.newest) <= TOGETHER_SECONDS)
            and (name not in pairs[job] or job in partners or job in fresh)
            and _concerns(common, job)
        ]
        if not partners and not came_with:
            came_with = [job for job in wanting if self._waits_for(job, kind) and _concerns(common, job)]
        is_anothers = any(job not in partners for job in came_with)
        for job in pairs:
            if job in came_with:
                pairs[job][name] = ""
            elif job in partners and (is_anothers or ({job, common} & fresh and not _concerns(common, job))):
                del pairs[job][name]
                # Another survey's file has been dropped over this job's, which goes on with the one it had.
                if job not in fresh and (kept := self._archived_copy(job, common.name_within(name))):
                    pairs[job][name] = kept

    def _waits_for(self, job: Dropped, kind: str) -> bool:
        latest = self._latest(job)
        return latest is None or (kind == "control" and lacks_control(latest))

    def _archived_copy(self, job: Dropped, name: str) -> str:
        latest = self._latest(job)
        if latest is None or name not in latest.manifest.get("sources", {}):
            return ""
        return str((latest.folder / latest.manifest["sources"][name]).relative_to(self._office.root).as_posix())

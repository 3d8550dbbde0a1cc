"""The loop that serves an office. Workers only stage; this one process commits, so nothing is archived twice."""

import logging
import math
import os
import shutil
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from logging.handlers import RotatingFileHandler

from filelock import FileLock, Timeout

from pima.model.findings import refusal
from pima.office import archive, conditions
from pima.office.belonging import NEW_JOB
from pima.office.conditions import Conditions, office_stamp
from pima.office.inbox import Dropped, find_dropped, identity_key, scan_by_name, with_common_files
from pima.office.index import open_index
from pima.office.layout import Office, writing_in
from pima.office.pairing import Pairing
from pima.office.reports import Reports
from pima.office.work import Done, Task, work
from pima.office.workers import Work, Workers
from pima.version import __version__

log = logging.getLogger("pima.office")

_TICK = 0.1
_LOOK_WHILE_SETTLING = 0.5
# Notices of change can be lost, so the inbox is looked at this often regardless.
_LOOK_ANYWAY = 30.0
_LOOK_AT_OFFICE = 1.0
# Each time, so many jobs' reports are looked for in turn. A large office on a share could not bear them all.
_REPORTS_A_LOOK = 50


@dataclass(frozen=True)
class Options:
    settle: float = 3.0  # seconds for which a job's files must stay unchanged
    poll: float | None = None  # seconds between looks, in place of the system's notices
    time_limit: float = 900.0
    retry: float = 10.0
    workers: int = field(default_factory=lambda: min(os.cpu_count() or 1, 4))
    work: Work = work


class Watcher:
    def __init__(self, office: Office, options: Options | None = None) -> None:
        self.office, self.options = office, options or Options()
        self.stopping = threading.Event()
        self.held_up: dict[str, float] = {}  # jobs that met an obstacle, and when to try them again
        self._changed = threading.Event()
        self._workers = Workers(self.options.workers, self.options.time_limit, self.options.work)
        self._seen: dict[str, tuple[str, float]] = {}  # each job's signature, and since when
        self._office_seen = (office_stamp(office), -math.inf)
        self._run = uuid.uuid4().hex[:12]
        self._hurried: set[str] = set()
        self._queue: list[Dropped] = []
        self._present: dict[str, Dropped] = {}  # by job, at the last look
        self._unchecked: list[str] = []  # jobs whose reports are still to be looked for, this time round
        self._lock = FileLock(office.lock, thread_local=False)
        self._staging = office.workshop / "staging"

    def hurry(self, identity: str) -> None:
        """This job is known to be complete, so it need not settle."""
        self._hurried.add(identity_key(identity))
        self._changed.set()

    def claim(self) -> None:
        """The system frees the lock however the process ends."""
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            remedy = "Stop the other pima watch or pima serve first."
            raise refusal(
                "office-in-use", "Another watcher is serving this office.", str(self.office.root), remedy
            ) from None

    def run(self, *, once: bool = False) -> None:
        if not self._lock.is_locked:
            self.claim()
        try:
            with self._logging():
                self._tidy()
                self._reports = Reports(self.office)
                self._register = self._reports.register
                self._pairing = Pairing(self.office, self._latest)
                log.info("Watching %s", self.office.inbox)
                self._loop(once)
        finally:
            self.stopping.set()
            self._workers.stop()
            self._tidy()
            self._lock.release()

    def _loop(self, once: bool) -> None:
        if not once and self.options.poll is None:
            threading.Thread(target=self._listen, daemon=True).start()
        next_look, next_office, next_index, settling, first = 0.0, 0.0, 0.0, False, True
        while not self.stopping.is_set():
            now = time.monotonic()
            if now >= next_office and not first:
                self._look_for_reports(_REPORTS_A_LOOK)
                next_office = now + _LOOK_AT_OFFICE
                next_look = next_look if office_stamp(self.office) == self._office_seen[0] else now
            if now >= next_look or self._changed.is_set():
                self._changed.clear()
                settling = self._look(first, once)
                if first:
                    self._look_for_reports(len(self._register.places))
                first = False
                eager = settling or self.held_up or self._workers.busy
                next_look = time.monotonic() + (_LOOK_WHILE_SETTLING if eager else self.options.poll or _LOOK_ANYWAY)
            while self._queue and self._workers.has_room():
                self._start(self._queue.pop(0))
            for task, news in self._workers.news(_TICK):
                # At log-off the workers are ended too, which is no fault of their jobs.
                if not self.stopping.is_set():
                    self._hear(task, news)
                next_look = min(next_look, time.monotonic() + _LOOK_WHILE_SETTLING)
            idle = not self._workers.busy and not self._queue
            if idle or now >= next_index:
                next_index = now + 2
                with suppress(OSError):
                    self._reports.write_index()
            if idle and once and not self._look(False, once) and not self._queue:
                with suppress(OSError):
                    self._reports.write_index()
                return
            if idle:
                if not once:
                    self._workers.keep_one_ready()
                self.stopping.wait(_TICK)

    def _listen(self) -> None:
        from watchfiles import watch

        try:
            for _ in watch(
                self.office.inbox, stop_event=self.stopping, debounce=300, watch_filter=None, raise_interrupt=False
            ):
                self._changed.set()
        except (OSError, RuntimeError) as fault:
            log.warning("The system gives no notice of changes here (%s), so the inbox is polled.", fault)
            while not self.stopping.wait(2):
                self._changed.set()

    def _look(self, first: bool, once: bool) -> bool:
        """Queue what is ready. True while some job's files are still settling."""
        now, settling, seen = time.monotonic(), False, {}
        hurried, self._hurried = self._hurried, set()
        busy = {identity_key(task.dropped.identity): task.dropped for task in self._workers.busy}
        drops = list(scan_by_name(self.office.inbox))
        self._pairing.update(drops)
        present = {identity_key(own.identity): own for own in with_common_files(self.office.inbox, drops)}
        self._reports.withdraw_all_but({self._register.job_at(own) or "" for own in (busy | present).values()})
        jobs = {key: self._register.job_for(dropped) for key, dropped in present.items()}
        self._present = {jobs[key]: dropped for key, dropped in present.items()}
        self.held_up = {job: when for job, when in self.held_up.items() if job in jobs.values()}
        current = self._conditions()
        if current["office"] != self._office_seen[0]:
            self._office_seen = (current["office"], now)
        self._queue = []
        for key, dropped in present.items():
            signature, since = self._seen.get(key, ("", now))
            # What was there at the start, and has not been written to for a while, needs only a second look.
            was_waiting = first and time.time() - dropped.newest > self.options.settle
            since = since if signature == dropped.signature else now - (self.options.settle - _TICK) * was_waiting
            since = now - self.options.settle if key in hurried else since
            seen[key], job = (dropped.signature, since), jobs[key]
            if key in busy or self._is_done(job, dropped, current):
                continue
            # The office's own files must have settled too.
            if now - max(since, self._office_seen[1]) < self.options.settle - 1e-6:
                settling = True
            elif job not in self.held_up or (not once and now >= self.held_up[job]):
                self._queue.append(dropped)
        # Known jobs go first, because a newcomer may be one of them under another name.
        statuses = self._reports.statuses
        self._queue.sort(key=lambda own: not statuses.get(self._register.job_for(own), {}).get("revision"))
        self._seen = seen
        self._register.note_present(self._present, at_rest=not (settling or busy or self._queue))
        return settling

    def _look_for_reports(self, count: int) -> None:
        self._unchecked = self._unchecked or list(self._register.places)
        jobs, self._unchecked = self._unchecked[:count], self._unchecked[count:]
        with suppress(OSError):
            finished = (job for job in jobs if "files" in self._reports.statuses.get(job, {}))
            lost = {job for job in finished if not self._reports.is_complete(job)}
            self._reports.restore(lost - self._present.keys())
            if lost & self._present.keys():
                self._changed.set()

    def _latest(self, dropped: Dropped) -> archive.Revision | None:
        job = self._register.job_at(dropped)
        return archive.latest_revision(self.office, job) if job else None

    def _accounted_for(self) -> set[str]:
        """A job whose files have changed is not among these: it may have been renamed, and its name used again."""
        signatures = {job: status.get("signature") for job, status in self._reports.statuses.items()}
        return {job for job, own in self._present.items() if signatures.get(job) == own.signature} | {*self.held_up}

    def _conditions(self) -> Conditions:
        return {
            "office": office_stamp(self.office),
            "program": __version__,
            "archive": str(sum(status.get("revision") or 0 for status in self._reports.statuses.values())),
            "time limit": str(self.options.time_limit),
            "run": self._run,
        }

    def _is_done(self, job: str, dropped: Dropped, current: Conditions) -> bool:
        status = self._reports.statuses.get(job, {})
        same = status.get("signature") == dropped.signature and status.get("depends", {}).items() <= current.items()
        return same and self._reports.is_complete(job)

    def _start(self, dropped: Dropped) -> None:
        job, current = self._register.job_for(dropped), self._conditions() | {"office": self._office_seen[0]}
        try:
            staging = self._staging / uuid.uuid4().hex[:12]
            candidates = self._register.candidates(dropped, self._accounted_for())
            self._workers.start(Task(self.office, dropped, staging, self._latest(dropped), current, candidates))
        except OSError as fault:
            self._hold_up(job, dropped, f"It cannot be started ({fault.strerror}).")

    def _hear(self, task: Task, news: str | Done) -> None:
        dropped = task.dropped
        job = self._register.job_for(dropped)
        if isinstance(news, str):
            with suppress(OSError):
                self._reports.set_status(job, dropped, "computing", words=news)
            return
        self.held_up.pop(job, None)
        try:
            if news.obstacle:
                self._hold_up(job, dropped, news.obstacle)
            # If more has arrived meanwhile, this work is dropped and the job is computed again when it settles.
            elif self._is_current(task):
                self._conclude(job, task, news)
        except OSError as fault:
            reason = f"Its files cannot be written ({fault.strerror}). Close any that are open, or free some space."
            self._hold_up(job, dropped, reason)
        finally:
            shutil.rmtree(task.staging, ignore_errors=True)

    def _is_current(self, task: Task) -> bool:
        now = find_dropped(self.office.inbox, task.dropped.identity)
        is_same = now is not None and now.signature == task.dropped.signature
        return is_same and office_stamp(self.office) == task.conditions["office"]

    def _reassign(self, job: str, dropped: Dropped, owner: str) -> None:
        """The next look takes the drop up again, as the right job."""
        self._reports.release(job)
        self._present.pop(job, None)
        if owner == NEW_JOB:
            log.info("%s is a different survey from the job %s, so it becomes a new job.", dropped.name, job)
        # If the owner's own place is filled, what lies there must be dealt with first.
        elif owner not in self._present and owner in self._register.places:
            self._reports.adopt(owner, dropped)
            self._present[owner] = dropped
            log.info("%s is the job %s.", dropped.name, owner)

    def _conclude(self, job: str, task: Task, done: Done) -> None:
        if done.belongs_to is not None:
            self._reassign(job, task.dropped, done.belongs_to)
            return
        if done.findings:
            self._reports.refuse(
                job, task.dropped, done.findings, conditions.of_refusal(done.findings, task.conditions)
            )
            log.warning("%s: REFUSED. %s", job, str(done.findings[0]).partition("\n")[0])
            return
        revision = archive.commit(self.office, job, task.staging, done.facts) if done.facts else task.latest
        assert revision is not None
        self._register.revised(job)
        self._reports.publish(job, task.dropped, revision, conditions.of_revision(revision, task.conditions))
        log.info(
            "%s: %s, revision %d%s",
            job,
            revision.manifest["status"],
            revision.number,
            "" if done.facts else " (unchanged)",
        )
        if not self._queue:
            with open_index(self.office):
                pass

    def _hold_up(self, job: str, dropped: Dropped, reason: str) -> None:
        self.held_up[job] = time.monotonic() + self.options.retry
        if self._reports.statuses.get(job, {}).get("words") != reason:
            log.warning("%s: %s It will be tried again.", job, reason)
        with suppress(OSError):
            self._reports.set_status(job, dropped, "held up", words=reason)

    def _tidy(self) -> None:
        """Whatever an earlier run was killed in the middle of."""
        for folder in (self._staging, *self.office.reports.glob(".pima-*")):
            shutil.rmtree(folder, ignore_errors=True)
        for path in (*self.office.reports.glob(".*.tmp"), *self.office.reports.glob("*/.*.tmp")):
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def _logging(self) -> Iterator[None]:
        with writing_in(self.office.root):
            handler = RotatingFileHandler(
                self.office.log, maxBytes=2**21, backupCount=3, encoding="utf-8", errors="replace"
            )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
        # A full disk must not turn every line of the log into a traceback.
        logging.raiseExceptions = False
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        try:
            yield
        finally:
            log.info("Stopped")
            log.removeHandler(handler)
            handler.close()

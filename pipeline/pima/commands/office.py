"""The commands that serve an office: watch, serve and batch."""

import csv
import logging
import signal
import threading
import time
from contextlib import suppress
from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

import typer

from pima.commands.options import FAILED, REFUSED, Formats, OfficeFolder
from pima.commands.terminal import say, say_table
from pima.model.findings import counted, listing, refusal
from pima.office.layout import Office
from pima.output.formats import choose_formats

if TYPE_CHECKING:
    from pima.office.batch import Summary

Workers = Annotated[int | None, typer.Option(min=1, max=60, help="How many jobs to compute at once.")]
Poll = Annotated[
    bool, typer.Option("--poll", help="Look every two seconds, for a network share that gives no notice of changes.")
]
_POLL_SECONDS = 2.0
_USUAL_PORT = 8642


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # a closed terminal must not stop the office
            say(record.getMessage())


def watch(
    folder: OfficeFolder,
    once: Annotated[bool, typer.Option("--once", help="Handle what is waiting, and stop.")] = False,
    poll: Poll = False,
    settle: Annotated[float, typer.Option(min=0, help="Seconds for which a job's files must stay unchanged.")] = 3.0,
    time_limit: Annotated[float, typer.Option(min=0.1, help="Seconds after which a job is stopped.")] = 900.0,
    workers: Workers = None,
) -> None:
    """Compute whatever is dropped in OFFICE/inbox, into OFFICE/reports and OFFICE/archive."""
    from pima.office.watcher import Options, Watcher, log

    options = Options(settle, _POLL_SECONDS if poll else None, time_limit, workers=workers or Options().workers)
    watcher = Watcher(Office.create(folder), options)
    _stop_on_interruption(watcher.stopping)
    log.addHandler(_Echo())
    watcher.run(once=once)
    if once and watcher.held_up:
        raise refusal(
            "held-up",
            f"Not finished: {listing(watcher.held_up)}.",
            "",
            "Put right what is said above, and run it again.",
        )


def serve(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[OFFICE]", help="By default, Pima in your home folder.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65_535, help=f"By default {_USUAL_PORT}, if it is free. 0 takes any free port."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    poll: Poll = False,
) -> None:
    """Open a page on this computer for doing whole jobs, and watch the office's inbox."""
    import webbrowser

    from pima.web.running import Launch

    office, wanted = Office.create(folder or Path.home() / "Pima"), _USUAL_PORT if port is None else port
    launch = Launch(office, wanted)
    with launch.earlier_address() as earlier:
        if earlier:
            say(f"Pima is running already, at {earlier}")
            if not no_browser:
                webbrowser.open(earlier)
            return
        from pima.office.watcher import Options, log
        from pima.web.server import serving

        stopping, options = threading.Event(), Options(poll=_POLL_SECONDS if poll else None)
        _stop_on_interruption(stopping)
        log.addHandler(_Echo())
        with (
            serving(office, wanted, options, stopping=stopping, or_any_port=port is None) as address,
            launch.announcing(urlsplit(address).port or wanted),
        ):
            say(f"Pima is at {address} (Quit on the page, or Ctrl-C, stops it).")
            if not no_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            # Short waits, because Windows delivers Ctrl-C only between them.
            while not stopping.is_set():
                time.sleep(0.2)


def _stop_on_interruption(stopping: threading.Event) -> None:
    for interruption in (signal.SIGINT, signal.SIGTERM):
        # From a thread of its own: a handler may interrupt code that holds the event's lock.
        signal.signal(interruption, lambda *_: threading.Thread(target=stopping.set).start())


def batch(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Jobs, or folders of jobs.")],
    out: Annotated[
        Path | None, typer.Option(help="Write each job's files, and summary.csv, under this folder.")
    ] = None,
    formats: Formats = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
) -> None:
    """Compute many jobs on all cores, and list their verdicts."""
    from rich.console import Console
    from rich.progress import track

    from pima.office.batch import open_executor, plan_batch, run_batch

    items = plan_batch(paths, out, choose_formats(formats))
    console = Console(stderr=True)
    with open_executor(workers, scheduler) as executor:
        ended = track(
            run_batch(items, executor), "Computing", len(items), console=console, disable=not console.is_terminal
        )
        summaries = sorted(ended, key=lambda own: own.job.casefold())
    rows = [
        [
            own.job,
            own.status,
            own.points,
            own.variance_factor and f"{own.variance_factor:.3g}",
            own.worst_ratio,
            own.suspects,
            own.remark,
        ]
        for own in summaries
    ]
    say_table(["Job", "Status", "Points", "Variance factor", "Worst 1 in", "Suspects", "Remark"], rows)
    statuses = [own.status for own in summaries]
    say(f"{counted(len(statuses), 'job')}: {listing(f'{statuses.count(own)} {own}' for own in sorted(set(statuses)))}.")
    if out:
        _write_summary(out / "summary.csv", summaries)
    raise typer.Exit(REFUSED if "refused" in statuses else FAILED if "failed" in statuses else 0)


def _write_summary(path: Path, summaries: list["Summary"]) -> None:
    from pima.output.csv_files import as_text

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(column.name for column in fields(summaries[0]))
            writer.writerows([as_text(v) if isinstance(v, str) else v for v in astuple(own)] for own in summaries)
    except OSError as fault:
        raise refusal(
            "cannot-write",
            f"The summary cannot be written ({fault.strerror}).",
            str(path),
            "Close it, or choose another folder with --out.",
        ) from None

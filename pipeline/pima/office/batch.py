"""Many jobs at once, on any concurrent.futures.Executor: this machine's cores, or a Dask cluster."""

import multiprocessing
import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pima.model.findings import Refusal, Severity, refusal
from pima.office.inbox import Dropped, contents, scan_by_name
from pima.office.layout import safe_name
from pima.read.job.folder import OUTPUT_FOLDER, TEMPLATES_FOLDER, from_contents, gather, is_job_file, is_litter


@dataclass(frozen=True)
class Item:
    name: str
    job: Path | Dropped
    out: Path
    formats: tuple[str, ...] | None


@dataclass(frozen=True)
class Summary:
    job: str
    status: str
    remark: str = ""
    points: int | None = None
    variance_factor: float | None = None
    worst_ratio: int | None = None
    suspects: int | None = None
    seconds: float = 0.0


def plan_batch(paths: Sequence[Path], out: Path | None, formats: tuple[str, ...] | None) -> list[Item]:
    """Each path is a job, or a folder of jobs."""
    items: list[Item] = []
    taken: set[str] = set()
    for job in dict.fromkeys(job for path in paths for job in _jobs_in(path.resolve(), out and out.resolve())):
        path = job.files[0][1] if isinstance(job, Dropped) else job
        name = base = safe_name(path.name if path.is_dir() else path.stem)
        count = 1
        while name.casefold() in taken:
            name, count = f"{base} ({count + 1})", count + 1
        taken.add(name.casefold())
        beside = path / OUTPUT_FOLDER if path.is_dir() else path.parent / OUTPUT_FOLDER / name
        items.append(Item(name, job, out.resolve() / name if out else beside, formats))
    return items


def _jobs_in(path: Path, out: Path | None) -> list[Path | Dropped]:
    if not path.exists():
        raise refusal("no-such-file", "There is no such file or folder.", str(path), "Check the path.")
    inside = sorted(own for own in path.iterdir() if not is_litter(own.name)) if path.is_dir() else []
    folders = [
        own for own in inside if own.is_dir() and own != out and own.name not in (OUTPUT_FOLDER, TEMPLATES_FOLDER)
    ]
    is_job = any(is_job_file(own.name) or own.name.lower() == "control.csv" for own in inside)
    if path.is_file() and path.suffix.lower() == ".zip":
        return [own for own in scan_by_name(path.parent, with_folders=False) if (path.name, path) in own.files] or [
            path
        ]
    if is_job or not (folders or any(own.suffix.lower() == ".zip" for own in inside)):
        return [path]
    return [*folders, *filter(_holds_field_file, scan_by_name(path, with_folders=False))]


def _holds_field_file(loose: Dropped) -> bool:
    """Notes and drawings lie beside jobs too. What cannot be opened is kept, so that its refusal is listed."""
    from pima.read.formats import FORMATS

    try:
        sources = from_contents(loose.name, contents(loose)).sources
        return any(own.recognises(source) for source in sources for own in FORMATS)
    except (Refusal, OSError):
        return True


def run_item(item: Item) -> Summary:
    """Never raises: one bad job must not stop the rest."""
    from pima.output.files import write_files
    from pima.read.job.assemble import read_job
    from pima.stages import compute_job

    start = time.perf_counter()
    try:
        folder = gather([item.job]) if isinstance(item.job, Path) else from_contents(item.name, contents(item.job))
        result = compute_job(read_job(folder))
        written = write_files(result, item.out, item.formats)
    except Refusal as refused:
        return Summary(item.name, "refused", str(refused).partition("\n")[0], seconds=time.perf_counter() - start)
    except Exception as fault:
        return Summary(
            item.name, "refused", f"Pima met a fault that it did not expect ({type(fault).__name__}: {fault})."
        )
    pressing = (own.message for own in (*result.findings, *written.findings) if own.severity is not Severity.NOTE)
    ratios = [int(ratio) for verdict in result.traverses if (ratio := verdict.traverse.ratio)]
    figures = (
        len(result.coordinates),
        result.statistics[0].variance_factor,
        min(ratios, default=None),
        len(result.suspects),
    )
    return Summary(item.name, result.status.value, next(pressing, ""), *figures, time.perf_counter() - start)


def run_batch(items: Sequence[Item], executor: Executor) -> Iterator[Summary]:
    """As each job ends. A job lost with its worker is run once more, alone, so that only the culprit is blamed."""
    futures = {executor.submit(run_item, item): item for item in items}
    lost = []
    for future in as_completed(futures):
        if future.exception() is None:
            yield future.result()
        else:
            lost.append(futures[future])
    for item in lost:
        with open_executor(1) as alone:
            future = alone.submit(run_item, item)
            yield (
                Summary(item.name, "refused", "Its worker died, perhaps for want of memory.")
                if future.exception()
                else future.result()
            )


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    if scheduler is None:
        # Each job has a core to itself, so the linear algebra must not start threads of its own.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        remedy = 'In Pima\'s folder, run: pip install ".[dask]"'
        raise refusal("no-dask", "--scheduler needs Dask, which is not installed.", "", remedy) from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as fault:
        raise refusal("no-scheduler", f"The scheduler cannot be reached ({fault}).", "", "Check its address.") from None
    with client:
        yield client.get_executor(pure=False)

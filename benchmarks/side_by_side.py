"""This checkout against another, whole process, run by turns so that both meet the same machine.

python benchmarks/side_by_side.py OTHER_CHECKOUT [--rounds 3] [--jobs subdivision,10000,100000]

Each figure is the median of the rounds. Both run on this Python, with its libraries.
"""

import argparse
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from statistics import median

from large_networks import make
from timing import measure

HERE = Path(__file__).resolve().parent.parent
SIX_FORMATS = "html,pdf,landxml,json,csv,dxf"
# The title, the stations of the grid (none for the fixture), and the formats.
JOBS = {
    "subdivision": ("The subdivision, six formats", 0, SIX_FORMATS),
    "10000": ("10,000 stations, six formats", 10_000, SIX_FORMATS),
    "100000": ("100,000 stations, JSON", 100_000, "json"),
}


def run(checkout, job, formats, scratch):
    # Compiled modules are kept, as in an installation, but outside both checkouts.
    environment = os.environ | {"PYTHONPATH": str(checkout / "pipeline"), "PYTHONPYCACHEPREFIX": str(scratch / "pyc")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory(dir=scratch) as out:
        command = [sys.executable, "-m", "pima", "run", job, "--formats", formats, "--out", out]
        return measure(command, environment=environment)


def subdivision(checkout):
    """Each checkout's own, which an older release is sure to understand."""
    return checkout / "fixtures/nairobi-subdivision"


def grid(stations, scratch):
    folder = scratch / str(stations)
    folder.mkdir()
    # Made in a process of its own, or its memory would be counted as the measured child's.
    maker = multiprocessing.Process(target=make, args=("grid", stations, folder))
    maker.start()
    maker.join()
    return folder


def compare(checkouts, name, rounds, scratch):
    title, stations, formats = JOBS[name]
    job = grid(stations, scratch) if stations else None
    turns = [[run(own, job or subdivision(own), formats, scratch) for own in checkouts] for _ in range(rounds)]
    print(title)
    walls = []
    for label, runs in zip(("other", "this"), zip(*turns, strict=True), strict=True):
        seconds, megabytes, processor = zip(*runs, strict=True)
        walls.append(median(seconds))
        spread = f"({min(seconds):.2f} to {max(seconds):.2f})"
        print(f"  {label:6}{walls[-1]:7.2f} s {spread:18}{median(processor):7.2f} s CPU{max(megabytes):7.0f} MB peak")
    print(f"  {walls[0] / walls[1]:.2f} times as fast", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--jobs", default=",".join(JOBS))
    given = parser.parse_args()
    if not (given.other / "pipeline/pima").is_dir():
        parser.error(f"{given.other} is not a checkout of Pima")
    if unknown := set(given.jobs.split(",")) - JOBS.keys():
        parser.error(f"no such job: {', '.join(unknown)}")
    both = given.other.resolve(), HERE
    with tempfile.TemporaryDirectory() as temporary:
        for checkout in both:  # not timed: it compiles the modules and fills the caches
            run(checkout, subdivision(checkout), SIX_FORMATS, Path(temporary))
        for name in given.jobs.split(","):
            compare(both, name, given.rounds, Path(temporary))

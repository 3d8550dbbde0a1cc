"""Times 20,000 RTK points to results.json: python benchmarks/rtk_points.py"""

import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from rover import Rover
from timing import pima

COUNT = 20_000


def job(visits):
    """Five old beacons and four corners, visited twice, and a grid of detail at 3 m."""
    detail = {f"D{k}": complex(3 * (k // 140) - 180, 3 * (k % 140) - 100.5) for k in range(COUNT)}
    rover = Rover(**detail).twice()
    for _ in range(visits):
        rover.visit(detail, minutes=0.1)
    return rover.files()


if __name__ == "__main__":
    for visits in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            for name, text in job(visits).items():
                Path(folder, name).write_text(text, encoding="utf-8")
            seconds, megabytes = min(pima("run", folder, "--formats", "json") for _ in range(3))
            print(f"{COUNT:,} points, visited {('once', 'twice')[visits - 1]}: {seconds:.1f} s, {megabytes:.0f} MB")

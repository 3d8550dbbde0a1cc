"""Times the reading of large GSI-16 files: python benchmarks/read_gsi.py"""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from pima.read.formats import read_source
from pima.read.toolkit.source import Source

SIGHTINGS_A_SETUP = 20


def records(count: int) -> Iterator[str]:
    """Sightings of seven words, each to a new point, with a station line before every setup."""
    draw = random.Random(1).randrange
    for number in range(count):
        opening = f"*11{number % 10_000:04d}+"
        if number % SIGHTINGS_A_SETUP == 0:
            yield (
                f"{opening}{f'S{number}':0>16} 84..10{250_000_000 + number * 50:+017d} "
                f"85..10{9_850_000_000 + draw(10**6):+017d} 86..10{1_650_000:+017d} 88..10{1550:+017d} \r\n"
            )
        yield (
            f"{opening}{f'P{number}':0>16} 21.322{draw(40_000_000):+017d} 22.322{draw(9_500_000, 10_500_000):+017d} "
            f"31..00{draw(5000, 500_000):+017d} 51..1.+00000065+0000000 87..10{1600:+017d} 88..10{1550:+017d} \r\n"
        )


def seconds_to_read(count: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.gsi")
        with path.open("w", newline="") as file:
            file.writelines(records(count))
        start = time.perf_counter()
        field_file = read_source(Source(path.name, path.read_bytes()))
        seconds = time.perf_counter() - start
    assert field_file is not None and len(field_file.sightings) == count
    return seconds


if __name__ == "__main__":
    for size in (100_000, 1_000_000):
        print(f"{size:>9,} sightings: {seconds_to_read(size):.2f} s")

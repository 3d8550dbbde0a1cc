"""Times the reading of large gama-local files: python benchmarks/read_gama.py"""

import random
import time
from collections.abc import Iterator

from pima.read.formats import read_source
from pima.read.toolkit.source import Source

DIRECTIONS, DISTANCES = 6, 5


def elements(stations: int) -> Iterator[str]:
    """A point and a cluster of directions and distances for each station. The values are arbitrary."""
    draw = random.Random(1).uniform
    yield '<gama-local><network><points-observations direction-stdev="10" distance-stdev="3 2">\n'
    for number in range(stations):
        yield f'<point id="P{number}" x="{draw(0, 1e5):.3f}" y="{draw(0, 1e5):.3f}" adj="xy"/>\n'
    for number in range(stations):
        yield f'<obs from="P{number}">\n'
        for step in range(1, DIRECTIONS + 1):
            target = f"P{(number + step) % stations}"
            yield f'  <direction to="{target}" val="{draw(0, 400):.5f}"/>\n'
            if step <= DISTANCES:
                yield f'  <distance to="{target}" val="{draw(50, 500):.4f}"/>\n'
        yield "</obs>\n"
    yield "</points-observations></network></gama-local>\n"


def seconds_to_read(stations: int) -> float:
    source = Source("large.gkf", "".join(elements(stations)).encode())
    start = time.perf_counter()
    field_file = read_source(source)
    seconds = time.perf_counter() - start
    assert field_file is not None and len(field_file.sightings) == stations * DIRECTIONS
    return seconds


if __name__ == "__main__":
    for size in (10_000, 100_000):
        print(f"{size * (DIRECTIONS + DISTANCES):>9,} observations: {seconds_to_read(size):.2f} s")

"""Writes a constructed survey as a Geodimeter job file, in packed degrees."""

from writers.gts7 import packed


def _entries(setups, control):
    yield from ((50, "CONSTRUCTED"), (23, "2112"))
    for name, place in control.items():
        yield 5, name
        yield from ((label, f"{value:.4f}") for label, value in enumerate(place, 37) if value is not None)
    for setup in setups:
        yield from ((2, setup["station"]), (3, f"{setup['instrument_height']:.3f}"))
        for own in setup["sightings"]:
            yield from ((5, own["target"]), (6, f"{own['target_height']:.3f}"))
            yield from ((7, packed(own["direction"], 1)), (8, packed(own["zenith"], 1)))
            if own["slope_distance"]:
                yield 9, f"{own['slope_distance']:.4f}"


def write(setups, control) -> str:
    """`control` maps names to (north, east, height). Angles are in radians and lengths in metres."""
    return "".join(f"{label}={value}\r\n" for label, value in _entries(setups, control))

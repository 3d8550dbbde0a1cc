"""Writes a constructed survey as Leica IDEX, in packed degrees."""

from writers.gts7 import packed

HEADER = "HEADER\n\tVERSION 1.31\n\tUNITS\n\t\tANGULAR DMS\n\t\tLINEAR  METRE\n\tEND UNITS\nEND HEADER"


def _lines(setups, control):
    yield from (HEADER, "DATABASE", "\tPOINTS(PointNo, PointID, East, North, Elevation, Code, Date, CLASS)")
    for number, (name, (north, east, height)) in enumerate(control.items(), 1):
        place = ",\t".join("" if value is None else f"{value:.6f}" for value in (east, north, height))
        yield f'\t\t{number},\t"{name}",\t{place},\t"",\t01-03-2026/08:00:00.0,\tFIX;'
    yield from ("\tEND POINTS", "END DATABASE", "THEODOLITE")
    number = len(control)
    for setup in setups:
        yield f'\tSETUP\n\t\tSTN_ID\t"{setup["station"]}"\n\t\tINST_HT\t{setup["instrument_height"]:.6f};\n\tEND SETUP'
        yield "\tSLOPE(TgtNo, TgtID, CfgNo, Hz, Vz, SDist, RefHt, Date, Ppm, ApplType, Flags)"
        for own in setup["sightings"]:
            number += 1
            angles = f"{packed(own['direction'], 2)},\t{packed(own['zenith'], 2)}"
            lengths = f"{own['slope_distance'] or 0:.6f},\t{own['target_height']:.6f}"
            yield f'\t\t{number},\t"{own["target"]}",\t1,\t{angles},\t{lengths},\t01-03-2026/09:00,\t0.0,\t107,\t0;'
        yield "\tEND SLOPE"
    yield "END THEODOLITE"


def write(setups, control) -> str:
    """`control` maps names to (north, east, height). Angles are in radians and lengths in metres."""
    return "".join(f"{line}\n" for line in _lines(setups, control)).replace("\n", "\r\n")

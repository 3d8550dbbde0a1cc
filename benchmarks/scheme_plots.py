"""The time from a drawing of many plots to its placing data: python benchmarks/scheme_plots.py [PLOTS]"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from drawings import Drawing, box, scheme_files, turned
from support import compute_texts

ROW = 25


def drawn(plots, loose):
    """Numbered plots of 30 by 15, back to back, with a 9 m road between each two rows."""
    drawing = Drawing()
    for number in range(plots):
        row, column = divmod(number, ROW)
        ring = turned(box(30 * row + 9 * (row // 2) + 15j * column, 30, 15), 17)
        for start, end in zip(ring, ring[1:] + ring[:1], strict=True) if loose else ():
            drawing.line(start, end)
        if not loose:
            drawing.polyline(ring)
        drawing.text(str(number + 1), sum(ring) / 4, 2)
    return drawing


def main(plots):
    compute_texts(scheme_files(drawn(2, loose=False)))  # loads the libraries
    for loose in (False, True):
        files = scheme_files(drawn(plots, loose), old={"M1": 0j, "T1": 200 - 40j, "T2": 100 + 500j})
        start = time.process_time()
        cadastre = compute_texts(files).cadastre
        took, way = time.process_time() - start, "loose lines" if loose else "polylines"
        print(
            f"{len(cadastre.parcels)} plots as {way}, {len(cadastre.theoreticals)} beacons: {took:.1f} s of processor"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)

"""An estate of 15 by 30 m plots, from its field book to its survey plan, whole process.

python benchmarks/survey_plan.py [PLOTS ...]      by default 40 and 500
"""

import cmath
import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

import synthetic
from timing import measure

FRONTAGE, DEPTH, ROAD, SPLAY, IN_A_ROW = 15.0, 30.0, 9.0, 4.5, 10
BLOCK = complex(2 * DEPTH + ROAD, IN_A_ROW * FRONTAGE + ROAD)


def layout(plots):
    """Each plot's corners, in blocks of two rows back to back, with the blocks' corners truncated."""
    across = max(round(math.sqrt(plots / (2 * IN_A_ROW) * BLOCK.real / BLOCK.imag)), 1)
    for number in range(plots):
        block, row, column = number // (2 * IN_A_ROW), number // IN_A_ROW % 2, number % IN_A_ROW
        back = complex(block // across * BLOCK.real + DEPTH, block % across * BLOCK.imag + column * FRONTAGE)
        out, along = (1 if row else -1), FRONTAGE * 1j
        first, second = back + out * DEPTH, back + out * DEPTH + along
        front = [first - out * SPLAY, first + SPLAY * 1j] if column == 0 else [first]
        front += [second - SPLAY * 1j, second - out * SPLAY] if column == IN_A_ROW - 1 else [second]
        yield [back, *front, back + along]


def surveyed(outlines, job="", bearing=17.0, seed=0):
    """A job's files. Each corner is shot from the two nearest of a mesh of control points."""
    names, turn, origin = {}, cmath.rect(1, math.radians(bearing)), 114_400 - 4200j
    parcels = [[names.setdefault(at, f"a{len(names) + 1}") for at in outline] for outline in outlines]
    corners = np.array(list(names))
    nodes = np.unique(np.round(corners / 90) * 90)
    stations = np.unique([nodes + 37 + 23j, nodes - 53 + 23j])
    truth = {f"T{n}": at for n, at in enumerate(stations.tolist(), 1)} | {name: at for at, name in names.items()}
    control = list(truth)[: len(stations)]
    survey = synthetic.Survey({n: origin + at * turn for n, at in truth.items()}, control, np.random.default_rng(seed))
    nearest = np.argsort(np.abs(corners[:, None] - stations), axis=1)[:, :2]
    for n, station in enumerate(control):
        references = [control[k] for k in np.argsort(np.abs(stations - stations[n]))[1:3]]
        survey.occupy(station, references + [f"a{k + 1}" for k in np.flatnonzero((nearest == n).any(axis=1))])
    entries = (f'[[parcel]]\nname = "Plot {n}"\nbeacons = {json.dumps(own)}\n' for n, own in enumerate(parcels, 1))
    return survey.files() | {"job.toml": f'title = "An invented estate"\n{synthetic.JOB}\n{"".join(entries)}\n{job}'}


if __name__ == "__main__":
    from pypdf import PdfReader

    for plots in [int(word) for word in sys.argv[1:]] or [40, 500]:
        with tempfile.TemporaryDirectory() as name:
            for file, text in surveyed(layout(plots)).items():
                Path(name, file).write_text(text, encoding="utf-8")
            for formats in ("json", "survey-plan", "html,pdf,landxml,json,csv,dxf,survey-plan"):
                wall, megabytes, used = measure([sys.executable, "-m", "pima", "run", name, "--formats", formats], (0,))
                print(f"{plots:5} plots  {formats:44}{wall:6.1f} s,{used:6.1f} s of processor,{megabytes:5.0f} MB")
            print(f"{'':13}sheets: {len(PdfReader(Path(name, 'pima-output/survey-plan.pdf')).pages)}")

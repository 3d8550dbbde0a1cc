"""The Survey Manual's job, whole process: the median of five runs, with and without the PDF."""

import tempfile
from pathlib import Path
from statistics import median

from pima.output.formats import DEFAULT_FORMATS
from timing import pima

JOB = Path(__file__).resolve().parents[1] / "fixtures" / "manual-traverse"

if __name__ == "__main__":
    for label, formats in (("without", [f for f in DEFAULT_FORMATS if f != "pdf"]), ("with", DEFAULT_FORMATS)):
        with tempfile.TemporaryDirectory() as out:
            runs = [pima("run", JOB, "--out", out, "--formats", ",".join(formats)) for _ in range(5)]
        print(f"{label} the PDF: {median(seconds for seconds, _ in runs):.2f} s, {max(mb for _, mb in runs):.0f} MB")

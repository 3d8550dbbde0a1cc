"""Stand-ins for a worker's job, importable by the worker process."""

import os
import time

from pima.office.work import work
from pima.output import report


def without_pdf(task, progress):
    """As on a computer with no Pango: most of a small job's time goes on its PDF."""
    report.pdf_obstacle = lambda: "it is switched off for this test."
    return work(task, progress)


def troublesome(task, progress):
    if "hang" in task.dropped.name:
        time.sleep(600)
    if "die" in task.dropped.name:
        os._exit(9)
    return without_pdf(task, progress)

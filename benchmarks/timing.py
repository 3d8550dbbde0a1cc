"""Timing a whole process. Peak memory and processor time need Linux or macOS."""

import os
import subprocess
import sys
import time


def measure(command, accept=(0, 3), environment=None):
    """Wall seconds, peak megabytes, and seconds of the processor."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, env=environment)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        processor = usage.ru_utime + usage.ru_stime
    else:
        process.wait()
        megabytes = processor = float("nan")
    if process.returncode not in accept:
        raise SystemExit(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - start, megabytes, processor


def timed(command, accept=(0, 3)):
    """Wall seconds and peak megabytes."""
    return measure(command, accept)[:2]


def pima(*arguments):
    return timed([sys.executable, "-m", "pima", *arguments])

"""Run Pima from this folder with nothing but Python: it sets itself up the first time.

python start.py demo          or any other pima command, such as: python start.py run MY-JOB
python start.py test          the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PACKAGES = "Lib/site-packages" if os.name == "nt" else "lib/python*/site-packages"

# What pip says, and what to do about it. The first that fits is given: a lost connection also finds no package.
CAUSES = (
    (("No space left", "not enough space"), "The disk is full. Pima needs about 1 GB while it sets up."),
    (("Long Path", "name too long", "WinError 206"), "The folder's path is too long. Move it nearer the drive's top."),
    (
        ("Permission denied", "Access is denied", "WinError 5]", "WinError 32]", "Read-only file system"),
        "A file cannot be written. Stop any Pima that is running, or copy this folder to one of your own.",
    ),
    (
        ("CERTIFICATE_VERIFY_FAILED",),
        "The connection is not trusted. Check the computer's date, or try another network.",
    ),
    (
        (
            "NewConnectionError",
            "ConnectTimeout",
            "ReadTimeout",
            "ProxyError",
            "NameResolutionError",
            "Connection broken",
        ),
        "The packages could not be downloaded. Check the internet connection.",
    ),
    (
        ("No matching distribution", "ResolutionImpossible", "subprocess-exited-with-error", "Failed building wheel"),
        "A package is not available for this Python on this computer. Try a 64-bit Python 3.12 or 3.13.",
    ),
)


def explain(output: str) -> str:
    cause = next((words for signs, words in CAUSES if any(sign in output for sign in signs)), "")
    last_words = "\n".join(f"    {line}" for line in output.strip().splitlines()[-8:])
    return f"{last_words}\nThe set-up failed{'. ' + cause if cause else ', for the reason above.'} Then run this again."


def make_environment() -> None:
    try:
        import venv

        venv.create(HOME, with_pip=True)
    except OSError as fault:
        sys.exit(explain(str(fault)))
    except (ImportError, subprocess.CalledProcessError):
        sys.exit(
            "The set-up failed: this Python cannot install pip. On Debian or Ubuntu, run: apt install python3-venv"
        )


def point_at_source() -> None:
    """pip records our folder's whole path in UTF-8, which Python before 3.13 misreads on Windows. This one is ASCII."""
    for record in HOME.glob(f"{PACKAGES}/*pima*.pth"):
        record.write_text(os.path.relpath(ROOT / "pipeline", record.parent) + "\n", encoding="utf-8")


def install(extras: str) -> None:
    """Install into .venv, unless that was done for this pyproject.toml in this place already."""
    stamp = HOME / f"installed{extras}.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up. This happens once, and needs the internet.", flush=True)
    if not (PYTHON.exists() and any(HOME.glob(f"{PACKAGES}/pip"))):
        make_environment()
    point_at_source()  # an earlier record may keep Python from starting
    # An older release with a wheel is better than a newer one that needs a compiler.
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    done = subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        sys.exit(explain((done.stdout + done.stderr).decode(errors="replace")))
    point_at_source()
    stamp.write_text(wanted)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Pima needs Python 3.11 or later.")
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        install("[test]")
        command = [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", *arguments[1:]]
        return subprocess.run(command, cwd=ROOT, check=False).returncode
    install("")
    with subprocess.Popen([str(PYTHON), "-m", "pima", *arguments]) as pima:
        while True:
            try:
                return pima.wait()
            except KeyboardInterrupt:  # Pima got it too, and is left to stop cleanly
                continue


if __name__ == "__main__":
    sys.exit(main())

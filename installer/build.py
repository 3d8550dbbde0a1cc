"""Build the Windows installer and the portable zip, on Debian. docs/development.md says what it needs.

python installer/build.py python-3.13.1-embed-amd64.zip [--out dist]
"""

import argparse
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pefile

from licences import write_licences

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# What WeasyPrint opens. Of the wheel's hundred libraries, only these and what they import are kept.
_PANGO = ("gobject-2.0-0", "pango-1.0-0", "pangoft2-1.0-0", "harfbuzz", "harfbuzz-subset", "fontconfig-1")
# The first two are wanted only by the rest of GStreamer.
_UNUSED = ("gstreamer_ext_runtime*", "setuptools*", "_distutils_hack", "*.pth", "bin", "Scripts", ".lock")
_WITH_LARGE_TESTS = ("numpy", "scipy", "pandas")
_ICON_SIZES = (16, 32, 48, 256)
_COMMANDS = {
    "pima.cmd": r'@"%~dp0runtime\python.exe" -m pima %*',
    "Start Pima.cmd": r'@start "Pima" /d "%USERPROFILE%" "%~dp0runtime\pythonw.exe" -m pima serve',
}


def run(*command: object) -> bytes:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout


def unpack_python(given: Path, runtime: Path) -> str:
    """Gives its version, as 3.11."""
    if given.is_dir():
        shutil.copytree(given, runtime)
    elif given.suffix == ".zip" and given.is_file():
        shutil.unpack_archive(given, runtime)
    search_path = next(runtime.glob("python3*._pth"), None)
    if search_path is None or _machine(runtime / "python.exe") != "IMAGE_FILE_MACHINE_AMD64":
        sys.exit(
            f"{given} is not a 64-bit Windows embeddable Python. Get python-3.x.y-embed-amd64.zip from python.org."
        )
    # With this file, Python looks nowhere else: no other Python on the computer can disturb it.
    search_path.write_text(f"{search_path.stem}.zip\n.\nLib\\site-packages\n", newline="\r\n")
    return f"3.{search_path.stem.removeprefix('python3')}"


def _machine(program: Path) -> str:
    with pefile.PE(program, fast_load=True) as image:
        return str(pefile.MACHINE_TYPE[image.FILE_HEADER.Machine])


def install_packages(packages: Path, python: str, scratch: Path) -> str:
    """Gives Pima's version. uv is used because pip would choose the dependencies of the system that it runs on."""
    uv = (sys.executable, "-m", "uv", "--quiet")
    run(*uv, "build", "--wheel", "--python", sys.executable, "--out-dir", scratch, ROOT)
    [wheel] = scratch.glob("pima-*.whl")
    windows = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", python, "--only-binary", ":all:")
    where = ("--python", sys.executable, "--target", packages, "--link-mode", "copy")
    run(*uv, "pip", "install", *windows, *where, "--constraint", ROOT / "constraints.txt", wheel)
    unused = [path for pattern in (*_UNUSED, "pima-*/direct_url.json") for path in packages.glob(pattern)]
    for path in unused + [path for name in _WITH_LARGE_TESTS for path in (packages / name).rglob("tests")]:
        _remove(path)
    return wheel.name.split("-")[1]


def keep_only_pango(wheel: Path) -> list[str]:
    """Gives the names of the libraries that stay."""
    present = {path.name.lower(): path for path in (wheel / "bin").glob("*.dll")}
    kept, waiting = set[Path](), [present[f"{name}.dll"] for name in _PANGO]
    while waiting:
        if (library := waiting.pop()) not in kept:
            kept.add(library)
            waiting += [present[name] for name in _imports(library) if name in present]
    for path in [*wheel.glob("bin/*"), *wheel.glob("etc/*"), *wheel.iterdir()]:
        if path not in kept and path.name not in ("__init__.py", "bin", "etc", "fonts"):
            _remove(path)
    return sorted(path.name for path in kept)


def _imports(library: Path) -> list[str]:
    with pefile.PE(library, fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        return [entry.dll.decode().lower() for entry in image.DIRECTORY_ENTRY_IMPORT]


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_icon(path: Path) -> None:
    """An icon file is a list of pictures, and then the pictures."""
    drawing = ROOT / "templates/web/static/icon.svg"
    pictures = [run("rsvg-convert", "--width", size, "--height", size, drawing) for size in _ICON_SIZES]
    head, start = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in zip(_ICON_SIZES, pictures, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), start)
        start += len(picture)
    path.write_bytes(head + b"".join(pictures))


def build(embeddable: Path, out: Path, scratch: Path) -> list[Path]:
    program = scratch / "Pima"
    runtime = program / "runtime"
    packages = runtime / "Lib/site-packages"
    version = install_packages(packages, unpack_python(embeddable, runtime), scratch)
    write_licences(program / "licences", runtime, keep_only_pango(packages / "gstreamer_libs"))
    write_icon(runtime / "pima.ico")
    for name, line in _COMMANDS.items():
        (program / name).write_text(f"{line}\n", newline="\r\n")
    out.mkdir(parents=True, exist_ok=True)
    portable = shutil.make_archive(str(out / f"Pima-{version}-portable"), "zip", scratch, program.name)
    installer = out / f"Pima-{version}-setup.exe"
    four_numbers = ".".join([*re.findall(r"\d+", version), *"000"][:4])
    values = {"VERSION": version, "FOUR_NUMBERS": four_numbers, "PROGRAM": program, "OUTPUT": installer}
    run("makensis", "-WX", *(f"-D{name}={value}" for name, value in values.items()), HERE / "pima.nsi")
    return [installer, Path(portable)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the embeddable Python's zip, or its unpacked folder")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    arguments = parser.parse_args()
    if missing := [tool for tool in ("makensis", "rsvg-convert") if not shutil.which(tool)]:
        sys.exit(f"{missing[0]} is missing. Install the packages in installer/debian-packages.txt.")
    with tempfile.TemporaryDirectory() as scratch:
        for path in build(arguments.python, arguments.out.resolve(), Path(scratch)):
            print(f"{path}: {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()

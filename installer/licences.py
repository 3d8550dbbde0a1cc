"""The licence texts of all that the installer carries. Anything without one stops the build."""

import re
import shutil
import sys
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile("licen[cs]e|copying|notice|authors", re.IGNORECASE)
_COMMON = Path("/usr/share/common-licenses")
# GStreamer's wheel has no licence texts, so each library's is taken from Debian's package of the same project.
_DEBIAN_PACKAGES = {
    "bz2": "libbz2-1.0",
    "ffi": "libffi8",
    "fontconfig": "libfontconfig1",
    "freetype": "libfreetype6",
    "fribidi": "libfribidi0",
    "harfbuzz": "libharfbuzz0b",
    "libexpat": "libexpat1",
    "pcre2": "libpcre2-8-0",
    "png16": "libpng16-16",
    "z": "zlib1g",
    **dict.fromkeys(("gio", "glib", "gmodule", "gobject"), "libglib2.0-0"),
    **dict.fromkeys(("pango", "pangoft2"), "libpango-1.0-0"),
}
_INTRODUCTION = """\
Pima is under the MIT licence. It is distributed with the programs, libraries and fonts below, each under
its own licence. The texts are in the folders of the same names.

The libraries in runtime\\Lib\\site-packages\\gstreamer_libs\\bin are the GStreamer Project's builds, unchanged.
Some are under the GNU Library or Lesser General Public License, and you may replace them with your own.
Their source is the Cerbero bundle of GStreamer {gstreamer}, which gstreamer.freedesktop.org publishes.
This software is based in part on the work of the FreeType Team, and uses it under the FreeType Licence.

"""


def write_licences(folder: Path, runtime: Path, libraries: list[str]) -> None:
    wheels = {
        own.name.lower().replace("_", "-"): own for own in distributions(path=[str(runtime / "Lib/site-packages")])
    }
    gstreamer = wheels.pop("gstreamer-libs")
    texts = {"Python": [runtime / "LICENSE.txt"], "NSIS (the installer)": _debian_texts("nsis")}
    texts |= {f"{name} {wheel.version}": _wheel_texts(wheel) for name, wheel in sorted(wheels.items())}
    texts |= {library: _library_texts(library) for library in libraries}
    for name, paths in texts.items():
        (folder / name).mkdir(parents=True)
        for number, path in enumerate(paths, 1):
            shutil.copyfile(path, folder / name / f"{number}-{path.name.removesuffix('.txt')}.txt")
    index = _INTRODUCTION.format(gstreamer=gstreamer.version) + "\n".join(texts)
    (folder / "README.txt").write_text(f"{index}\n", encoding="utf-8", newline="\r\n")


def _wheel_texts(wheel: Distribution) -> list[Path]:
    files = [Path(str(own.locate())) for own in wheel.files or () if _LICENCE_FILE.search(str(own))]
    if texts := [path for path in files if path.is_file() and path.suffix not in (".py", ".pyi")]:
        return texts
    # A wheel may name its licence and leave out the text. Its metadata then says whose it is.
    if wheel.metadata["License-Expression"] != "MIT":
        sys.exit(f"{wheel.name} has no licence text.")
    metadata = next(Path(str(own.locate())) for own in wheel.files or () if own.name == "METADATA")
    terms = metadata.with_name("MIT.txt")
    ours = Path(__file__).resolve().parents[1].joinpath("LICENSE").read_text(encoding="utf-8")
    terms.write_text(f"{wheel.name} is its authors', under these terms.\n\n{ours[ours.index('Permission is') :]}")
    return [metadata, terms]


def _library_texts(library: str) -> list[Path]:
    project = re.split("[-.]", library)[0]
    if project == "intl":  # proxy-libintl, which Debian has no use for
        return [_COMMON / "LGPL-2"]
    if project not in _DEBIAN_PACKAGES:
        sys.exit(f"{library} has no licence text. Name its Debian package in {Path(__file__).name}.")
    return _debian_texts(_DEBIAN_PACKAGES[project])


def _debian_texts(package: str) -> list[Path]:
    """Its copyright file, and the standard licences which that only refers to."""
    notice = Path("/usr/share/doc", package, "copyright")
    if not notice.is_file():
        sys.exit(f"{notice} is missing. Install the packages in installer/debian-packages.txt, with their documents.")
    cited = set(re.findall(r"common-licenses/([\w.-]*\w)", notice.read_text(encoding="utf-8")))
    return [notice, *(_COMMON / name for name in sorted(cited) if (_COMMON / name).is_file())]

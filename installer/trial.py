"""Use the installer and the portable zip under Wine, as a surveyor would. `.ci/windows trial` runs this."""

import getpass
import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode, urljoin
from urllib.request import ProxyHandler, build_opener

from lxml import html
from pypdf import PdfReader

import pima

DRIVE = Path(os.environ["WINEPREFIX"], "drive_c")
HOME = DRIVE / "users" / getpass.getuser()
PROGRAM, OFFICE = HOME / "AppData/Local/Programs/Pima", HOME / "Pima"
START_MENU = HOME / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"
PORTABLE = DRIVE / "Ngũgĩ's programs [1]"
OPENED = DRIVE / "opened.txt"  # the addresses that a browser would have been given
MANUAL = Path(__file__).resolve().parents[1] / "fixtures/manual-traverse"
_PATIENCE = 300  # seconds

fetch = build_opener(ProxyHandler({})).open


def wine(*command: object, cwd: Path = DRIVE) -> int:
    environment = os.environ | {"BROWSER": r"C:\browser.bat"}
    quiet = subprocess.DEVNULL
    words = ["wine", *map(str, command)]
    return subprocess.run(
        words, env=environment, cwd=cwd, stdin=quiet, stdout=quiet, stderr=quiet, check=False
    ).returncode


def check(claim: str, holds: Callable[[], object], patience: float = 0) -> None:
    deadline = time.monotonic() + patience
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"NOT SO: {claim}")
        time.sleep(0.5)
    print(f"ok: {claim}", flush=True)


def opened() -> list[str]:
    return OPENED.read_text().split() if OPENED.exists() else []


def launch(shortcut: Path) -> str:
    """Gives the address at which the browser is opened."""
    earlier = len(opened())
    wine("start", "/unix", shortcut)
    check(f"{shortcut.name} opens the page", lambda: len(opened()) > earlier, _PATIENCE)
    return opened()[-1]


def press(address: str, label: str) -> str:
    """Gives the address that the button leads to."""
    page = html.parse(fetch(address))
    [button] = page.xpath("//button[normalize-space() = $label]", label=label)
    form = next(button.iterancestors("form"))
    values = [*form.form_values(), *([(button.get("name"), button.get("value"))] if button.get("name") else [])]
    return str(fetch(urljoin(address, form.get("action", "")), urlencode(values).encode()).url)


def save(bench: str, name: str) -> str:
    """As the workbench's Save button does. Gives an address that leads to the job, once it is computed."""
    [token] = html.parse(fetch(bench)).xpath("//@data-token")
    fetch(f"{bench}/save", urlencode({"token": token}).encode())
    return urljoin(bench, "/waiting?" + urlencode({"dropped": f"folder/{name}"}))


def pdf_links(address: str) -> list[str]:
    response = fetch(address)
    return [urljoin(response.url, link) for link in html.parse(response).xpath("//a[contains(@href, '.pdf')]/@href")]


def page_texts(pdf: bytes) -> list[str]:
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def printed_on_linux(*files: str) -> list[str]:
    """The report lists the files in the order given."""
    with tempfile.TemporaryDirectory() as folder:
        result = pima.compute([MANUAL / name for name in files], job=MANUAL / "job.toml")
        return page_texts(pima.write(result, folder, formats="pdf").files[0].read_bytes())


def has_stopped() -> bool:
    """By Linux's list of processes, since Wine's tasklist lists none."""
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if rb"runtime\pythonw.exe" in (process / "cmdline").read_bytes().partition(b"\0")[0]:
                return False
    return True


def office_files() -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in OFFICE.rglob("*") if path.is_file()}


def try_installer(installer: Path, on_linux: list[str]) -> None:
    at_log_on = START_MENU / "StartUp/Pima.lnk"
    check("it installs", lambda: wine(installer, "/S", "/LOGON") == 0 and at_log_on.exists())
    check("it has its licences", lambda: list(PROGRAM.glob("licences/pango-1.0-0.dll/*LGPL*")))
    address = launch(START_MENU / "Pima.lnk")
    job = save(press(address, "Try the example"), "Donga to Twiga")
    check("the page computes the Manual's job", lambda: pdf_links(job), _PATIENCE)
    pages = page_texts(fetch(pdf_links(job)[0]).read())
    check(f"its PDF has the text of Linux's on each of {len(pages)} pages", lambda: pages == on_linux)
    check("a second launch opens the same page", lambda: launch(START_MENU / "Pima.lnk") == address)
    check("an upgrade waits while it runs", lambda: wine(installer, "/S") == 2 and pdf_links(job))
    check("it runs without a console", lambda: not has_stopped())
    press(address, "Quit")
    check("Quit stops it", has_stopped, _PATIENCE)

    (OFFICE / "inbox/at log-on").mkdir()
    for name in ("control.csv", "fieldbook.csv"):
        (OFFICE / "inbox/at log-on" / name).write_text((MANUAL / name).read_text().replace("K", "P"))
    launches = len(opened())
    wine("start", "/unix", at_log_on)
    check("the log-on shortcut watches the inbox", (OFFICE / "reports/at log-on/report.pdf").exists, _PATIENCE)
    check("it opens no browser", lambda: len(opened()) == launches)
    press(launch(START_MENU / "Pima.lnk"), "Quit")
    check("Quit stops that too", has_stopped, _PATIENCE)

    office, left_over = office_files(), PROGRAM / "runtime/of an earlier release.py"
    left_over.touch()
    check("it upgrades", lambda: wine(installer, "/S") == 0 and at_log_on.exists() and not left_over.exists())
    wine(PROGRAM / "Uninstall Pima.exe", "/S")
    check("it uninstalls", lambda: not PROGRAM.exists() and not list(START_MENU.rglob("Pima*")), _PATIENCE)
    check(f"the office's {len(office)} files are untouched", lambda: office_files() == office)


def try_portable(archive: Path, on_linux: list[str]) -> None:
    shutil.unpack_archive(archive, PORTABLE)
    check("the zip runs the demo", lambda: wine("cmd", "/c", r"Pima\pima demo >said.txt 2>&1", cwd=PORTABLE) == 0)
    said = (PORTABLE / "said.txt").read_text()
    check("its output has no complaint, and keeps its letters", lambda: said.startswith("PASSED") and "−12.5″" in said)
    check("its PDF is Linux's too", lambda: page_texts((PORTABLE / "pima-demo/report.pdf").read_bytes()) == on_linux)
    shutil.copytree(MANUAL.with_name("forty-plots"), PORTABLE / "plots")
    wine("cmd", "/c", r"Pima\pima run plots --formats survey-plan >plots.txt 2>&1", cwd=PORTABLE)
    check("it takes a scheme to its survey plan", (PORTABLE / "plots/pima-output/survey-plan.pdf").exists)
    press(launch(PORTABLE / "Pima/Start Pima.cmd"), "Quit")
    check("Quit stops it", has_stopped, _PATIENCE)


def main() -> None:
    for folder in (PROGRAM, OFFICE, PORTABLE):
        shutil.rmtree(folder, ignore_errors=True)
    OPENED.unlink(missing_ok=True)
    (DRIVE / "browser.bat").write_text("@echo %1 >>C:\\opened.txt\r\n")
    built = Path(sys.argv[1]).resolve()
    try:
        try_installer(built / f"Pima-{pima.__version__}-setup.exe", printed_on_linux("control.csv", "fieldbook.csv"))
        try_portable(built / f"Pima-{pima.__version__}-portable.zip", printed_on_linux("fieldbook.csv", "control.csv"))
    finally:
        wine("taskkill", "/f", "/im", "pythonw.exe")  # of this Wine prefix only


if __name__ == "__main__":
    main()

"""An office that may be read and not written, by the system's own permissions."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from office.test_office import MANUAL
from pima.office.layout import Office
from support import FIXTURES, put
from web.test_web import Visitor


def run_unprivileged(*arguments):
    if sys.platform == "win32" or (os.geteuid() == 0 and not shutil.which("setpriv")):
        pytest.skip("a folder's mode does not bind this user")
    # Root may write anywhere, until it gives up its capabilities.
    humble = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] * (os.geteuid() == 0)
    if humble and subprocess.run([*humble, "true"], capture_output=True, check=False).returncode:
        pytest.skip("root may not give up its capabilities here")
    command = [*humble, sys.executable, "-m", "pima", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, timeout=60)
    assert "did not expect" not in done.stdout + done.stderr
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def office(tmp_path):
    office = Office.create(shutil.copytree(FIXTURES / "office-format-1", tmp_path / "office"))
    put(office.inbox / "manual", MANUAL)
    paths = [office.root, *office.root.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    yield office
    for path in paths:
        path.chmod(0o755)


@pytest.mark.parametrize("command", [("watch", "--once"), ("serve", "--no-browser", "--port", "0")])
def test_it_cannot_be_served(office, command):
    status, said = run_unprivileged(*command, office.root)
    assert (status, "Pima cannot write in this office (Permission denied)" in said) == (2, True)


def test_a_batch_names_the_way_out(office):
    status, said = run_unprivileged("batch", "--formats", "json", office.inbox)
    assert (status, "cannot be written" in said, "--out" in said) == (2, True, True)


def test_its_archive_is_searched_and_a_closed_part_is_not_taken_for_empty(office):
    status, said = run_unprivileged("archive", "find", office.root, "A")
    assert (status, "250852.946" in said) == (0, True)
    (office.archive / "gnss/0002").chmod(0)
    status, said = run_unprivileged("archive", "diff", office.root, "gnss")
    assert (status, "Pima cannot read this part of the office" in said) == (2, True)


def test_the_page_says_so_if_it_becomes_read_only(tmp_path, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    visitor = Visitor(Office.create(tmp_path))
    monkeypatch.setattr(Path, "mkdir", read_only)
    assert "cannot write in this office (Read-only file system)" in visitor.post("/example").text

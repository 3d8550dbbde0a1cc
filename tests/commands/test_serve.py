"""Starting and stopping the page with no console to do it from."""

import re
import socket
import subprocess
import sys
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from pima.office.layout import Office
from pima.web.running import Launch
from pima.web.server import serving
from support import run_pima

fetch = build_opener(ProxyHandler({})).open


def test_a_second_launch_finds_the_page_and_quit_stops_it(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        arguments = ["serve", str(tmp_path), "--no-browser", "--port", str(free.getsockname()[1])]
    with subprocess.Popen([sys.executable, "-m", "pima", *arguments], stdout=subprocess.PIPE, text=True) as first:
        try:
            address = next(found[0] for line in first.stdout if (found := re.search(r"http://\S+", line)))
            second = run_pima(*arguments)
            assert (second.returncode, second.stdout.split()[-1]) == (0, address)
            with pytest.raises(HTTPError, match="403") as refused:
                fetch(f"{address}quit", b"")
            refused.value.close()
            token = re.search(r'action="/quit".*?value="([^"]+)"', fetch(address).read().decode(), re.DOTALL)[1]
            assert b"Pima has stopped" in fetch(f"{address}quit", f"token={token}".encode()).read()
            assert first.wait(60) == 0
        finally:
            first.kill()


def test_only_a_running_page_of_the_same_office_is_found(tmp_path):
    office, other = Office.create(tmp_path / "one"), Office.create(tmp_path / "other")
    first = Launch(office, 8642)
    # The first record is as if from a page that was killed.
    with first.announcing(5000), first.earlier_address() as earlier, first.announcing(5001):
        assert earlier == ""
        with Launch(office, 8642).earlier_address() as found, Launch(other, 8642).earlier_address() as none:
            assert (found, none) == ("http://127.0.0.1:5001/", "")
    with Launch(office, 8642).earlier_address() as earlier:
        assert earlier == ""


def test_another_port_is_taken_where_the_usual_one_is_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with serving(Office.create(tmp_path), port, or_any_port=True) as address:
            assert urlsplit(address).port != port and fetch(address).status == 200

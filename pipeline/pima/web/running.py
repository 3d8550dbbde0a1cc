"""One page for an office: a second launch finds the first one's address."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from pima.model.findings import refusal
from pima.office.layout import Office, as_json, read_json, short_hash, write_whole

_LONGEST_WAIT = 60.0  # seconds, for a page that is just starting or stopping


class Launch:
    """The system frees the lock however its holder ends, so an address left behind misleads nobody."""

    def __init__(self, office: Office, port: int) -> None:
        # An office on a share has a page on each computer.
        name = f"page-{short_hash(socket.gethostname())}-{port}"
        self._lock = FileLock(office.workshop / f"{name}.lock", thread_local=False)
        self._record = office.workshop / f"{name}.json"
        self._is_shared = port != 0  # "any free port" asks for a page of its own

    @contextmanager
    def earlier_address(self) -> Iterator[str]:
        """That of the page that is running; or nothing, and then this launch is the page until the block ends."""
        try:
            yield self._wait_for_turn() if self._is_shared else ""
        finally:
            self._lock.release()

    @contextmanager
    def announcing(self, port: int) -> Iterator[None]:
        if self._is_shared:
            write_whole(self._record, as_json({"port": port}))
        try:
            yield
        finally:
            self._forget()

    def _wait_for_turn(self) -> str:
        deadline = time.monotonic() + _LONGEST_WAIT
        while time.monotonic() < deadline:
            with suppress(Timeout):
                self._lock.acquire(timeout=0.2)
                self._forget()
                return ""
            if isinstance(port := read_json(self._record).get("port"), int):
                return address_at(port)
        raise refusal("office-in-use", "Pima is running already, and does not answer.", "", "Restart the computer.")

    def _forget(self) -> None:
        with suppress(OSError):
            self._record.unlink()


def address_at(port: int) -> str:
    return f"http://127.0.0.1:{port}/"

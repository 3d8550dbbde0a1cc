"""A SQLite index of the archive. It holds nothing of its own, and is brought up to date whenever it is opened."""

import math
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any

from pima.office.archive import revisions
from pima.office.layout import Office

INDEX_FILE = "index.sqlite"
MOST_FOUND = 200
_SCHEMA = """
create table if not exists jobs (job text primary key, stamp integer);
create table if not exists revisions (
    job text, revision integer, title text, status text, grid text, created text, latest integer,
    primary key (job, revision));
create table if not exists points (
    job text, revision integer, name text, folded text, role text, north real, east real, height real);
create index if not exists points_by_job on points (job);
create index if not exists points_by_name on points (folded);
create index if not exists points_by_north on points (north);
"""
_POINTS = """
select name, north, east, height, role, job, revision, title, status, grid
from points join revisions using (job, revision) where (latest or :all) and
"""

Row = dict[str, Any]


class Index:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def jobs(self, text: str = "", renamed: Mapping[str, str] | None = None) -> list[Row]:
        """The latest revision of each job whose name, title or new name in the inbox holds `text`."""
        rows = self._rows("select job, revision, title, status, grid, created from revisions where latest order by job")
        names = ((row, row["job"], row["title"], (renamed or {}).get(row["job"], "")) for row in rows)
        return [row for row, *own in names if text.casefold() in "\n".join(own).casefold()]

    def named(self, name: str, all_revisions: bool = False) -> list[Row]:
        """Case does not matter, and * stands for any characters."""
        pattern = name.casefold().replace("[", "[[]").replace("?", "[?]")
        test = "folded glob :pattern" if "*" in name else "folded = :name"
        values = {"pattern": pattern, "name": name.casefold(), "all": all_revisions}
        return self._rows(f"{_POINTS} {test} limit {MOST_FOUND}", values)

    def near(self, north: float, east: float, radius: float, all_revisions: bool = False) -> list[Row]:
        square = "(north - :n) * (north - :n) + (east - :e) * (east - :e)"
        test = f"north between :n - :r and :n + :r and {square} <= :r * :r order by {square} limit {MOST_FOUND}"
        rows = self._rows(_POINTS + test, {"n": north, "e": east, "r": radius, "all": all_revisions})
        return [row | {"distance": math.hypot(row["north"] - north, row["east"] - east)} for row in rows]

    def _rows(self, query: str, values: Row | None = None) -> list[Row]:
        return [dict(row) for row in self._connection.execute(query, values or {})]


@contextmanager
def open_index(office: Office) -> Iterator[Index]:
    path = office.archive / INDEX_FILE
    try:
        connection = _updated(office, str(path))
    except sqlite3.DatabaseError as fault:
        # A damaged index is thrown away. One that is busy or cannot be written is built in memory for now.
        if not isinstance(fault, sqlite3.OperationalError):
            with suppress(OSError):
                path.unlink()
        try:
            connection = _updated(office, str(path))
        except sqlite3.DatabaseError:
            connection = _updated(office, ":memory:")
    with closing(connection):
        yield Index(connection)


def _updated(office: Office, place: str) -> sqlite3.Connection:
    connection = sqlite3.connect(place, timeout=10)
    try:
        connection.row_factory = sqlite3.Row
        connection.executescript(_SCHEMA)
        with os.scandir(office.archive) as entries:
            # A folder's time changes when a revision is put in it.
            stamps = {entry.name: os.stat(entry.path).st_mtime_ns for entry in entries if entry.is_dir()}  # noqa: PTH116
        indexed = dict(map(tuple, connection.execute("select job, stamp from jobs")))
        with connection:
            for job in {job for job, _ in stamps.items() ^ indexed.items()}:
                _index_job(connection, office, job, stamps.get(job))
    except BaseException:
        connection.close()
        raise
    return connection


def _index_job(connection: sqlite3.Connection, office: Office, job: str, stamp: int | None) -> None:
    for table in ("jobs", "revisions", "points"):
        connection.execute(f"delete from {table} where job = ?", [job])
    if stamp is None:
        return
    connection.execute("insert into jobs values (?, ?)", [job, stamp])
    own = revisions(office, job)
    for revision in own:
        facts = [str(revision.manifest.get(key) or "") for key in ("title", "status", "grid", "created")]
        row = [job, revision.number, *facts, revision is own[-1]]
        connection.execute("insert or replace into revisions values (?, ?, ?, ?, ?, ?, ?)", row)
        points = (
            [job, revision.number, name, name.casefold(), *map(point.get, ("role", "north", "east", "height"))]
            for name, point in revision.points().items()
        )
        connection.executemany("insert into points values (?, ?, ?, ?, ?, ?, ?, ?)", points)

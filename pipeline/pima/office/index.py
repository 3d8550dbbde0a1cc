"""A SQLite index of the archive. It holds nothing of its own, and is brought up to date whenever it is opened."""

import json
import math
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any

from pima.office.archive import revisions
from pima.office.layout import Office

INDEX_FILE = "index.sqlite"
MOST_FOUND = 200
_MOST_OFFERED = 1000
_MOST_NAMESAKES = 3  # of one name: most jobs have a T1, and those that are near are found by position
_VERSION = 2  # of the tables. An index of another version is built again
_TABLES = ("jobs", "revisions", "points")
_SCHEMA = """
create table jobs (job text primary key, stamp integer);
create table revisions (
    job text, revision integer, title text, status text, grid text, created text, crs text, latest integer,
    primary key (job, revision));
create table points (
    job text, revision integer, name text, folded text, role text, north real, east real, height real,
    checked integer);
create index points_by_job on points (job);
create index points_by_name on points (folded);
create index points_by_north on points (north);
"""
_POINTS = """
select name, north, east, height, role, job, revision, title, status, grid
from points join revisions using (job, revision) where (latest or :all) and
"""
# What may be held as control: points fixed in plan by the latest revision of another job, which passed.
_CONTROL = """
select name, north, east, role, checked, job, revision, title, grid, crs, created
from points join revisions using (job, revision)
where latest and status = 'passed' and job != :own and role in ('control', 'adjusted', 'side-shot')
and north is not null and east is not null and
"""
_SQUARE = "(north - :n) * (north - :n) + (east - :e) * (east - :e)"
_WITHIN = f"north between :n - :r and :n + :r and {_SQUARE} <= :r * :r order by {_SQUARE}"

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
        values = {"n": north, "e": east, "r": radius, "all": all_revisions}
        rows = self._rows(f"{_POINTS} {_WITHIN} limit {MOST_FOUND}", values)
        return [row | {"distance": math.hypot(row["north"] - north, row["east"] - east)} for row in rows]

    def grids(self) -> list[str]:
        """As the jobs' settings spell them. Empty is a plane."""
        return [row["crs"] for row in self._rows("select distinct crs from revisions where latest")]

    def control_near(self, centre: complex, radius: float, grids: Sequence[str], own_job: str) -> list[Row]:
        query = f"{_CONTROL} crs in (select value from json_each(:grids)) and {_WITHIN} limit {_MOST_OFFERED}"
        values = {"n": centre.real, "e": centre.imag, "r": radius, "grids": json.dumps(grids), "own": own_job}
        return self._rows(query, values)

    def control_named(self, names: Sequence[str], own_job: str) -> list[Row]:
        """On any grid, and the newest first."""
        query = f"{_CONTROL} folded = :folded and name = :name order by created desc limit {_MOST_NAMESAKES}"
        values = ({"folded": name.casefold(), "name": name, "own": own_job} for name in names)
        return [row for own in values for row in self._rows(query, own)]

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
        if connection.execute("pragma user_version").fetchone()[0] != _VERSION:
            dropping = "".join(f"drop table if exists {table};" for table in _TABLES)
            connection.executescript(f"begin immediate; {dropping} {_SCHEMA} pragma user_version = {_VERSION}; commit;")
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
    for table in _TABLES:
        connection.execute(f"delete from {table} where job = ?", [job])
    if stamp is None:
        return
    connection.execute("insert into jobs values (?, ?)", [job, stamp])
    own = revisions(office, job)
    for revision in own:
        facts = [str(revision.manifest.get(key) or "") for key in ("title", "status", "grid", "created", "crs")]
        row = [job, revision.number, *facts, revision is own[-1]]
        connection.execute("insert or replace into revisions values (?, ?, ?, ?, ?, ?, ?, ?)", row)
        points = (
            [
                job,
                revision.number,
                name,
                name.casefold(),
                *map(point.get, ("role", "north", "east", "height", "checked")),
            ]
            for name, point in revision.points().items()
        )
        connection.executemany("insert into points values (?, ?, ?, ?, ?, ?, ?, ?, ?)", points)

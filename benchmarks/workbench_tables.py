"""How quickly the workbench's long tables answer: python benchmarks/workbench_tables.py [ROWS]

Each figure is a whole request, through the application but with no browser.
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

from pima.office.layout import Office
from pima.web.drafts import Draft
from pima.web.server import create_app
from read_typed import HEADER, shots


def main(count, folder):
    # Each station is tied to the one before, so that the whole book is computed.
    book = [HEADER]
    for number, line in enumerate(shots(count - 2 * (count // 500), a_setup=498)):
        if number % 498 == 0:
            at = number // 498
            book += [f"S{at},S{at - 1},180 00 00,90 00 00,200,1.5,1.5"] * (at > 0)
            book += [f"S{at},S{at + 1},0 00 00,90 00 00,200,1.5,1.5"]
        book.append(line)
    office = Office.create(folder)
    draft = Draft.create(office, "Long", {"book.csv": "\n".join(book).encode()})
    app = create_app(office)
    client = app.test_client()

    def get(path, **query):
        response = client.get(f"/bench/{draft.key}/{path}", query_string=query)
        assert response.status_code == 200, response.text
        return response.json

    def timed(what, *steps):
        seconds = []
        for step in steps:
            start = time.perf_counter()
            step()
            seconds.append(time.perf_counter() - start)
        print(f"{what:52}{statistics.median(seconds) * 1000:8.0f} ms", flush=True)

    def rows(table="observations", **query):
        return lambda: get(f"tables/{table}/rows", count=70, **query)

    def correct():
        cited = get("tables/observations/row", row=count // 2)["cited"]
        values = json.dumps(cited | {"slope_distance": "123.456", "reason": "Misread"})
        data = {"token": app.jinja_env.globals["token"], "data": values}
        assert client.post(f"/bench/{draft.key}/tables/correct", data=data).status_code == 200
        rows()()

    timed("Read and compute the job", lambda: get("state"))
    timed("First rows, after a computation", rows())
    print(f"({rows()()['total']:,} rows, {get('state')['status']})")
    timed("Scroll to anywhere (median of 20)", *(rows(first=k * count // 20) for k in range(20)))
    timed("Sort by a figure", rows(sort="slope_distance", descending="true"))
    timed("Sort by name, the first time", rows(sort="target"))
    timed("Filter by status", rows(only="unchecked"))
    timed("Find a name (median of 4 keystrokes)", *(rows(search="p123"[:k]) for k in range(1, 5)))
    timed("Go to a point chosen on the plan", lambda: get("tables/observations/locate", choice='{"points": ["P77"]}'))
    timed("Describe a row", lambda: get("tables/observations/row", row=count // 2))
    timed("First rows of the points", rows("points"))
    timed("Correct a value, compute again and show the rows", correct)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000, Path(scratch))

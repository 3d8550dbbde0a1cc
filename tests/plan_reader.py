"""Reading survey-plan.pdf as a checker would: with a scale rule, from its grid values, against results.json."""

import re
from collections import defaultdict

import numpy as np
import shapely

from drawn import overlapping, pages_of, struck

BEARING, LENGTH = re.compile(r"(\d+)° (\d\d)′ (\d\d)″"), re.compile(r"\d[\d ]*\.\d+")
AREA = re.compile(r"(\d[\d ]*\.\d+) ha\b")
GRID_VALUE = re.compile(r"([NESW]) ([+−][\d .]+)")
BLACK = (0, 0, 0)


def number(text):
    return float(text.replace(" ", "").replace("−", "-"))


def degrees(text):
    whole, minutes, seconds = map(int, BEARING.fullmatch(text).groups())
    return whole + minutes / 60 + seconds / 3600


def is_blue(ink):
    return ink[2] > 2 * max(ink[:2])


def is_red(ink):
    return ink[0] > 0.8 and max(ink[1:]) < 0.1


def is_grey(ink):
    return 0 < min(ink) == max(ink)


def point(at):
    return shapely.Point(at.real, at.imag)


class Window:
    """A framed part of a sheet that shows land. Its grid values and stated scale tie it to the ground."""

    def __init__(self, page, frame, values, scale, metres):
        self.frame, self.scale = frame, scale
        self.words = [own for own in page.words if own.ink == BLACK and frame.contains(point(own.centre))]
        self.circles = [(at, ink) for at, ink in page.circles if frame.contains(point(at))]
        grid = [line.bounds for line, ink in page.lines if is_blue(ink) and frame.buffer(0.01).contains(line)]
        self.eastings, self.northings, facing = {}, {}, 1
        for word in values:
            letter, figures = GRID_VALUE.fullmatch(word.text).groups()
            facing = -1 if letter in "SW" else 1
            if letter in "EW":
                ruled = [left for left, _, right, _ in grid if right - left < 0.01]
                self.eastings[number(figures)] = min(ruled, key=lambda x: abs(x - word.centre.real))
            else:
                ruled = [low for _, low, _, high in grid if high - low < 0.01]
                self.northings[number(figures)] = min(ruled, key=lambda y: abs(y - word.centre.imag))
        (east, x), (north, y) = next(iter(self.eastings.items())), next(iter(self.northings.items()))
        self.on_paper = lambda at: (
            complex(x, y) + facing * 1000 / scale * (1j * (at - complex(north, east) * metres).conjugate())
        )


def windows_of(page, metres):
    values = [own for own in page.words if is_blue(own.ink) and GRID_VALUE.fullmatch(own.text)]
    frames = [shapely.Polygon(line.coords) for line, ink in page.lines if line.is_closed and len(line.coords) == 5]
    by_frame = defaultdict(list)
    for word in values:
        outside = [own for own in frames if not own.contains(point(word.centre))]
        by_frame[min(outside, key=lambda own: abs(own.distance(point(word.centre)) - 2.8))].append(word)
    windows = []
    for frame, own in by_frame.items():
        captions = [word for word in page.words if word.text.startswith("Enlargement") and "1:" in word.text]
        captions = [word for word in captions if frame.distance(point(word.start)) < 3]
        (caption,) = captions or [word for word in page.words if "SCALE" in word.text]
        windows.append(Window(page, frame, own, number(caption.text.partition("1:")[2]), metres))
    return windows


def rows_of(page, windows):
    """The tables' rows: runs of cells along one baseline, which start again at each title's left edge."""
    words = [
        own for own in page.words if own.ink == BLACK and not any(w.frame.contains(point(own.centre)) for w in windows)
    ]
    titles = [
        own.start.real
        for own in words
        if re.fullmatch("(Coordinates|Lines|Curves|Areas|Notes)(, continued)?", own.text)
    ]
    rows = defaultdict(list)
    for word in sorted(words, key=lambda own: own.start.real):
        column = max((left for left in titles if left < word.start.real + 0.01), default=0)
        rows[column, round(word.start.imag, 1)].append(word.text)
    return list(rows.values())


class PlanReader:
    def __init__(self, pdf, results, metres=1.0, decimals=2):
        self.pages, self.results, self.metres, self.decimals = pages_of(pdf), results, metres, decimals
        by_page = [windows_of(page, metres) for page in self.pages]
        self.windows = [window for own in by_page for window in own]
        self.rows = [row for page, own in zip(self.pages, by_page, strict=True) for row in rows_of(page, own)]
        self.places = {
            own["name"]: complex(own["north"], own["east"]) for own in results["points"] if own["north"] is not None
        }
        self.sides = [side for parcel in results["parcels"] for side in parcel["sides"]]
        self.text = " ".join(page.text for page in self.pages)

    def check_everything(self):
        self.check_nothing_overlaps()
        self.check_scale()
        self.check_coordinates()
        self.check_lines()
        self.check_areas()
        return self

    def check_nothing_overlaps(self):
        for page in self.pages:
            texts = [(own.text, own.outline) for own in page.words if not is_grey(own.ink)]
            assert overlapping(texts) == []
            marks = [point(at).buffer(1) for at, _ in page.circles]
            assert struck(texts, [line for line, _ in page.lines] + marks) == []
            paper = shapely.box(0, 0, page.size.real, page.size.imag)
            assert all(paper.contains(own.outline) for own in page.words)

    def check_scale(self):
        """Every grid line, and every beacon, is where the stated scale puts it; and a beacon's name is beside it."""
        found = set()
        for window in self.windows:
            for value, x in window.eastings.items():
                assert abs(window.on_paper(1j * value * self.metres).real - x) < 0.01
            for value, y in window.northings.items():
                assert abs(window.on_paper(value * self.metres + 0j).imag - y) < 0.01
            names, at = list(self.places), window.on_paper(np.array(list(self.places.values())))
            for centre, _ in window.circles:
                there = {names[n] for n in np.flatnonzero(np.abs(at - centre) < 0.01 + 8 / window.scale)}
                assert there
                found |= {own.text for own in window.words if own.text in there and abs(own.centre - centre) < 35}
        assert {side["from"] for side in self.sides} <= found

    def _is(self, text, metres):
        return abs(number(text) - metres / self.metres) <= 0.5001 * 10**-self.decimals

    def check_coordinates(self):
        listed = [row for row in self.rows if row[0] in self.places and len(row) > 3]
        for name, north, east, *_ in listed:
            assert self._is(north, self.places[name].real), name
            assert self._is(east, self.places[name].imag), name
        assert {side["from"] for side in self.sides} <= {row[0] for row in listed}

    def _bears(self, text, side):
        return abs((degrees(text) - side["bearing"] + 180) % 360 - 180) <= 0.5001 / 3600

    def check_lines(self, unlabelled=()):
        """Each figure belongs to the line that it is nearest, and each line has both, there or in a table."""
        by_ends = {(side["from"], side["to"]): side for side in self.sides}
        has_bearing, has_length = set(), set()
        for row in (row for row in self.rows if len(row) > 2 and BEARING.fullmatch(row[1])):
            side = by_ends[tuple(row[0].split(" – "))]
            assert self._bears(row[1], side) and self._is(row[2], side["length"]), row
            assert not side["radius"] or self._is(row[3], abs(side["radius"]))
            has_bearing.add(ends := frozenset(row[0].split(" – ")))
            has_length.add(ends)
        straight = [side for side in self.sides if not side["radius"]]
        for window in self.windows:
            at = window.on_paper(np.array([[self.places[side[end]] for end in ("from", "to")] for side in straight]))
            lines = shapely.linestrings(np.stack([at.real, at.imag], axis=-1))
            for word in window.words:
                is_bearing = BEARING.fullmatch(word.text)
                if is_bearing or LENGTH.fullmatch(word.text):
                    gaps = shapely.distance(lines, point(word.centre))
                    assert gaps.min() < 3
                    nearest = [straight[n] for n in np.flatnonzero(gaps < gaps.min() + 0.01 + 100 / window.scale)]
                    fits = self._bears if is_bearing else lambda text, side: self._is(text, side["length"])
                    own = {frozenset((side["from"], side["to"])) for side in nearest if fits(word.text, side)}
                    assert own, word.text
                    (has_bearing if is_bearing else has_length).update(own)
        roads = defaultdict(int)
        for parcel in (own for own in self.results["parcels"] if own.get("kind") == "road"):
            for side in parcel["sides"]:
                roads[frozenset((side["from"], side["to"]))] += 1
        wanted = {frozenset(ends) for ends in by_ends} - {ends for ends, count in roads.items() if count > 1}
        assert wanted - (has_bearing & has_length) == set()

    def check_areas(self):
        """Each is inside its own plot, or else in the table."""
        parcels, found = sorted(self.results["parcels"], key=lambda own: own["area"]), set()
        for window in self.windows:
            corners = (
                window.on_paper(np.array([self.places[side["from"]] for side in own["sides"]])) for own in parcels
            )
            shapes = [shapely.Polygon(np.column_stack([at.real, at.imag])) for at in corners]
            for word in window.words:
                if area := AREA.search(word.text):
                    parcel = parcels[int(np.flatnonzero(shapely.contains(shapes, point(word.centre)))[0])]
                    assert number(area[1]) == parcel["hectares"], parcel["name"]
                    found.add(parcel["name"])
        tabled = [number(row[1]) for row in self.rows if len(row) == 2 and "within" in row[0]]
        assert [own["name"] for own in parcels if own["name"] not in found and own["hectares"] not in tabled] == []

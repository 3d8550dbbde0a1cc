"""One constructed survey in every layout gives its true coordinates, or a question whose answer then does."""

import random

import pytest

from booking import LAYOUTS, as_csv, as_workbook, booked, computed_with_answers
from damage import JUNK
from pima.model.findings import Refusal
from support import read_text, worst_miss


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(6))
def test_true_coordinates(layout, seed):
    survey, pages = booked(layout, seed)
    as_text = {"book.csv": as_csv(pages["Book"], ",;\t"[seed % 3]), "control.csv": as_csv(pages["Control"])}
    result = computed_with_answers(survey, {"job.xlsx": as_workbook(**pages)} if seed % 2 else as_text)
    assert worst_miss(result, survey.places) < 0.003 and result.status != "failed"


def mutated(page, draw):
    """With cells emptied, spoilt or moved, and rows lost or repeated."""
    page = [list(row) or [""] for row in page]
    for _ in range(draw.randint(1, 4)):
        row, other = draw.choice(page), draw.choice(page)
        column = draw.randrange(len(row))
        harm = draw.randrange(6)
        if harm < 3:
            row[column] = ("", draw.choice([*JUNK, "At", "@", "Total", "cancelled", "L"]), draw.choice(other))[harm]
        elif harm == 3:
            page.insert(draw.randrange(len(page)), list(row))
        elif len(page) > 2:
            del page[slice(draw.randrange(2, len(page)), None) if harm == 4 else draw.randrange(len(page))]
    return page


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damage_gives_a_reading_or_a_refusal(layout, count=30):
    draw = random.Random(layout)
    for seed in range(count):
        for name, page in booked(layout, seed)[1].items():
            try:
                read_text(as_csv(mutated(page, draw)), f"{name}.csv", angle="dms", loop="clockwise")
            except Refusal as refused:
                assert all(own.source and own.remedy for own in refused.findings)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_amendment_is_never_passed_over_wherever_it_is_written(layout, count=25):
    draw, words = random.Random(layout), "prism raised 0.5"
    for seed in range(count):
        page = [list(row) for row in booked(layout, seed)[1]["Book"]]
        width, at = max(map(len, page)) + 1, draw.randrange(len(page))
        page[at:at] = [[]] * draw.randrange(2)
        row = page[at] = page[at] + [""] * (width - len(page[at]))
        row[draw.choice([column for column in range(width) if row[column] == ""])] = words
        try:
            findings = read_text(as_csv(page), "book.csv", angle="dms", loop="clockwise").findings
        except Refusal:
            continue
        assert any(own.code == "no-table" or (own.severity != "note" and words in own.message) for own in findings), row

"""One survey or two, by content."""

import random

import pytest

from office.test_office import MANUAL
from pima.office.sameness import Evidence, is_same_survey, is_surely_same
from support import edited, fixture_texts

BOOK, CONTROL = MANUAL["fieldbook.csv"], MANUAL["control.csv"]
HEADING = "station,target,direction,distance\n"


def evidence(files):
    return Evidence.read({name: text.encode() for name, text in files.items()})


def same(first, second):
    answer = is_same_survey(evidence(first), evidence(second))
    assert answer == is_same_survey(evidence(second), evidence(first))
    return answer


def shots(rng, count):
    """As an instrument names them, whatever the survey."""
    return [[number + 1, rng.randrange(360 * 3600), rng.uniform(5, 200)] for number in range(count)]


def book(rows):
    lines = (f"STN1,{name},{s // 3600} {s // 60 % 60} {s % 60},{length:.3f}\n" for name, s, length in rows)
    return {"book.csv": f"{HEADING}STN1,RO,0 0 0,\n{''.join(lines)}"}


@pytest.mark.parametrize("seed", range(10))
def test_surveys_with_the_same_names_are_told_apart_and_every_mending_is_one_survey(seed):
    rng = random.Random(seed)
    rows = shots(rng, rng.randint(4, 60))
    assert same(book(rows), book(shots(rng, rng.randint(4, 300)))) is False
    mended = {
        "half booked again": rows[::2] + shots(rng, len(rows))[1::2],
        "extended": rows + shots(rng, 20 * len(rows))[len(rows) :],
        "feet to metres": [[name, seconds, length * 0.3048] for name, seconds, length in rows],
        "renamed": [[f"P{name}", *values] for name, *values in rows],
        "observed again": [[name, seconds + 7, length + 0.004] for name, seconds, length in rows],
        "sorted": rows[::-1],
    }
    assert [how for how, own in mended.items() if not same(book(rows), book(own))] == []


def test_shared_control_and_the_sights_between_it_are_no_evidence():
    def spur(peg):
        return {"control.csv": CONTROL, "book.csv": f"{HEADING}DONGA,NYOKA,237 01 06,5027.6\n{peg}\n"}

    assert same(spur("DONGA,A,10 0 0,20"), spur("DONGA,B,50 0 0,31")) is False
    assert same(spur("DONGA,A,10 0 0,20"), spur("DONGA,A,100 0 0,21")) is True
    assert same(MANUAL, fixture_texts("gnss-network")) is False


def test_a_job_of_coordinates_is_known_by_them():
    listed = {"control.csv": CONTROL, "rtk.csv": "name,north,east\n1,10.5,20.5\n2,30.5,40.5\n"}
    assert same(listed, edited(listed, "rtk.csv", "north,east", "east,north")) is True
    assert same(listed, listed | {"rtk.csv": "name,north,east\n1,11,21\n2,31,41\n"}) is False


def test_a_list_of_other_points_is_not_a_revision_of_a_book():
    assert same({"job.csv": BOOK}, {"job.csv": "name,north,east\n1,10.5,20.5\n"}) is False


def test_two_plots_of_one_size_are_two_surveys():
    sides = "1,2,,15.24\n2,3,,30.48\n3,4,,15.24\n4,1,,30.48\n"
    plots = [{"book.csv": book(shots(random.Random(seed), 6))["book.csv"] + sides} for seed in (1, 2)]
    assert same(*plots) is False


def test_control_that_came_first_is_the_same_job_but_only_under_the_same_name():
    assert same({"control.csv": CONTROL}, MANUAL) is True
    assert not is_surely_same(evidence({"control.csv": CONTROL}), evidence(MANUAL))


def test_a_book_that_cannot_be_read_decides_nothing():
    assert same({"book.csv": BOOK}, {"book.csv": BOOK.replace("354 02 54", "354 61 54")}) is None


def test_two_rtk_surveys_that_count_from_one_are_told_apart():
    def rover(seed, count):
        rng = random.Random(seed)
        rows = (
            f"{n},{rng.uniform(9850e3, 9851e3):.3f},{rng.uniform(250e3, 251e3):.3f},2.0,Fixed,0.012\n"
            for n in range(count)
        )
        return {"rover.csv": "Name,Northing (m),Easting (m),Antenna height,Solution,HRMS\n" + "".join(rows)}

    assert (same(rover(1, 8), rover(2, 8)), same(rover(1, 8), rover(1, 12))) == (False, True)

"""An exclusion or correction that Pima wrote holds only for the values that it was made for."""

import pytest

import sites
from sites import Site
from support import codes, compute_texts, finding, with_job_lines, worst_miss


@pytest.fixture
def mended():
    """A job with a wrong distance to B2, and the exclusion that Pima offered for it."""
    site = sites.beacons_fixed_twice(Site())
    row = next(row for row in site.rows if row["target"] == "B2")
    row["distance"] += 9
    return site, row, compute_texts(site.files()).suspects[0].job_lines


def excluded(result):
    return int((result.survey.observations.excluded != "").sum())


def test_an_exclusion_holds_while_its_line_is_unchanged(mended):
    site, _, lines = mended
    files = with_job_lines(site.files(), lines)
    files["fieldbook.csv"] = files["fieldbook.csv"].replace(",", ";").replace("\n", "\r\n")
    result = compute_texts(files)
    assert (excluded(result), "lapsed" in codes(result), worst_miss(result, site.places) < 0.03) == (1, False, True)


def test_it_lapses_when_the_book_is_corrected(mended):
    site, row, lines = mended
    row["distance"] -= 9
    result = compute_texts(with_job_lines(site.files(), lines))
    assert (excluded(result), result.status) == (0, "passed")
    assert f"{row['distance'] + 9:.4f}" in finding(result, "lapsed").message


def test_it_never_falls_on_another_sighting(mended):
    site, row, lines = mended
    site.rows.remove(row)
    result = compute_texts(with_job_lines(site.files(), lines))
    assert (excluded(result), "lapsed" in codes(result)) == (0, True)


def test_a_freed_control_point_is_held_again_once_corrected():
    site = sites.junction(Site())
    site.control[2]["north"] += 2
    lines = compute_texts(site.files()).suspects[0].job_lines
    assert "control-excluded" in codes(compute_texts(with_job_lines(site.files(), lines)))
    site.control[2]["north"] -= 2
    assert {"lapsed", "control-excluded"} & set(codes(compute_texts(with_job_lines(site.files(), lines)))) == {"lapsed"}


def test_a_corrected_instrument_height_lapses_when_the_book_has_it_right():
    site = sites.link(Site(with_heights=True))
    sound = site.files()
    for row in site.rows:
        row |= {"instrument_height": 0.15} if row["station"] == "T2" and "zenith" in row else {}
    lines = compute_texts(site.files()).suspects[0].job_lines
    assert "[[setup]]" in lines
    assert "lapsed" in codes(compute_texts(with_job_lines(sound, lines)))

"""Control that the office lends by name must be borne out by the job's own observations."""

import pytest

import sites
from pima.office.layout import Office
from pima.office.work import read_in_office
from pima.output.sheets.opening import key_figures
from pima.stages import compute_job
from sites import Site
from support import codes, finding, put


def in_office(folder, files, lent):
    """The job, with those points of its control moved to the office's list."""
    head, *rows = files["control.csv"].splitlines()
    own, office = ([row for row in rows if (row.partition(",")[0] in lent) == is_lent] for is_lent in (False, True))
    put(folder, {"control.csv": "\n".join([head, *office])})
    files = files | {"control.csv": "\n".join([head, *own])}
    return compute_job(read_in_office(Office(folder), "job", {name: text.encode() for name, text in files.items()})[0])


@pytest.mark.parametrize("accepted", ["", '[[accept]]\ndatum = true\nreason = "Known"'])
def test_a_backsight_that_nothing_confirms_keeps_the_job_from_passing(accepted, tmp_path):
    files = sites.loop(Site()).files()
    result = in_office(tmp_path, files | {"job.toml": files["job.toml"] + accepted}, ["R"])
    assert (result.status, result.checked_points.any()) == ("unchecked", False)
    assert "confirms R," in finding(result, "borrowed-unconfirmed").message
    assert dict(key_figures(result))["From the office's list"] == "R"


@pytest.mark.parametrize(
    ("site", "lent"), [(sites.link(Site()), ["RA", "B"]), (sites.loop(Site()).occupy("A", "R", "T1"), ["R"])]
)
def test_borrowed_control_that_the_observations_bear_out_passes(site, lent, tmp_path):
    result = in_office(tmp_path, site.files(), lent)
    assert (result.status, "borrowed-unconfirmed" in codes(result)) == ("passed", False)

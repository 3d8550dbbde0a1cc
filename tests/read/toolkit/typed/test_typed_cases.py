import pytest

from cases import CASES, assert_case, case_files
from support import compute_texts

# Those that may also be refused are read.
READ = (
    "bs-is-fs cancelled-row cell-format constant-row control-heading-elevation-z control-space-delimited "
    "faces-side-by-side fore-back-bearings line-column observed-bearings packed-under-degrees row-a-station "
    "sign-dropped station-headings unit-mN"
)


@pytest.mark.parametrize("name", READ.split())
def test_case_is_read(name):
    assert compute_texts(case_files(CASES / "reading" / name)).status != "failed"
    assert_case(CASES / "reading" / name)


def test_case_is_refused():
    assert_case(CASES / "reading/csv-angle-saved-as-mm-ss")


@pytest.mark.parametrize("folder", sorted(CASES.glob("reading/libreoffice-*")), ids=lambda folder: folder.name)
def test_workbook_saved_by_libreoffice(folder):
    assert_case(folder)

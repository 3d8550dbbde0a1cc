"""Jobs that once got the wrong verdict. Each folder's expected.json says why."""

import pytest

from cases import CASES, assert_case


@pytest.mark.parametrize("folder", sorted((CASES / "verdict").iterdir()), ids=lambda folder: folder.name)
def test_case(folder):
    assert_case(folder)

"""Small jobs with known answers, for the instruments' dialects, their corrections and the grids' units."""

import pytest

from cases import CASES, assert_case

TOPICS = ("crs", "fbk", "gama", "gsi", "gts7", "leica", "prism", "rw5", "scale", "sdr", "starnet", "us-foot")
FOLDERS = sorted(folder for topic in TOPICS for folder in (CASES / "reading").glob(f"{topic}-*"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_case(folder):
    assert_case(folder)

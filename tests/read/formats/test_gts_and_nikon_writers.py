import math

import pytest

from pima.model.angles import ARCSEC
from pima.model.field import Origin
from support import read_text
from writers import gts6, gts7, nikon


@pytest.mark.parametrize("writer", [gts6, gts7, nikon])
def test_a_written_survey_reads_back(writer):
    sightings = [
        {"target": "B", "direction": 1.234567, "zenith": 1.55, "slope_distance": 123.456, "target_height": 1.6},
        {"target": "B", "direction": 4.376160, "zenith": 4.733185, "slope_distance": None, "target_height": 1.7},
    ]
    setups = [{"station": "A", "instrument_height": 1.5, "sightings": sightings}]
    file = read_text(writer.write(setups, {"A": (9_850_000.123, 250_000.456, None)}))
    rows, points = file.sightings, file.points
    for column in ("direction", "zenith", "slope_distance", "target_height"):
        expected = [sighting[column] or math.nan for sighting in sightings]
        assert getattr(rows, column) == pytest.approx(expected, abs=0.51 * ARCSEC, nan_ok=True)
    assert (points.north[0], points.east[0], points.origin[0]) == (9_850_000.123, 250_000.456, Origin.KEYED)

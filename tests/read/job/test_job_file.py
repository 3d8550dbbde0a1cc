import pytest

from pima.read.job.job_file import laid_over

OFFICE = {"survey": {"instrument": "TS06", "instrument_serial": "1234", "calibration_date": "2026", "type": "New"}}


@pytest.mark.parametrize("own", [{}, {"instrument": "TS06"}, {"locality": "Thika"}])
def test_a_job_on_the_offices_instrument_takes_its_particulars(own):
    assert laid_over(OFFICE, {"survey": own})["survey"] == OFFICE["survey"] | own


def test_another_instrument_never_takes_the_usual_ones_serial_number_or_calibration():
    assert laid_over(OFFICE, {"survey": {"instrument": "GTS-235"}})["survey"] == {
        "instrument": "GTS-235",
        "type": "New",
    }

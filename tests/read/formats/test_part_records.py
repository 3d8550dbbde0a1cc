"""Instrument records that hold only part of a shot: each is used, or named in a warning."""

import pytest

from pima import tables
from support import compute_texts, finding, read_text

SDR = "00NMSDR33 V04-04.02     01-Mar-24 08:00 113111\n"


def sdr(kind, names, *values):
    return kind + "".join(name.rjust(16) for name in names) + "".join(str(own).ljust(16) for own in values) + "\n"


def sdr_job(*shots):
    known = sdr("08KI", "A", 1000, 2000, 100) + sdr("08KI", "B", 1100, 2000, 100)
    setup = sdr("02TP", "A", 1000, 2000, 100, 1.5) + sdr("07TP", "AB", 0, 0) + sdr("03NM", "", 1.5)
    return SDR + known + setup + "".join(shots)


def gsi(**words):
    return "*" + "".join(f"{word[1:].replace('_', '.')}+{value:0>16} " for word, value in words.items()) + "\n"


def gsi_shot(name):
    return gsi(w110001=name, w21_324=9000000, w22_324=9000000, w31__00=40000)


@pytest.mark.parametrize("distance", [sdr("09MD", "AP", 41, 102.68038, 90), sdr("09F1", "AP", 41, "", "")])
def test_an_sdr_distance_recorded_after_its_pointing_is_used(distance):
    result = compute_texts({"job.sdr": sdr_job(sdr("09F1", "AP", "", 102.68038, 90), distance)})
    point = tables(result)["points"].loc["P"]
    assert (point.north, point.east, point.height) == pytest.approx((1000, 2040, 91), abs=0.001)


def test_an_sdr_distance_with_no_vertical_angle_is_told_of():
    assert finding(read_text(sdr_job(sdr("09F1", "AP", 41, "", 90))), "no-zenith").severity == "warning"


def test_a_gsi_shot_stored_as_coordinates_is_named_and_a_loaded_point_is_not():
    loaded, stored = (gsi(w110001=name, w81__00=2000000, w82__00=1000000) for name in ("OLD", "Q"))
    file = read_text(loaded + gsi(w110001="A", w88__10=1500) + gsi_shot("P") + stored)
    assert finding(file, "coordinates-only").message.endswith(": Q.")


def test_a_gsi_backsight_that_is_only_named_is_told_of():
    first, second = (gsi(w410001=2, w42____=at, w43____=1500, w44____=back) for at, back in ("AB", "PA"))
    file = read_text(first + gsi_shot("P") + second + gsi_shot("Q"))
    assert "P names A" in finding(file, "no-circle").message


@pytest.mark.parametrize(
    ("line", "code"), [("BS      B,1.8", "no-circle"), ("NEZ     1000,2000,100", "unknown-record")]
)
def test_a_gts7_record_that_gives_nothing_is_told_of(line, code):
    file = read_text(
        f"JOB     X\nUNITS   M,D\nSTN     A,1.5,\n{line}\nSS      P,1.8,\nSD      90.0000,90.0000,40.000\n"
    )
    assert finding(file, code).severity == "warning"

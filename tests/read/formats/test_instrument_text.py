"""Habits of instruments and transfer programs that every format meets."""

import pytest

from pima.model.angles import DEGREE
from pima.model.findings import Refusal
from support import FIXTURES, read_text

PACKED = {
    "rw5": "MO,AD0,UN1,AU0\nOC,OPA,N 1,E 2,EL3,--\nSS,OPA,FPB,AR{},ZE90.0000,SD10.000,--\n",
    "fbk": "UNITS METER DMS\nSTN A 1.5\nAD VA B {} 10.000 90.0000\n",
    "gts7": "UNITS   M,D\nSTN     A,1.500,\nSS      B,1.500,\nSD      {},90.0000,10.000\n",
    "nikon": "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\n"
    "ST,A,,,,1.500,0.0000,0.0000\nSS,B,1.500,10.000,{},90.0000,10:00:00,\n",
    "starnet": ".UNITS Meters DMS\nDB A\nDN B {}\nDE\n",
}
GSI = "110001+0000000A 88..10+00001500\n110002+0000000B 21.324+{} 22.324+09000000 31..00+00010000\n"
SIXTIES = [
    *((text, "44.5960", "44.59601") for text in PACKED.values()),
    (PACKED["starnet"], "44-59-60.00", "44-59-60.1"),
    (GSI, "04459600", "04459601"),
]
XML = ("landxml.xml", "trimble-jobxml.jxl", "gama.gkf")


def sample(name):
    return (FIXTURES / "formats" / name).read_bytes()


@pytest.mark.parametrize(("text", "rounded", "damaged"), SIXTIES)
def test_exactly_sixty_seconds_are_the_next_minute(text, rounded, damaged):
    assert read_text(text.format(rounded)).sightings.direction[-1] == pytest.approx(45 * DEGREE, abs=1e-12)
    with pytest.raises(Refusal, match="seconds"):
        read_text(text.format(damaged))


def test_a_negative_angle_is_carried_away_from_zero():
    assert read_text(PACKED["fbk"].format("-44.5960")).sightings.direction[-1] == pytest.approx(315 * DEGREE)


def test_an_end_mark_between_joined_downloads_hides_no_record():
    metres = PACKED["fbk"].format("10.0000")
    file = read_text(f"{metres}\x1a{metres.replace('METER', 'FOOT')}\x1a\r\n")
    assert file.sightings.slope_distance == pytest.approx([10, 3.048]) and not file.unused


@pytest.mark.parametrize("name", XML)
def test_xml_may_end_in_padding(name):
    padded = sample(name).rstrip() + b"\x1a\r\n\0\0\r\n"
    assert len(read_text(padded).sightings) == len(read_text(sample(name)).sightings)


@pytest.mark.parametrize("name", XML)
def test_an_appended_xml_export_is_named_as_such(name):
    line = sample(name).count(b"\n") + 1
    with pytest.raises(Refusal, match=f"line {line}: A second XML document"):
        read_text(sample(name) + b"\x1a" + sample(name))

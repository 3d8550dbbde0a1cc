"""P is 400 m east of A, and Q is 300 m south of it."""

import pytest

from pima.model.findings import Refusal
from support import codes, compute_texts, places, read_text

CONTROL = "name,north,east\nA,1000,2000\nB,1100,2000\n"
P, Q = complex(1000, 2400), complex(700, 2000)
NIKON = (
    "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\nCO,Zero VA: Zenith\n"
    "CO,HA Raw data: HA zero to BS\nST,A,,B,,1.500,0.0000,0.0000\nSS,Q,1.500,300.000,180.0000,90.0000,09:00:00,\n"
    "CO,{}\nSS,P,1.500,{},90.0000,90.0000,09:01:00,\n"
)
STARNET = ".2D\n.UNITS METERS\n.ORDER NE\nC A 1000 2000 ! !\nC B 1100 2000 ! !\n"


@pytest.mark.parametrize("setting", ["Scale Factor: 0.9996000", "Scale: 0.999600"])
def test_a_nikon_scale_factor_is_applied_to_the_shots_after_it(setting):
    result = compute_texts({"day.raw": NIKON.format(setting, "400.160"), "control.csv": CONTROL})
    assert abs(places(result)["P"] - P) < 0.001
    assert abs(places(result)["Q"] - Q) < 0.001


@pytest.mark.parametrize(
    ("setting", "code"), [("Scale Factor: 0.5000", "file-scale"), ("Projection correction: ON", "own-reduction")]
)
def test_a_nikon_correction_that_is_not_applied_gets_a_warning(setting, code):
    result = compute_texts({"day.raw": NIKON.format(setting, "400.000"), "control.csv": CONTROL})
    assert abs(places(result)["P"] - P) < 0.001
    assert code in [own.code for own in result.findings if own.severity == "warning"]


def test_a_gts7_backsight_on_a_point_just_shot_sets_the_circle_afresh():
    shots = [("BS", "B", 0, 100), ("SS", "P", 90, 400), ("BS", "P", 0, 400), ("SS", "Q", 90, 300)]
    text = "JOB     X\nUNITS   M,D\nSTN     A,1.500,\n"
    text += "".join(f"{kind}      {to},1.500\nSD      {hz}.0000,90.0000,{sd}.000\n" for kind, to, hz, sd in shots)
    result = compute_texts({"day.gt7": text, "control.csv": CONTROL})
    assert abs(places(result)["Q"] - Q) < 0.001
    assert "name-reused" not in codes(result)


@pytest.mark.parametrize(
    "text",
    [
        STARNET + "M,A-B-P,90-00-00,400.000\n",
        STARNET + "M A-B-P, 90-00-00, 400.000 'pin, old\n",
        STARNET + "M A-B-P 90-00-00 \\  # goes on\n   400.000\n",
        STARNET + "D A-B 100.000 'to the fence \\\nM A-B-P 90-00-00 400.000\n",
        (STARNET + "M A-B-P 90-00-00 400.000\n").replace(" ", ", "),
    ],
)
def test_starnet_items_may_be_parted_by_commas_or_continued(text):
    assert abs(places(compute_texts({"net.dat": text}))["P"] - P) < 0.001


@pytest.mark.parametrize("line", ["M A-B-P 90-00-00 400,25", "M A-B-P, 90-00-00, , 400.000"])
def test_a_starnet_comma_that_may_mean_something_else_is_refused(line):
    with pytest.raises(Refusal):
        compute_texts({"net.dat": f"{STARNET}{line}\n"})


def test_a_typed_book_with_lettered_stations_is_not_starnet():
    book = "station,target,direction\n" + "".join(f"A,RM-{n},{n}0-00-00\n" for n in range(1, 9))
    assert read_text(book, "book.csv").sightings.target.tolist() == [f"RM-{n}" for n in range(1, 9)]

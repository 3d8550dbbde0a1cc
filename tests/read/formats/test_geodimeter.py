import numpy as np
import pytest

from pima.model.findings import Refusal
from support import FIXTURES, codes, compute_texts, read_text, worst_miss

SHOT = "7=10.0000 8=90.0000 9=50.000"


def read(entries, units="23=2112"):
    return read_text("".join(f"{entry}\n" for entry in f"2=A {units} 3=1.500 {entries}".split()))


def test_the_sample_computes_to_its_constructed_points():
    result = compute_texts({"a.job": (FIXTURES / "formats/geodimeter.job").read_bytes()})
    assert worst_miss(result, {"B1": 1000 + 2080j, "B2": 1040 + 2030j, "W1": 970 + 1970j}) < 5e-4
    assert dict(zip(result.coordinates.name, result.coordinates.height, strict=True))["B2"] == pytest.approx(
        1650.2, abs=1e-3
    )


@pytest.mark.parametrize("order", ["4={0} 6={1} 5={0} {2}", "5={0} 4={0} 6={1} {2}", "5={0} {2} 6={1} 4={0}"])
def test_codes_and_target_heights_stay_with_their_shots_in_any_recording_order(order):
    rows = read(" ".join(order.format(name, height, SHOT) for name, height in zip("BCD", "123", strict=True))).sightings
    assert list(rows.target) == list(rows.code) == list("BCD") and list(rows.target_height) == [1, 2, 3]


def test_names_recorded_after_their_shots_are_refused():
    with pytest.raises(Refusal, match="one shot out"):
        read(f"{SHOT} 5=B {SHOT} 5=C")


def test_both_faces_are_kept_and_their_mean_is_not_counted_again():
    rows = read("5=B 17=190.0010 24=10.0000 7=10.0005 11=50.000").sightings
    assert np.degrees(rows.direction) == pytest.approx([10, 190 + 10 / 3600]) and list(rows.face) == [1, 2]


def test_units_are_followed_or_asked_for():
    file = read("5=B 7=100.0000 11=100.000", "23=2121")
    assert (file.sightings.direction[0], file.sightings.distance[0]) == pytest.approx((np.pi / 2, 30.48))
    assert "units-assumed" in codes(file) and "setting-needed" in codes(read(f"5=B {SHOT}", ""))


def test_a_new_reference_object_sets_the_circle_afresh():
    rows = read(f"62=R 21=0.0000 5=B {SHOT} 62=S 21=45.0000 5=C {SHOT}").sightings
    assert list(rows.implied) == [1, 0, 1, 0] and rows.setup[0] == rows.setup[1] != rows.setup[2] == rows.setup[3]

"""Two-face rounds whose faces are not all booked. From A, with B due north, P is 100 m east and Q 50 m south."""

import pytest

from support import codes, compute_texts, places, with_job_lines

CONTROL = "name,north,east\nA,1000,1000\nB,2000,1000\n"
RAYS = {"B": (0, ""), "P": (90, 100), "Q": (180, 50)}
TRUTH = {"P": 1000 + 1100j, "Q": 950 + 1000j}


def booked(order):
    """Capitals are face left and small letters face right; a + after one books its face."""
    rows = ["station,target,direction,distance,face"]
    for word in order.split():
        right = word[0].islower()
        bearing, distance = RAYS[word[0].upper()]
        face = "LR"[right] if "+" in word else ""
        rows.append(f"A,{word[0].upper()},{(bearing + 25 + 180 * right) % 360} 00 00,{distance},{face}")
    return {"control.csv": CONTROL, "book.csv": "\n".join(rows)}


def assert_true_places(result):
    assert {name: places(result)[name] for name in TRUTH} == pytest.approx(TRUTH, abs=1e-6)


@pytest.mark.parametrize(
    "order", ["B P Q q p b", "B P Q b p q", "b p q Q P B", "b p+ q+ Q+ P+ B", "b+ p q Q+ P B", "B Q P p b", "B P Q"]
)
def test_the_order_of_booking_gives_the_faces(order):
    result = compute_texts(booked(order))
    assert_true_places(result)
    assert "face-unknown" not in codes(result)


@pytest.mark.parametrize("order", ["B b P p Q q", "B b p P Q q", "B P q p b", "B P p b Q", "B+ P p+ q b", "b p+ q+"])
def test_a_face_that_the_order_cannot_show_is_reported(order):
    assert "face-unknown" in codes(compute_texts(booked(order)))


@pytest.mark.parametrize("line", range(2, 8))
def test_excluding_one_face_does_not_turn_the_other(line):
    files = with_job_lines(booked("B P Q q p b"), f'[[exclude]]\nsource = "book.csv:{line}"\nreason = "Bad pointing"')
    assert_true_places(compute_texts(files))

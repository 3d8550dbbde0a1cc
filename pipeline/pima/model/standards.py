"""Accuracy standards for traverses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Standard:
    title: str
    ratio: float  # the linear misclosure may be 1 in this
    angular_arcsec: float | None = None  # the angular misclosure may be this times √n


# Where a job states no standard, it is measured against the lowest order that Kenya allows.
ORDINARY_RATIO = 10_000
# A precision that Pima assumed may be this many times too good: a 25″ theodolite, or 20 mm in a distance.
ASSUMED_LEEWAY = 5.0

STANDARDS = {
    # Survey Regulations (Cap. 299), regulation 60, known from a reprint. They state no angular limit.
    "kenya-third-order": Standard("Kenya third order", 20_000),
    "kenya-fourth-order": Standard("Kenya fourth order", 10_000),
    # University of Zambia lecture notes, GEE 4812.
    "zambia-a": Standard("Zambia class A", 12_000),
    "zambia-b": Standard("Zambia class B", 8_000),
    "zambia-c": Standard("Zambia class C", 4_000),
}

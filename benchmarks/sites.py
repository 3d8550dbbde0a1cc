"""Small jobs of many shapes, strong and weak, with known truth. Places are north + i·east."""

import cmath
import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from synthetic import ARCSEC, as_csv

EARTH, REFRACTION = 6_371_000.0, 0.13
# On the central meridian of UTM the scale factor is 0.9996 and t−T is nothing, so the truth needs no projection.
UTM_ORIGIN, UTM_SCALE, SITE_HEIGHT = 9_850_000 + 499_500j, 0.9996, 1650.0
PLANE_ORIGIN = 5000 + 7000j


@dataclass(frozen=True)
class Precision:
    """As multiples of the precisions that Pima assumes."""

    angles: float = 1.0
    lengths: float = 1.0
    centring: float = 1.0

    def stated(self):
        values = {"direction_sd_arcsec": 5 * self.angles, "zenith_sd_arcsec": 10 * self.angles}
        values |= {"distance_sd_mm": 3 * self.lengths, "distance_sd_ppm": 2 * self.lengths}
        values |= {"centring_sd_mm": 1.5 * self.centring, "height_sd_mm": 3 * self.centring}
        values |= {"gnss_sd_mm": 10 * self.lengths, "levelling_sd_mm": 5 * self.lengths}
        return "[instrument]\n" + "".join(f"{key} = {value}\n" for key, value in values.items())


@dataclass
class Site:
    seed: int = 0
    precision: Precision = field(default_factory=Precision)
    on_grid: bool = False
    with_heights: bool = False
    places: dict = field(default_factory=dict)
    heights: dict = field(default_factory=dict)
    control: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    beacons: list = field(default_factory=list)
    units: dict = field(default_factory=lambda: {"angle": "degree", "distance": "metre", "coordinates": "metre"})

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self._turn = cmath.rect(1, self.rng.uniform(0, math.tau))
        self._minutes = 0

    def place(self, known=False, scatter=15, **places):
        """Each site is turned and jittered afresh, so that no line lies along an axis by design."""
        for name, place in places.items():
            place = (place + complex(*self.rng.uniform(-scatter, scatter, 2))) * self._turn
            place += UTM_ORIGIN if self.on_grid else PLANE_ORIGIN
            self.places[name] = complex(round(place.real, 3), round(place.imag, 3))
            self.heights[name] = round(SITE_HEIGHT + self.rng.uniform(-4, 4), 3)
            if known:
                self.control.append({"name": name, "north": self.places[name].real, "east": self.places[name].imag})
                self.control[-1] |= {"height": self.heights[name]} if self.with_heights else {}
        return self

    def occupy(self, station, measured="", sighted=""):
        """One round: rays to the `sighted`, and rays with distances to the `measured`."""
        zero, lift = self.rng.uniform(0, 360), round(self.rng.uniform(1.4, 1.7), 2)
        for target in [*sighted.split(), *measured.split()]:
            length, bearing = cmath.polar(self._line(station, target))
            across = self._error(5 * ARCSEC * self.precision.angles) + self._centring() / length
            row = {"station": station, "target": target, "direction": (math.degrees(bearing + across) - zero) % 360}
            if target in measured.split():
                length += self._error((0.003 + 2e-6 * length) * self.precision.lengths) + self._centring()
                row |= self._slope(station, target, length, lift) if self.with_heights else {"distance": length}
            self.rows.append(row)
        return self

    def walk(self, route, back="", forward="", both_ways=False, detail=None):
        """A traverse, oriented on `back` at its start and on `forward` at its end."""
        names = route.split()
        closed = names[0] == names[-1]
        for k, station in enumerate(names[: len(names) - closed]):
            behind = names[k - 1 - (closed and not k)] if k or closed else ""
            ahead = names[k + 1] if k + 1 < len(names) else ""
            references = back * (k == 0) + " " + forward * (k == len(names) - 1)
            measured = f"{behind * both_ways} {ahead} {(detail or {}).get(station, '')}"
            if ahead or forward:
                self.occupy(station, measured, f"{references} {behind * (not both_ways)}")
        return self

    def tape(self, route):
        for a, b in pairwise(route.split()):
            length = abs(self._line(a, b)) + self._error(0.003 * self.precision.lengths) + self._centring()
            self.rows.append({"station": a, "target": b, "distance": length})
        return self

    def vectors(self, route):
        for a, b in pairwise(route.split()):
            line = self.places[b] - self.places[a]
            north, east = (part + self._error(0.01 * self.precision.lengths) for part in (line.real, line.imag))
            self.rows.append({"station": a, "target": b, "delta_north": north, "delta_east": east})
        return self

    def visit(self, names, base="Base", antenna=2.0, minutes=12):
        """RTK positions so many minutes apart, in a frame that is shifted, swung and stretched from the grid."""
        for name in names.split():
            origin, sd = UTM_ORIGIN if self.on_grid else PLANE_ORIGIN, 0.01 * self.precision.lengths
            place = origin + (self.places[name] - origin) * (1.00004 + 0.00006j) + (7.3 - 4.1j)
            self._minutes += minutes
            row = {"station": base, "target": name, "minutes": self._minutes}
            row |= {"rtk_north": place.real + self._error(sd), "rtk_east": place.imag + self._error(sd)}
            lifted = {"rtk_height": self.heights[name] - 16 + self._error(2 * sd), "antenna": antenna}
            self.rows.append(row | (lifted if self.with_heights else {}))
        return self

    def level(self, route):
        for a, b in pairwise(route.split()):
            sd = 0.005 * self.precision.lengths * math.sqrt(abs(self._line(a, b)) / 1000)
            rise = self.heights[b] - self.heights[a] + self._error(sd)
            self.rows.append({"station": a, "target": b, "height_difference": rise})
        return self

    def files(self, stated=False, standard=""):
        top = f'standard = "{standard}"\n' * bool(standard) + 'crs = "arc1960-utm-37s"\n' * self.on_grid
        units = "[units]\n" + "".join(f'{key} = "{unit}"\n' for key, unit in self.units.items())
        flat = f"[reductions]\nmean_height = {SITE_HEIGHT}\n" * (self.on_grid and not self.with_heights)
        parcel = f'[[parcel]]\nname = "Plot"\nbeacons = {self.beacons}\n' * bool(self.beacons)
        job = top + units + flat + self.precision.stated() * stated + parcel
        book, visits = ([row for row in self.rows if ("minutes" in row) == wanted] for wanted in (False, True))
        files = {"fieldbook.csv": as_csv(book)} if book else {}
        files |= {"rover.csv": as_csv([*map(_as_exported, visits)], 4)} if visits else {}
        return files | {"control.csv": as_csv(self.control, 3), "job.toml": job}

    def _line(self, a, b):
        stretch = (EARTH + SITE_HEIGHT) / EARTH / UTM_SCALE if self.on_grid else 1.0
        return (self.places[b] - self.places[a]) * stretch

    def _error(self, sd):
        return float(self.rng.normal(0, sd))

    def _centring(self):
        return self._error(0.0015 * math.sqrt(2) * self.precision.centring)

    def _slope(self, station, target, length, lift):
        rise = self.heights[target] + 1.8 - self.heights[station] - lift
        rise += self._error(0.003 * math.sqrt(2) * self.precision.centring)
        zenith = math.atan2(length, rise) + (1 - REFRACTION) * length / (2 * EARTH)
        zenith += self._error(10 * ARCSEC * self.precision.angles)
        values = {"zenith": math.degrees(zenith), "slope_distance": math.hypot(length, rise)}
        return values | {"instrument_height": lift, "target_height": 1.8}


def _as_exported(row):
    """The receiver claims 10 mm along each axis, however it really did."""
    time = datetime(2026, 3, 9, 7) + timedelta(minutes=row["minutes"])
    heights = {"Elevation (m)": row["rtk_height"], "Antenna height": row["antenna"]} if "antenna" in row else {}
    place = {"Name": row["target"], "Northing (m)": row["rtk_north"], "Easting (m)": row["rtk_east"], **heights}
    return place | {"HRMS": 0.012, "VRMS": 0.02, "Solution": "Fixed", "Base": row["station"], "Time": f"{time}"}


def _corridor(site):
    site.place(True, RA=-900 - 500j, A=0j, B=120 + 720j, RB=1100 + 1200j)
    return site.place(T1=90 + 170j, T2=-20 + 350j, T3=140 + 520j)


def _plot(site):
    site.beacons = ["B1", "B2", "B3", "B4"]
    return site.place(scatter=3, B1=20 + 390j, B2=60 + 390j, B3=60 + 430j, B4=20 + 430j)


def link(site):
    return _corridor(site).walk("A T1 T2 T3 B", "RA", "RB", both_ways=site.with_heights)


def link_oriented_at_one_end(site):
    return _corridor(site).walk("A T1 T2 T3 B", "RA")


def ray_trace(site):
    return _corridor(site).walk("A T1 T2 T3 B")


def hanging(site):
    return _corridor(site).walk("A T1 T2 T3", "RA", both_ways=True)


def link_with_a_spur(site):
    _corridor(site).place(S1=-200 + 380j, S2=-330 + 300j)
    return site.walk("A T1 T2 T3 B", "RA", "RB", detail={"T2": "S1"}).occupy("S1", "T2 S2")


def loop(site):
    site.place(True, R=-900 - 500j, A=0j).place(T1=200 + 30j, T2=220 + 240j, T3=-10 + 200j)
    return site.walk("A T1 T2 T3 A", "R")


def loop_on_two_points(site):
    site.place(True, A=0j, B=200 + 30j).place(T2=220 + 240j, T3=-10 + 200j)
    return site.walk("A B T2 T3 A")


def junction(site):
    _corridor(site).place(True, C=-450 + 420j).place(T4=-240 + 330j)
    return site.walk("A T1 T2 T3 B", "RA", "RB", detail={"T2": "T4"}).occupy("T4", "C", "T2").occupy("C", "", "T4 RA")


def beacons_fixed_twice(site):
    return _plot(_corridor(site)).walk("A T1 T2 T3 B", "RA", "RB", detail=dict.fromkeys(("T2", "T3"), "B1 B2 B3 B4"))


def beacons_partly_taped(site):
    return _plot(_corridor(site)).walk("A T1 T2 T3 B", "RA", "RB", detail={"T2": "B1 B2 B3 B4"}).tape("B1 B2 B3")


def free_station(site):
    site.place(True, A=0j, B=180 + 40j, C=60 + 210j).place(P=80 + 80j, D1=100 + 60j, D2=40 + 120j)
    return site.occupy("P", "A B C D1 D2")


def free_station_on_two_points(site):
    return site.place(True, A=0j, B=180 + 40j).place(P=80 + 90j).occupy("P", "A B")


def resection(site):
    site.place(True, A=400 + 0j, B=30 + 380j, C=-420 + 60j, D=-50 - 350j, E=300 - 300j).place(P=20 + 10j)
    return site.occupy("P", "", "A B C D E")


def resection_near_the_danger_circle(site):
    site.place(True, 1, **{name: cmath.rect(400, 0.1 + 0.85 * k) for k, name in enumerate("ABCD")})
    return site.place(scatter=4, P=cmath.rect(400, 4.5)).occupy("P", "", "A B C D")


def intersections(site):
    site.place(True, A=0j, B=10 + 300j, C=330 + 140j).place(P=130 + 150j, Q=-900 + 170j)
    return site.occupy("A", "", "B C P Q").occupy("B", "", "A C P Q").occupy("C", "", "A B P")


def vectors_and_a_spur(site):
    site.place(True, A=0j, B=900 + 700j).place(G1=400 + 100j, G2=500 + 600j, G3=100 + 800j)
    return site.vectors("A G1 G2 B G1").vectors("G2 G3")


def levels(site):
    site.with_heights = True
    site.place(True, A=0j, B=900 + 700j).place(L1=300 + 200j, L2=600 + 500j, L3=500 + 800j)
    return site.level("A L1 L2 B").level("L2 L3")


def _estate(site, old=5):
    corners = {"A": -250 - 200j, "B": 330 + 900j, "C": 400 - 150j, "D": -300 + 850j, "E": -420 + 300j}
    return _plot(site.place(True, **dict(list(corners.items())[:old]))), " ".join(list(corners)[:old])


def rtk_visited_twice(site):
    site, old = _estate(site)
    return site.visit(f"{old} B1 B2 B3 B4").visit(f"{old} B1 B2 B3 B4")


def rtk_on_three_beacons(site):
    site, old = _estate(site, 3)
    return site.visit(f"{old} B1 B2 B3 B4 B1 B2 B3")


def rtk_on_two_beacons(site):
    site, old = _estate(site, 2)
    return site.visit(f"{old} B1 B2 B3 B4 B1 B2 B3 B4")


def rtk_from_two_bases(site):
    """The second base sees one old beacon. The third sees nothing that another has seen."""
    site, old = _estate(site, 4)
    site.visit(f"{old} B1 B2").visit("A B1 B2 B3 B3", "Second", antenna=1.8)
    return site.visit("B4 B4", "Third")


def rtk_with_a_traverse_and_tapes(site):
    """B3 and B4 stand under trees, on a traverse between two pairs of RTK points."""
    site, old = _estate(site, 4)
    site.place(R1=-200 + 150j, G1=-60 + 300j, G2=170 + 520j, R2=260 + 720j)
    site.visit(f"{old} R1 G1 G2 R2 B1 B2").visit("R1 G1 G2 R2 B1 B2")
    return site.walk("G1 B4 B3 G2", "R1", "R2", both_ways=site.with_heights).tape("B4 B1 B2 B3")


SHAPES = {
    shape.__name__.replace("_", " "): shape
    for shape in (
        *(link, link_oriented_at_one_end, ray_trace, hanging, link_with_a_spur, loop, loop_on_two_points, junction),
        *(beacons_fixed_twice, beacons_partly_taped, free_station, free_station_on_two_points, resection),
        *(resection_near_the_danger_circle, intersections, vectors_and_a_spur, levels),
        *(
            rtk_visited_twice,
            rtk_on_three_beacons,
            rtk_on_two_beacons,
            rtk_from_two_bases,
            rtk_with_a_traverse_and_tapes,
        ),
    )
}

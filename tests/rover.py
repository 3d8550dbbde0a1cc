"""RTK and baseline jobs with known truth. The truth is on Arc 1960, and PROJ takes it to WGS 84 by its own shift."""

from datetime import datetime, timedelta
from functools import cache

import numpy as np
from pyproj import Transformer

from synthetic import as_csv

ORIGIN = 9_846_400 + 243_700j
OLD = {"RD1": -260 - 210j, "RD2": 340 - 170j, "RD3": 410 + 320j, "RD4": -30 + 480j, "RD5": -330 + 190j}
NEW = {"B1": 10 + 20j, "B2": 110 + 30j, "B3": 100 + 130j, "B4": 0 + 120j}
CRS = 'crs = "arc1960-utm-37s"\n'
PARCEL = f'[[parcel]]\nname = "Plot"\nbeacons = {list(NEW)}\n'
GEOID = -16.2
LATERAL, VERTICAL, POLE = 0.010, 0.014, 0.005
START = datetime(2026, 3, 9, 8)


@cache
def _pipeline(steps):
    return Transformer.from_pipeline(f"+proj=pipeline {steps}")


def to_wgs84(place):
    """Longitude and latitude, by EPSG's transformation 1284, which is not the one that Pima starts from."""
    clarke = "+a=6378249.145 +rf=293.465"
    steps = f"+step +inv +proj=utm +zone=37 +south {clarke} +step +proj=cart {clarke} "
    steps += "+step +proj=helmert +x=-157 +y=-2 +z=-299 +step +inv +proj=cart +ellps=WGS84"
    return _pipeline(steps).transform(place.imag, place.real, 0)[:2]


def to_geocentric(place, height):
    return np.array(_pipeline("+step +proj=cart +ellps=WGS84").transform(*to_wgs84(place), height))


def level(place):
    return round(1650 + 0.02 * (place - ORIGIN).real - 0.01 * (place - ORIGIN).imag, 3)


class Rover:
    def __init__(self, seed=0, noise=1.0, **more):
        self.rng, self.noise, self.rows, self.time = np.random.default_rng(seed), noise, [], START
        self.truth = {name: ORIGIN + place for name, place in (OLD | NEW | more).items()}

    def visit(self, names, minutes=6, out=0j, up=0.0, name=None, **cells):
        """The receiver's figures are honest, and the pole is held as well as Pima takes it to be."""
        for mark in names.split() if isinstance(names, str) else names:
            self.time += timedelta(minutes=minutes)
            north, east, height = self.rng.normal(0, self.noise * np.hypot([*[LATERAL / 2**0.5] * 2, VERTICAL], POLE))
            longitude, latitude = to_wgs84(self.truth[mark] + complex(north, east) + out)
            row = {"Name": name or mark, "Longitude": f"{longitude:.10f}", "Latitude": f"{latitude:.10f}"}
            row |= {"Ellipsoidal height": level(self.truth[mark]) + GEOID + height + up, "Antenna height": 2.134}
            row |= {"Lateral RMS": LATERAL, "Elevation RMS": VERTICAL, "Solution status": "FIX"}
            self.rows.append(row | {"Averaging start": f"{self.time}.0 UTC+03:00"} | cells)
        return self

    def twice(self):
        return self.visit([*OLD, *NEW] * 2)

    def control(self, names=OLD, heights=True):
        places = {name: self.truth[name] for name in names}
        rows = [
            {"name": name, "north": z.real, "east": z.imag} | ({"height": level(z)} if heights else {})
            for name, z in places.items()
        ]
        return as_csv(rows, 3)

    def files(self, job="", old=OLD, heights=True):
        control = {"control.csv": self.control(old, heights)} if old else {}
        return {"rover.csv": as_csv(self.rows, 3), "job.toml": f"{CRS}{PARCEL}{job}\n"} | control

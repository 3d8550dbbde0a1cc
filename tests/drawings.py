"""Schemes drawn with ezdxf in the ways that CAD users draw them. Places are north + i·east, from SITE."""

import cmath
import io
import math

import ezdxf

from support import compute_texts

SITE = 9_850_000 + 250_000j
OLD = {"M1": 0j, "M2": 30 + 60j, "T1": -20 + 25j}


def xy(place):
    return (SITE + place).imag, (SITE + place).real


class Drawing:
    def __init__(self, version="R2000", xy=xy):
        self.document, self.xy = ezdxf.new(version), xy
        self.space = self.document.modelspace()

    def polyline(self, corners, bulges=(), close=True, space=None, old_style=False, **attributes):
        """A bulge is DXF's: positive where the arc runs anticlockwise."""
        space = self.space if space is None else space
        points = [(*self.xy(place), dict(bulges).get(k, 0)) for k, place in enumerate(corners)]
        add = space.add_polyline2d if old_style else space.add_lwpolyline
        add(points, format="xyb", close=close, dxfattribs=attributes)
        return self

    def line(self, start, end, **attributes):
        self.space.add_line(self.xy(start), self.xy(end), dxfattribs=attributes)
        return self

    def text(self, words, place, height=1.0, **attributes):
        middle = ezdxf.enums.TextEntityAlignment.MIDDLE_CENTER
        self.space.add_text(words, height=height, dxfattribs=attributes).set_placement(self.xy(place), align=middle)
        return self

    def plots(self, *rings, **attributes):
        for ring in rings:
            self.polyline(ring, **attributes)
        return self

    def saved(self, binary=False):
        stream = io.BytesIO() if binary else io.StringIO()
        self.document.write(stream, "bin" if binary else "asc")
        return stream.getvalue() if binary else self.document.encode(stream.getvalue())


def box(corner, north, east):
    return [corner, corner + north, corner + north + 1j * east, corner + 1j * east]


def row(count=3, corner=0j):
    """Plots of 30 by 20, side by side to the east."""
    return [box(corner + 20j * k, 30, 20) for k in range(count)]


def turned(places, degrees):
    return [place * cmath.rect(1, math.radians(degrees)) for place in places]


def control(old=OLD, site=SITE):
    rows = (f"{name},{(site + place).real:.4f},{(site + place).imag:.4f}\n" for name, place in old.items())
    return "name,north,east\n" + "".join(rows)


def scheme_files(drawing, lines="", old=OLD):
    job = f'[units]\ncoordinates = "metre"\n[scheme]\nfile = "layout.dxf"\n{lines}\n'
    data = drawing if isinstance(drawing, bytes) else drawing.saved()
    return {"job.toml": job, "control.csv": control(old), "layout.dxf": data}


def lay_out(drawing, lines="", old=OLD):
    return compute_texts(scheme_files(drawing, lines, old))


def areas(result):
    return sorted(round(parcel.unrounded_area, 1) for parcel in result.cadastre.parcels)


def beacons(result, site=SITE):
    """{name: place} of the theoreticals, to the millimetre."""
    places = {own.name: own.place - site for own in result.cadastre.theoreticals}
    return {name: complex(round(place.real, 3), round(place.imag, 3)) for name, place in places.items()}


def complaints(result):
    """But that the beacons are still to be placed."""
    return [own for own in result.findings if own.severity != "note" and own.code != "placing-unchecked"]

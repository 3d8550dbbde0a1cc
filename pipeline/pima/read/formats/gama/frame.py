"""The file's axes and sense of angles, turned to north, east and clockwise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pima.read.toolkit.values import BadValue

Attributes = Mapping[str, str]
NORTH, EAST, HEIGHT = range(3)

_COMPASS = {"n": (NORTH, 1.0), "s": (NORTH, -1.0), "e": (EAST, 1.0), "w": (EAST, -1.0)}
_AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
_SENSES = {"left-handed": 1.0, "right-handed": -1.0}


@dataclass(frozen=True)
class Frame:
    """Gama counts an azimuth from north whatever the axes are, in the same sense as the other angles."""

    axes: Mapping[str, tuple[int, float]]  # for x, y and z: the axis of ours that it runs along, and its sign
    sense: float  # 1 where angles run clockwise

    @classmethod
    def of(cls, network: Attributes) -> Self:
        axes = network.get("axes-xy", "ne").strip().lower()
        sense = network.get("angles", "left-handed").strip().lower()
        if axes not in _AXES:
            raise BadValue(f'axes-xy is "{axes[:20]}", but must be one of {", ".join(_AXES)}.')
        if sense not in _SENSES:
            raise BadValue(f'angles is "{sense[:20]}", but must be left-handed or right-handed.')
        return cls({"x": _COMPASS[axes[0]], "y": _COMPASS[axes[1]], "z": (HEIGHT, 1.0)}, _SENSES[sense])

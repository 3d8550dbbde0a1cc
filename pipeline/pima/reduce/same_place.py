"""When one name stands for two places, and what the second is called.

Within one setup the readings themselves tell (`sorting.py`). Between setups it takes provisional coordinates
(`adjust/start/namesakes.py`). Both go by these rules.
"""

from pima.model.angles import SAME_RAY
from pima.model.field import Sightings
from pima.model.findings import Finding, error, place_words, toml_text

# Further apart than this is another place: no careless pole or wrong prism constant comes to so much.
OTHER_PLACE = 0.25
# A figure seen twice is the same figure when its sides agree to this, which allows for a hand-held pole.
SAME_FIGURE = 0.05
# On a short sight a pole's lean is a large angle, so rays that pass this close at the target are one.
_SAME_RAY_METRES = 0.03


def is_same_ray(turn: float, reach: float) -> bool:
    return abs(turn) < SAME_RAY or abs(turn) * reach < _SAME_RAY_METRES


def moved_station(sightings: Sightings, row: int, message: str, new_name: str) -> Finding:
    lines = f"{_setup_entry(sightings, row)}\nstation = {toml_text(new_name)}"
    return error("station-moved", message, sightings.source(row), "Name it:", lines)


def reused_name(sightings: Sightings, row: int, earlier: int, new_name: str) -> Finding:
    message = (
        f"The name {sightings.target[row]} is used here for a place clearly different from that at "
        f"{place_words(sightings.source(earlier))}. The two are not meaned: this one is computed as {new_name}."
    )
    lines = f"{_setup_entry(sightings, row)}\nlast_line = {sightings.line[row]}\ntarget = {toml_text(new_name)}"
    remedy = "Exclude the wrong reading, or give this point its own name:"
    return error("name-reused", message, sightings.source(row), remedy, lines)


def _setup_entry(sightings: Sightings, row: int) -> str:
    return f"[[setup]]\nfile = {toml_text(sightings.file[row])}\nline = {sightings.line[row]}"

"""With one row a station, a height beside a station may be of what stood there, or of the sight taken from it."""

from pima.read.toolkit.typed.layouts.moves import is_given, names_in
from pima.read.toolkit.typed.table import TypedTable

_SIGHTED = ("zenith", "vertical", "elevation_angle", "rise")


def place_heights(page: TypedTable, sightings: TypedTable, rows: dict[str, int], arriving: bool) -> None:
    """`rows` has each station's row on the page. Legs that are booked where they arrive put the instrument in doubt."""
    quantity, end = ("instrument_height", "station") if arriving else ("target_height", "target")
    for heading in page.find(quantity):
        cells = page.movable(heading)
        beside = {name: cells[row] for name, row in rows.items() if is_given(cells[row])}
        if len({cell.text for cell in beside.values()}) < 2 or not page.find(*_SIGHTED):
            continue
        ends, own = names_in(sightings, end), sightings.movable(heading)
        others = names_in(sightings, "target" if arriving else "station")
        # A height beside a station that has no leg of its own can only be of what stood there.
        stood_there = any(name in ends and name not in others for name in beside)
        if stood_there:
            missing = next((row for row, name in enumerate(ends) if name not in beside), None)
            if missing is not None:
                message = f'The station {ends[missing]} has no height under "{heading.text}".'
                raise sightings.bad_row(missing, message, "Type it beside that station.")
            own = [beside[name] for name in ends]
            sightings.put(heading, own)
        meaning = "what stood at that station" if stood_there else "the leg booked from its row"
        message = f'Each height under "{heading.text}" was taken as that of {meaning}.'
        tell = page.cite().note if stood_there else page.cite().warn
        tell("height-assumed", message, "To be sure, book one row a sighting, with station and target columns.")

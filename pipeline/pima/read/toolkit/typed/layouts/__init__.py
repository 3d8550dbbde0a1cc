"""A page as it was booked, laid out again as one row a sighting. Each cell keeps its line and its heading.

A layout takes a table and returns one, the same if the page is not booked its way. They combine: a page may have
station headings and both faces.
"""

from pima.read.toolkit.typed.layouts import (
    bearing_sheet,
    both_heights,
    face_labels,
    faces,
    fore_and_back,
    given_bearing,
    hands,
    line_column,
    name_labels,
    named_angles,
    ray_pairs,
    repeats,
    reversed_circles,
    second_faces,
    sight_columns,
    slopes,
    station_headings,
    station_rows,
    turned_angles,
)
from pima.read.toolkit.typed.table import TypedTable

_STEPS = (
    # What the columns hold, where only their values tell.
    both_heights.lay_out,
    reversed_circles.lay_out,
    slopes.lay_out,
    hands.settle,
    sight_columns.name_readings,
    faces.name_circles,
    bearing_sheet.name_observed,
    # The two ends of each line.
    named_angles.lay_out,
    name_labels.lay_out,
    station_headings.lay_out,
    line_column.lay_out,
    second_faces.lay_out,
    face_labels.lay_out,
    station_rows.lay_out,
    station_rows.add_backsights,
    ray_pairs.lay_out,
    # One sighting to a row, with its angles clockwise.
    turned_angles.lay_out,
    fore_and_back.lay_out,
    sight_columns.lay_out,
    faces.lay_out,
    repeats.lay_out,
    bearing_sheet.lay_out,
    given_bearing.lay_out,
)


def one_row_a_sighting(table: TypedTable) -> TypedTable:
    for step in _STEPS:
        table = step(table)
    for layout in table.layouts:
        table.cite().note("layout", f"The book was read as {layout.name}: {layout.meaning}.", layout.remedy)
    return table

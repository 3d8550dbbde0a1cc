"""A grid's own unit comes from PROJ."""

import pytest
from pyproj import CRS, Transformer

import pima
from support import compute_texts, places, worst_miss


def job_on(code, unit_in_heading=""):
    """Two control points in the grid's own unit, and a shot whose far end is placed by a geodesic."""
    crs = CRS(code)
    west, south, east, north = crs.area_of_use.bounds
    start = (west + east) / 2, (south + north) / 2
    to_grid = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
    ends = [start, *(crs.get_geod().fwd(*start, azimuth, 1500)[:2] for azimuth in (0, 90))]
    a, b, p = (complex(*to_grid(*end)[::-1]) for end in ends)
    listed = f"name,north{unit_in_heading},east{unit_in_heading}\nA,{a.real},{a.imag}\nB,{b.real},{b.imag}\n"
    book = "station,target,direction,distance_m\nA,B,0 00 00,\nA,P,90 00 00,1500\n"
    job = f'crs = "EPSG:{code}"\n[reductions]\nmean_height = 0\n'
    return {"control.csv": listed, "book.csv": book, "job.toml": job}, p * crs.axis_info[0].unit_conversion_factor


# US survey, Gold Coast and Clarke's feet; Clarke's link, the link, the Indian yard and the British chain.
@pytest.mark.parametrize(
    ("code", "heading"),
    [(2230, "_ft"), (2136, "_ft"), (2136, ""), (2314, "_ft"), (30200, ""), (3140, ""), (24370, ""), (3167, "")],
)
def test_the_line_that_is_asked_for_gives_the_true_place(code, heading, tmp_path):
    files, truth = job_on(code, heading)
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(files)
    result = compute_texts(files | {"job.toml": files["job.toml"] + refused.value.findings[0].job_lines})
    assert worst_miss(result, {"P": truth}) < 0.001
    pima.write(result, tmp_path, formats="html,csv,landxml")
    assert worst_miss(pima.compute(tmp_path / "adjusted.xml"), places(result)) < 1e-4

"""A field file that names a projection."""

import pytest

from support import FIXTURES, codes, compute_texts, finding, read_text

CODE = "names-projection"
REMARKS = {
    "carlson.rw5": "--{}",
    "autodesk.fbk": "! {}",
    "sokkia-sdr33.sdr": "13NM{}",
    "starnet.dat": "# {}",
    "nikon.raw": "CO,{}",
    "topcon-gts7.gt7": "NOTE    {}",
    "geodimeter.job": "0={}",
}


def with_remark(remark, name="carlson.rw5"):
    lines = (FIXTURES / "formats" / name).read_text(encoding="utf-8").splitlines()
    return "\n".join([*lines[:3], REMARKS[name].format(remark), *lines[3:], ""])


@pytest.mark.parametrize("name", REMARKS)
def test_every_format_with_remarks_is_searched(name):
    told = finding(read_text(with_remark("Coordinate System: Arc 1960 / UTM zone 36N", name)), CODE)
    assert (told.severity, told.job_lines) == ("warning", 'crs = "arc1960-utm-36n"')
    assert '"Arc 1960 / UTM zone 36N"' in told.message


@pytest.mark.parametrize(
    ("remark", "crs"),
    [
        ("User Defined: KENYA/Arc 1960/UTM zone 37S", "arc1960-utm-37s"),
        ("User Defined: UTM/WGS 84/UTM zone 36S", "EPSG:32736"),
        ("Projection: World wide/UTM, 37 North, WGS 1984", "EPSG:32637"),
        ("Projection: ARC_1960_UTM_Zone_37S", "arc1960-utm-37s"),
        ("control is on UTM 37M", "arc1960-utm-37s"),
        ("User Defined: ETHIOPIA/Adindan/UTM zone 37N", "EPSG:20137"),
        ("User Defined: AUSTRALIA/GDA94/MGA zone 55 E144-150", "EPSG:28355"),
        ("CRS=EPSG:27700", "EPSG:27700"),
        ("Projection: Cassini 37", "cassini-37"),
        ("User Defined: RURITANIA/Old/Coast", "EPSG:..."),
    ],
)
def test_the_right_line_is_offered(remark, crs):
    assert finding(read_text(with_remark(remark)), CODE).job_lines.startswith(f'crs = "{crs}"')


@pytest.mark.parametrize(
    "remark", ["Projection: None", "Coordinate System: LOCAL", "User Defined:", "Projection correction: OFF"]
)
def test_a_plane_is_no_projection(remark):
    assert CODE not in codes(read_text(with_remark(remark)))


def test_a_tds_coordinate_system_record():
    text = with_remark("x").replace("--x", "CS,CO3,ZGUTM,ZN37 South,DNArc 1960 (Kenya)")
    assert finding(read_text(text), CODE).job_lines == 'crs = "arc1960-utm-37s"'


def test_any_crs_in_the_job_answers_it():
    files = {"a.rw5": with_remark("User Defined: KENYA/Arc 1960/UTM zone 37S")}
    assert CODE in codes(compute_texts(files))
    assert CODE not in codes(compute_texts(files | {"job.toml": 'crs = "local"'}))

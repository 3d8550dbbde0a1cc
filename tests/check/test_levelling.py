import math
import random
from itertools import pairwise

import pytest

import pima
from levels import BOOK, assert_heights, closures, heights, level, warnings
from support import compute_texts, finding, results_json, shared

LIMIT = "[levelling]\nlimit_mm = 12\n"
SECOND = "BM1,1.000,,\nCP1,2.900,,2.000\nBM2,,,0.700\n"


def test_intermediates_are_unchecked_detail():
    result = level(BOOK)
    evidence, names = result.height_evidence, result.coordinates.name
    assert list(names[evidence.signed]) == list(names[evidence.sound]) == ["CP1"] and result.status == "passed"


def test_the_misclosure_is_shared_by_length_and_published(tmp_path):
    book = "Point,BS,FS,BS dist,FS dist\nBM1,1.5,,50,\nCP1,2.0,0.9,150,50\nBM2,,1.396,,150\n"
    result = level(book, job=LIMIT)
    assert_heights(result, {"CP1": 100.599})
    (line,) = results_json(result, tmp_path)["level_lines"]
    assert (line["route"], line["rise"], line["length"]) == (["BM1", "CP1", "BM2"], 1.204, 400)
    wanted = {"start": "BM1", "end": "BM2", "misclosure": 0.004, "length": 400, "limit": 0.012 * math.sqrt(0.4)}
    assert line["closures"] == [pytest.approx(wanted | {"length_assumed": False, "meets_limit": True}, abs=1e-6)]


@pytest.mark.parametrize(
    ("reading", "job", "status", "is_told"),
    [
        ("1.405", LIMIT, "passed", False),  # 12√0.2 is 5.4 mm
        ("1.406", LIMIT, "failed", True),
        ("1.406", "", "passed", True),
        ("1.900", "", "failed", True),
    ],
)
def test_only_the_jobs_own_limit_fails_a_line(reading, job, status, is_told):
    result = level(BOOK.replace("1.400", reading), job=job)
    assert (result.status, "level-misclosure" in warnings(result)) == (status, is_told)
    assert not is_told or finding(result, "level-misclosure").part == "heights"


def test_a_line_that_never_closes():
    result = level(BOOK.replace("BM2", "TBM"))
    told = finding(result, "level-line-open")
    assert result.status == "unchecked" and told.source == "levels.csv:6" and "back to BM1" in told.remedy
    assert_heights(result, {"TBM": 101.2})


def test_a_bench_mark_spelt_another_way_is_offered_as_an_alias():
    book = BOOK.replace("BM2", "B.M. 2")
    assert level(book, job=finding(level(book), "level-mark-name").job_lines).status == "passed"


def test_one_setup_that_closes_on_its_own_backsight():
    result = level("Point,BS,IS,FS\nBM1,1.5,,\nA,,1.0,\nBM1,,,1.53\n", job=LIMIT)
    assert closures(result)[0].misclosure == pytest.approx(-0.03) and result.status == "failed"
    assert heights(result) == pytest.approx({"BM1": 100, "A": 100.5, "BM2": 101.2})


def test_lines_close_through_each_other():
    result = level(BOOK.replace("BM2", "TBM") + "TBM,1.000,,\nCP1,1.500,,1.300\nBM2,,,1.198\n", job=LIMIT)
    (closure,) = closures(result)
    assert (closure.start, closure.end, closure.lines, closure.setups) == ("BM1", "BM2", (1, 2), 4)
    assert closure.misclosure == pytest.approx(0.002) and (result.status, warnings(result)) == ("passed", [])


def test_a_line_closed_by_an_intermediate_sight_and_a_spur_beyond_it():
    result = level(BOOK.replace("BM2,,,1.400", "BM2,,1.400,\nTBM,,,1.000"))
    assert [(own.start, own.end) for own in closures(result)] == [("BM1", "BM2")]
    assert "from CP1 to TBM never closes" in finding(result, "level-line-open").message


def test_each_bench_mark_on_a_line_closes_a_section():
    book = BOOK.replace("BM2,,,1.400", "BM2,1.000,,1.403\nCP2,1.000,,2.000\nBM1,,,1.197")
    found = [(own.start, own.end, round(own.misclosure, 6)) for own in closures(level(book))]
    assert found == [("BM1", "BM2", -0.003), ("BM2", "BM1", 0.003)]


def test_counters_are_not_joined_across_lines():
    result = level(BOOK + SECOND, job=LIMIT)
    assert_heights(result, {"CP1": 100.6, "CP1~2": 99.0})
    assert (result.status, warnings(result)) == ("passed", [])
    assert level(BOOK + SECOND, job='[aliases]\n"CP1~2" = "CP1"').status == "failed"


def test_an_open_line_does_not_close_on_another_lines_counter():
    result = level(BOOK + "BM1,1.000,,\nCP1,,,2.000\n")
    assert_heights(result, {"CP1": 100.6, "CP1~2": 99.0})
    assert "level-line-open" in warnings(result)


def test_an_excluded_setup_is_not_held_to_the_limit():
    job = f'{LIMIT}[[exclude]]\nsource = "levels.csv:9"\nreason = "Staff slipped"'
    result = level(BOOK + SECOND.replace("0.700", "0.790"), job=job)
    assert result.status == "unchecked" and len(closures(result)) == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_constructed_network_passes_and_a_misread_change_point_fails(seed):
    chance = random.Random(seed)
    truth = {"BM1": 100.0, "BM2": 101.2} | {f"J{n}": round(chance.uniform(99, 102), 3) for n in range(3)}
    rows = []
    for start, end in [("BM1", "J0"), ("J0", "J1"), ("J1", "BM2"), ("J2", "J0"), ("J2", "BM2"), ("J1", "J2")]:
        levels = [truth[start], *(chance.uniform(99, 102) for _ in range(3)), truth[end]]
        planes = [max(pair) + chance.uniform(0.3, 1) for pair in pairwise(levels)]
        for at, name in enumerate([start, "CP1", "CP2", "CP3", end]):
            back, fore = (
                planes[n] - levels[at] + chance.gauss(0, 0.0007) if 0 <= n < 4 else None for n in (at, at - 1)
            )
            rows.append([name, back, fore])

    def book():
        return "Point,BS,FS\n" + "".join(
            f"{n},{(b and round(b, 3)) or ''},{(f and round(f, 3)) or ''}\n" for n, b, f in rows
        )

    result = level(book(), job=LIMIT)
    assert_heights(result, truth, 0.005)
    assert result.status == "passed" and len(closures(result)) == 3
    chance.choice([row for row in rows if row[1]])[1] += 0.1
    assert level(book(), job=LIMIT).status == level(book()).status == "failed"


def test_the_sheet_prints_the_arithmetic_check_and_keeps_names_as_text(tmp_path):
    pima.write(level(BOOK.replace("P1,,", "<b>P,,").replace("1.400", "1.410"), job=LIMIT), tmp_path, formats="html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    sheet = page[page.index("Line 1: BM1 to BM2") :]
    assert "<td>3.500</td><td></td><td>2.310</td><td>1.540</td><td>0.350</td>" in sheet
    assert sheet.count("<td>+1.190</td>") == 3 and "−10.0 mm" in sheet and "BEYOND the limit of 5.4 mm" in sheet
    assert "<b>P<" not in page and "&lt;b&gt;P" in sheet


def test_starnets_listing():
    job = '[units]\ndistance = "metre"\n[instrument]\nlevelling_sd_mm = 1.5\n'
    result = compute_texts({"levels.dat": shared("data/levelling/starnet_levels.dat").read_bytes(), "job.toml": job})
    listing = shared("data/levelling/starnet_levels.lst").read_text(encoding="latin-1")
    table = listing.partition("Adjusted Elevations")[2].partition("Adjusted Observations")[0]
    wanted = {
        words[0]: float(words[1]) for words in map(str.split, table.splitlines()) if len(words) == 4 and "." in words[1]
    }
    assert len(wanted) == 12 and heights(result) == pytest.approx(wanted, abs=0.0001)
    statistics = result.statistics[0]
    assert (statistics.redundancy, statistics.variance_factor * 49) == (49, pytest.approx(40.156, abs=0.01))


def test_spot_levels_between_two_bench_marks_are_detail():
    result = level("Point,BS,IS,FS\nBM1,1.500,,\nP1,,1.200,\nP2,,0.950,\nBM2,,,0.300\n")
    assert_heights(result, {"P1": 100.3, "P2": 100.55})
    assert result.status == "passed" and not result.height_evidence.checked.any()


def test_two_books_that_each_count_from_cp1_give_two_change_points():
    result = level(BOOK, **{"second.csv": f"Point,BS,IS,FS\n{SECOND}"})
    assert_heights(result, {"CP1": 100.6, "CP1~2": 99.0})
    assert result.status == "passed"

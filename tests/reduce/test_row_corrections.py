"""Each file's scale, sea level, curvature and prism stay on its own rows."""

import random

import pytest

import pima
from cases import CASES, case_files
from support import FIXTURES, codes, compute_texts, finding, places, worst_miss

RADIUS = 6_371_008.8
CONTROL = "name,north,east,height\nA,1000,1000,1700\nB,1200,1000,1700\n"


def rw5(*lines, scale=1.0, curvature=1):
    opening = f"MO,AD0,UN1,SF{scale:.8f},EC{curvature},EO0.0,AU0\nOC,OPA,N 1000,E 1000,EL1700,--\nLS,HI1.5,HR1.5\n"
    return opening + "".join(f"{line}\n" for line in ("BK,OPA,BPB,BS0.0000,BC0.0000", *lines))


def shot(name, length, turned=90):
    return f"SS,OPA,FP{name},AR{turned}.0000,ZE90.0000,SD{length:.4f},--"


def run(job="", **files):
    return compute_texts(files | {"control.csv": CONTROL, "job.toml": job})


def eastward(result, *names):
    return [places(result)[name].imag - 1000 for name in names]


def heights(result):
    return dict(zip(result.coordinates.name, result.coordinates.height, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_every_file_and_every_change_within_one_keeps_its_factor(seed):
    draw = random.Random(seed)
    first, second, third = (round(draw.uniform(0.9992, 1.0008), 8) for _ in range(3))
    result = run(
        draw.choice(["", 'crs = "local"']),
        a=rw5(shot("P", 400), f"--TS Scale: {second}", shot("Q", 300), scale=first),
        b=rw5(shot("R", 200), scale=third),
        c="station,target,direction,distance\nA,B,0 00 00,\nA,S,90 00 00,500\n",
    )
    assert eastward(result, *"PQRS") == pytest.approx([400 * first, 300 * second, 200 * third, 500], abs=1e-5)
    assert "scales-differ" in codes(result) and "checking-sheet" not in codes(result)


def test_the_jobs_factor_replaces_them_all_and_the_notes_say_so():
    files = {"a": rw5(shot("P", 400), scale=0.9996), "b": rw5(shot("Q", 300), scale=1.0002)}
    result = run(finding(run(**files), "scales-differ").job_lines, **files)
    assert eastward(result, *"PQ") == pytest.approx([399.84, 299.88], abs=1e-5)
    told = {own.source[0]: own.message for own in result.findings if own.code == "file-scale"}
    assert "is applied" in told["a"] and "not applied" in told["b"] and "scales-differ" not in codes(result)


def test_one_files_flat_earth_is_its_own():
    files = {"a": rw5(shot("P", 900), curvature=0), "b": rw5(shot("Q", 900, 270))}
    curved = 1700 + 0.87 * 900**2 / (2 * RADIUS)
    assert [heights(run(**files))[name] for name in "PQ"] == pytest.approx([1700, curved], abs=1e-4)
    result = run(finding(run(**files), "file-curvature").job_lines, **files)
    assert heights(result)["P"] == pytest.approx(curved, abs=1e-4)


def test_one_files_sea_level_switch_is_its_own():
    files = {"a": case_files(CASES / "reading/sdr-sea-level-switch")["job.sdr"], "b": rw5(shot("Q", 400))}
    result = run(**files)
    assert eastward(result, *"PQ") == pytest.approx([500 * RADIUS / (RADIUS + 1701.5), 400], abs=1e-4)
    assert eastward(run(finding(result, "file-sea-level").job_lines, **files), "P") == pytest.approx([500], abs=1e-4)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_an_archive_of_mixed_corrections_reads_back(dimensions, tmp_path):
    result = run(
        f"[adjustment]\ndimensions = {dimensions}",
        a=rw5(shot("P", 900.36), shot("R", 50, 10), scale=0.9996, curvature=0),
        b=rw5(
            "OC,OPP,N 1000,E 1900,EL1700,--",
            "BK,OPP,BPA,BC0.0000",
            "SS,OPP,FPA,AR0,ZE90.0013,SD899.823,--",
            scale=1.0002,
        ),
    )
    assert result.survey.spatial == (dimensions == 3) and eastward(result, "P") == pytest.approx([900.0015], abs=1e-3)
    pima.write(result, tmp_path, formats="landxml")
    again = pima.compute(tmp_path / "adjusted.xml")
    assert worst_miss(again, places(result)) < 1e-5 and heights(again) == pytest.approx(heights(result), abs=1e-5)


def test_an_archives_factor_does_not_reach_a_new_file(tmp_path):
    pima.write(run(a=rw5(shot("P", 400), scale=0.9996)), tmp_path, formats="landxml")
    result = run(old=(tmp_path / "adjusted.xml").read_bytes(), new=rw5(shot("Q", 300)))
    assert eastward(result, *"PQ") == pytest.approx([399.84, 300], abs=1e-5)


@pytest.mark.parametrize(
    ("bare", "prism"),
    [
        ("--P.C. mm Applied: 0.0000 (Reflectorless:foresight)", "--P.C. mm Applied: 0.0000 (Round:foresight)"),
        ("--EDM Mode: Reflectorless", "--EDM Mode: Standard"),
        ("--EDM Mode: Non-Prism", "--P.C. mm Applied: 0.0000 (Round:foresight)"),
    ],
)
def test_a_prism_constant_skips_reflectorless_shots(bare, prism):
    result = run("[files.a]\nprism_constant_mm = -30", a=rw5(shot("P", 10), bare, shot("Q", 20), prism, shot("R", 30)))
    assert eastward(result, *"PQR") == pytest.approx([9.97, 20, 29.97]) and "reflectorless" in codes(result)


def test_a_range_of_lines_takes_its_own_constant():
    text = rw5(shot("P", 10), shot("Q", 20), shot("R", 30), "--EDM Mode: Reflectorless", shot("S", 40))
    job = "[files.a]\nprism_constant_mm = -30\n[[setup]]\nline = {0}\nlast_line = {0}\nprism_constant_mm = -17.5"
    assert eastward(run(job.format(6), a=text), *"PQRS") == pytest.approx([9.97, 19.9825, 29.97, 40])
    assert eastward(run(job.format(9), a=text), *"PQRS") == pytest.approx([9.97, 19.97, 29.97, 39.9825])


@pytest.mark.parametrize(("key", "length"), [("prism_constant_mm", 99.970), ("absolute_prism_constant_mm", 100.0044)])
def test_the_two_scales_of_a_leica_constant(key, length):
    gsi = case_files(CASES / "reading/gsi-leica-prism-constant")["day1.gsi"].decode()
    bare = gsi.splitlines()[-1].replace("0P ", "0W ").replace("+000 ", "+034 ").replace("100000 ", "050000 ")
    result = run(f"[files.a]\n{key} = -30", a=f"{gsi}{bare}\n")
    assert eastward(result, *"PW") == pytest.approx([length, 50]) and "34.4" in finding(result, "leica-prism").message


def test_the_absolute_constant_is_the_plain_one_on_other_makes():
    result = run("[files.a]\nabsolute_prism_constant_mm = -30", a=rw5("--P.C. mm Applied: -34.4", shot("P", 10)))
    assert eastward(result, "P") == pytest.approx([10.0044])
    with pytest.raises(pima.Refusal, match="not both"):
        run("[files.a]\nabsolute_prism_constant_mm = -30\nprism_constant_mm = 0", a=rw5(shot("P", 10)))


def test_a_trimble_direct_reflex_target_takes_no_constant():
    text = (FIXTURES / "formats/trimble-jobxml.jxl").read_text(encoding="utf-8")
    text = text.replace("<PrismConstant>", "<PrismType>DRTarget</PrismType><PrismConstant>").replace(
        "<PrismType>CustomPrism</PrismType>", ""
    )
    stated = compute_texts({"a": text, "job.toml": "[files.a]\nprism_constant_mm = 100"})
    assert worst_miss(stated, places(compute_texts({"a": text}))) < 1e-9

import math

import pytest

import pima
from levels import CONTROL, assert_heights, closures, warnings
from support import codes, compute_texts, finding, read_text, shared


def gsi(*records):
    """Each is a name, a word and its value in metres; or None, to open a line."""
    lines = []
    for number, record in enumerate(records, 1):
        if record is None:
            lines.append(f"41{number:04}+?......2 ")
            continue
        name, word, value = record
        length = "32...8+02500000 " * (word != 83)
        lines.append(f"11{number:04}+{name:0>8} {length}{word:.<4}28{round(value * 1e5):+09} ")
    return "\r\n".join(lines) + "\r\n"


def dini(*records):
    """Each is a line number, a name or a text, and the labelled values."""
    lines = []
    for address, (number, name, *values) in enumerate(records, 1):
        name, cancelled, _ = name.partition("#####")
        text = f"KD1 {name:>8}{cancelled:<15}" if values else f"TO  {name:<23}"
        blocks = [f"{own.split()[0]:<2} {own.split()[1]:>14} m   " for own in values] + [" " * 22] * 3
        lines.append(f"For M5|Adr {address:5}|{text}{number:>4}|{'|'.join(blocks[:3])}| ")
    return "\r\n".join(lines) + "\r\n"


BACK_FORE_FORE_BACK = [
    *(None, ("BM1", 83, 0), ("BM1", 331, 1.5002), ("1", 332, 0.9), ("1", 336, 0.9), ("BM1", 335, 1.4998)),
    *(("1", 83, 0.6), ("P1", 333, -1.2), ("P1", 83, 2.7)),
    *(("BM2", 332, 1.4), ("1", 331, 2.0), ("1", 335, 2.0), ("BM2", 336, 1.4), ("BM2", 83, 1.2), None),
]
RESUMED = [
    *((1, "Start-Line"), (1, "BM1", "Z 100.0"), (1, "BM1", "Rb 1.5", "HD 20"), (1, "1", "Rf 0.9", "HD 20")),
    *((1, "1", "Z 100.6"), (1, "End-Line"), (2, "Start-Line"), (2, "BM1", "Z 0.0"), (2, "BM1", "Rb 1.0", "HD 20")),
    *((2, "1", "Rf 2.0", "HD 20"), (2, "1", "Rb 2.0", "HD 20"), (2, "BM1", "Rf 1.0", "HD 20"), (2, "End-Line")),
    *((1, "Cont-Line"), (1, "1#####", "Rb 1.7", "HD 20"), (1, "1", "Rb 2.0", "HD 20"), (1, "BM2", "Rf 1.399", "HD 20")),
    *((1, "BM2", "Z 101.201"), (1, "BM2", "Sh 1.201", "dz -0.001", "Z 101.2"), (1, "End-Line")),
]


def test_gsi_double_and_alternating_readings():
    result = compute_texts({"a.gsi": gsi(*BACK_FORE_FORE_BACK), "control.csv": CONTROL})
    assert_heights(result, {"1": 100.6, "P1": 102.7})
    assert (result.status, warnings(result), closures(result)[0].length) == ("passed", [], pytest.approx(100))


def test_gsi_faults():
    text = gsi(*BACK_FORE_FORE_BACK)
    assert "staff-readings-differ" in codes(read_text(text.replace("+00149980", "+00148980")))
    with pytest.raises(pima.Refusal, match=r"line 2: .* no backsight"):
        read_text(gsi(None, ("P1", 333, 1.2), ("BM1", 331, 1.5), ("1", 332, 0.9)))
    broken = read_text(gsi(None, ("A", 331, 1.5), ("B", 332, 0.9), ("C", 331, 1.5), ("D", 332, 0.9)))
    assert len(broken.level_lines) == 2 and "level-line-broken" in codes(broken)


def test_dini_resumed_line_cancelled_record_and_counters():
    result = compute_texts({"a.dat": dini(*RESUMED), "control.csv": CONTROL})
    assert_heights(result, {"1": 100.5995, "1~2": 99.0})
    assert (result.status, warnings(result)) == ("passed", [])


def test_heights_keyed_into_the_level_give_a_misclosure_but_are_not_control():
    result = compute_texts({"a.dat": dini(*RESUMED)})
    assert closures(result)[0].misclosure == pytest.approx(0.001) and result.status == "unchecked"
    assert "control.csv" in finding(result, "level-line-open").remedy


@pytest.mark.parametrize(
    ("name", "setups", "intermediates", "rises_mm", "length"),
    [
        ("leica_bf.gsi", 19, 13, [157.88], 333.503),
        ("leica_bffb_loop.gsi", 37, 4, [1.27], 1337.43),
        ("dini_bf.dat", 23, 29, [-0.30, 0.05, 0.03], 209.75 + 209.21),
        ("dini_repeats.dat", 31, 5, [0.39, 0.65, -0.12], 105.48 + 105.43),
    ],
)
def test_real_files(name, setups, intermediates, rises_mm, length):
    result = compute_texts({name: shared(f"data/levelling/{name}").read_bytes()})
    lines = [own.line for own in result.level_lines]
    assert sum(len(line.setups) for line in lines) == setups
    assert sum(len(own.intermediates) for line in lines for own in line.setups) == intermediates
    assert [line.rise * 1000 for line in lines] == pytest.approx(rises_mm, abs=0.02)
    assert sum(own.length_to(own.fore) for own in lines[0].setups) == pytest.approx(length, abs=0.01)
    gaps = [own.level - own.sight.own_level for line in lines for own in line.reduced()]
    assert not any(map(math.isnan, gaps)) and max(map(abs, gaps)) < 0.0000301
    is_open = name == "leica_bf.gsi"
    assert [own.misclosure * 1000 for own in closures(result)] == pytest.approx(rises_mm * (not is_open), abs=0.02)
    assert result.status == ("unchecked" if is_open else "passed")

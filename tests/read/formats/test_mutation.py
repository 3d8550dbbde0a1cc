"""Seeded mutation of every instrument format's samples: reading gives a file or a refusal, and nothing else."""

import os
import random
import re

import pytest

from damage import JUNK
from pima.model.findings import Refusal
from support import FIXTURES, read_text

ROUNDS = int(os.environ.get("PIMA_MUTATIONS", "40"))
TYPED = (".csv", ".json", ".toml", ".xlsx")
SAMPLES = sorted(
    path
    for path in (*(FIXTURES / "formats").iterdir(), *(FIXTURES / "cases/reading").glob("*/*"))
    if path.suffix not in TYPED
)
VALUES = [*JUNK, "0", "-0.0", "0.0000001", "360", "-1", "1e308", "inf", "400.6060", "9" * 400, "=", "\t", "+", "*"]


def mutated(text, draw):
    lines = text.splitlines(keepends=True)
    for _ in range(draw.randint(1, 4)):
        at, other = draw.randrange(len(lines)), draw.randrange(len(lines))
        line = lines[at]
        column = draw.randint(0, len(line))
        words = list(re.finditer(r"[\d.]+|[A-Za-z_]+", line))
        harm = draw.choice(["word", "word", "word", "letter", "letter", "swap", "drop", "join", "splice"])
        if harm == "word" and words:
            word = draw.choice(words)
            lines[at] = line[: word.start()] + draw.choice(VALUES) + line[word.end() :]
        elif harm == "swap":
            lines[at], lines[other] = lines[other], line
        elif harm in ("drop", "join", "splice"):
            lines[at] = {"drop": "", "join": line.rstrip(), "splice": line[:column] + lines[other][column:]}[harm]
        else:
            lines[at] = line[:column] + draw.choice(VALUES)[:1] + line[column + draw.randint(0, 1) :]
    return "".join(lines).encode("latin-1", "replace")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_mutated_sample_is_read_or_refused(path):
    text = path.read_bytes().decode("latin-1")
    for seed in range(ROUNDS):
        try:
            file = read_text(mutated(text, random.Random(seed)))
        except Refusal as refused:
            assert all(finding.message for finding in refused.findings), seed
        else:
            assert file is None or file.format, seed

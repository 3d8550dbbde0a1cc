"""The records of a digital level. Each reading has a line of its own, and a line with the result follows."""

import math

import numpy as np

from pima.model.levelling import LevelLine, StaffSight
from pima.model.table import Bools
from pima.read.formats.gsi.units import Values
from pima.read.formats.gsi.words import STAFF_READINGS, Word, Words
from pima.read.toolkit.levels.recorded import RecordedLine, leave_out_lone_reading
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_LEVEL_WORDS = (*range(330, 337), 374, *range(390, 393), *range(571, 575))
_LONE_READING = 330


def level_records(words: Words) -> Bools:
    is_level = words.has_any(*_LEVEL_WORDS) | _openings(words)
    of_theodolite = words.has_any(Word.CIRCLE, Word.ZENITH, Word.EAST, Word.NORTH, Word.STATION_EAST)
    rows = np.arange(words.length)
    last_level, last_other = (np.maximum.accumulate(np.where(own, rows, -1)) for own in (is_level, of_theodolite))
    return np.asarray(is_level | (words.has_any(Word.HEIGHT) & (last_level > last_other)))


def _openings(words: Words) -> Bools:
    """A level opens each line of levels with a code block such as ?......1."""
    opens = np.zeros(words.length, np.bool_)
    for row in np.flatnonzero(words[Word.CODE].present):
        opens[row] = words[Word.CODE].texts[row].startswith("?..")
    return opens


def read_levels(values: Values, is_level: Bools, reading: Reading) -> list[LevelLine]:
    words, opens, lines = values.words, _openings(values.words), [RecordedLine(reading)]
    for row in np.flatnonzero(is_level).tolist():
        reading.line = row + 1
        label, level = words[Word.POINT].texts[row], float(values[Word.HEIGHT][row])
        word = next((word for word in STAFF_READINGS if words[word].present[row]), None)
        if opens[row]:
            lines.append(RecordedLine(reading))
        elif word:
            sight = StaffSight(label, float(values[word][row]), row + 1, float(values[Word.DISTANCE][row]))
            if math.isnan(sight.reading):
                raise BadValue(f"Word {word} holds no staff reading.")
            if word in (Word.INTERMEDIATE, Word.SETTING_OUT):
                lines[-1].read_intermediate(sight)
            else:
                is_back, is_first = word in (Word.BACK, Word.SECOND_BACK), word in (Word.BACK, Word.FORE)
                lines[-1].read_staff(sight, is_back=is_back, replaces=is_first)
        elif words[_LONE_READING].present[row]:
            leave_out_lone_reading(reading)
        if math.isfinite(level):
            lines[-1].own_level(label, level)
    return [line for own in lines for line in own.finish()]

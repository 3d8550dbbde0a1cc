"""An edit from the page changes what it means to, however the job file was typed."""

import random
import tomllib

import pytest

from pima.web.job_text import JobText

TOP = [
    'title = "Plot 12"',
    'survey.type = "Subdivision" # as approved',
    "instrument = { direction_sd_arcsec = 3 }",
    'exclude = [{ source = "a.csv:1", reason = "Wind" }]',
]
SECTIONS = [
    '[units]\nangle = "dms" # as approved',
    "[aliases]",
    '[[parcel]]\nname = "A"',
    '[[parcel]]\nname = "B" # as approved\n[[parcel.arcs]]\nstart = "M1"\n[surveyor]',
    '[files."a.gsi"]\nignore = true',
    '[files."b.gsi"]\nangle = "gon"',
    "# as approved",
]
PATHS = [["crs"], ["title"], ["units", "distance"], ["instrument", "centring_sd_mm"], ["survey", "date"]]
PATHS += [["files", "a.gsi", "angle"], ["files", "c.gsi", "angle"], ["aliases", "T.1"]]


def edit(draw, job, values):
    """Makes the same change to both."""
    name = draw.choice(["exclude", "parcel"])
    entry = {"name": f"P{draw.random()}"} | draw.choice([{}, {"arcs": [{"start": "M2"}]}])
    way, entries = draw.choice(["set", "add", "replace"]), values.get(name, [])
    if way == "set":
        *sections, key = path = draw.choice(PATHS)
        job.set(path, "new")
        for section in sections:
            values = values.setdefault(section, {})
        values[key] = "new"
    elif way == "replace" and entries:
        job.replace(name, number := draw.randrange(len(entries)), entry)
        entries[number] = entry
    else:
        job.add(name, entry)
        values[name] = [*entries, entry]


@pytest.mark.parametrize("ending", ["", "\n"], ids=["no last line end", "a last line end"])
def test_edits_keep_every_other_setting_and_comment(ending):
    draw = random.Random(1)
    for _ in range(150):
        text = "\n".join(draw.sample(TOP, draw.randint(0, 3)) + draw.sample(SECTIONS, draw.randint(0, 4))) + ending
        values = tomllib.loads(text)
        for _ in range(3):
            job = JobText(text.encode())
            edit(draw, job, values)
            text, before = job.as_bytes().decode(), text
            assert tomllib.loads(text) == values, before
            assert text.count("as approved") == before.count("as approved"), before

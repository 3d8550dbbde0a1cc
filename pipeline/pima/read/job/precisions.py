"""Which precisions apply to each sighting."""

import numpy as np

from pima.model.field import FieldFile, Sightings
from pima.model.findings import Finding, note, refusal, toml_text
from pima.model.settings import Instrument, Settings
from pima.model.table import Ints, number_texts


def assign_instruments(
    sightings: Sightings, files: list[FieldFile], settings: Settings, findings: list[Finding]
) -> tuple[tuple[tuple[str, Instrument], ...], Ints]:
    """Defaults, under the file's own figures, under [instrument], under [instruments.NAME]."""
    library = {name.casefold(): instrument for name, instrument in settings.instruments.items()}
    instruments: dict[tuple[str, Instrument], int] = {}
    numbers = [np.zeros(0, np.intp)]
    start = 0
    for file in files:
        chosen = settings.for_file(file.name).instrument
        if chosen and chosen.casefold() not in library:
            lines = f"[instruments.{toml_text(chosen)}]\ndirection_sd_arcsec = 5"
            raise refusal("bad-job-file", f'No instrument is called "{chosen}".', file.name, "Describe it:", lines)
        names: dict[str, int] = {}
        own_number = number_texts(sightings.instrument[start : start + len(file.sightings)], names)
        start += len(file.sightings)
        lookup = []
        for name in (chosen or name for name in names):
            values = dict(file.precisions) | settings.instrument.model_dump(exclude_unset=True)
            if named := library.get(name.casefold()):
                values |= named.model_dump(exclude_unset=True, include=set(Instrument.model_fields))
            elif name and library:
                message = f'The job file does not describe instrument "{name}", so [instrument] applies to it.'
                findings.append(note("instrument-unknown", message, file.name))
            try:
                instrument = Instrument(**values)
            except ValueError:
                remedy = "State them under [instrument] in job.toml."
                raise refusal("bad-record", "The instrument's precisions cannot be used.", file.name, remedy) from None
            lookup.append(instruments.setdefault((name, instrument), len(instruments)))
        numbers.append(np.array(lookup, np.intp)[own_number])
    return tuple(instruments), np.concatenate(numbers)

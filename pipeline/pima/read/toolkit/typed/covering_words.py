"""Words that stand apart from the values: on a cover sheet, in a page's margin, or in a file of notes."""

from collections.abc import Iterable
from itertools import islice

from pima.model.findings import Finding, warning
from pima.read.toolkit.remarks import may_amend
from pima.read.toolkit.typed.wording import wording_of

_MOST_READ, _MOST_QUOTED = 500, 5  # lines: a covering note is short, and by then the surveyor will read it all


def may_change_values(text: str, is_in_feet: bool) -> bool:
    said = wording_of(text)
    other_units = said.units - {"metre", "mm", "km"} - ({"foot"} if is_in_feet else set())
    is_about_values = said.subjects and (said.qualifiers or said.states_more or said.units - {"metre", "foot"})
    return bool(other_units or said.is_strong or is_about_values or may_amend(text))


def covering_words(lines: Iterable[str], where: str, source: str, is_in_feet: bool) -> list[Finding]:
    texts = dict.fromkeys(" ".join(line.split()) for line in islice(lines, _MOST_READ))
    telling = [f'"{text[:100]}"' for text in texts if may_change_values(text, is_in_feet)][:_MOST_QUOTED]
    message = f"What is written {where} was not applied to the values: {'; '.join(telling)}."
    remedy = "If it changes what they mean, put that in their headings or in job.toml."
    return [warning("not-understood", message, source, remedy)] if telling else []

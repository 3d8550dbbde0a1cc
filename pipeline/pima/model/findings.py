"""What the surveyor is told: findings beside a result, or a refusal in place of one."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import StrEnum

from pima.model.units import METRE, LengthUnit

_SPOKEN_UNIT = ContextVar("spoken_unit", default=METRE)


class Severity(StrEnum):
    ERROR = "error"  # a failed check: the job fails
    WARNING = "warning"  # read it before signing
    NOTE = "note"  # a default taken or a record not used


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    message: str
    source: str = ""  # "fieldbook.csv:12", a file name, or nothing for the whole job
    remedy: str = ""
    job_lines: str = ""  # TOML to paste into job.toml
    part: str = ""  # "plan", "heights" or "plan and heights", where it bears on the verdict of only those

    def about(self, part: str) -> "Finding":
        return replace(self, part=part)

    @property
    def place(self) -> str:
        return place_words(self.source)

    def __str__(self) -> str:
        text = f"{self.place}{': ' * bool(self.place)}{self.message} {self.remedy}".strip()
        return text + "".join(f"\n    {line}" for line in self.job_lines.splitlines())


def note(code: str, message: str, source: str = "", remedy: str = "", job_lines: str = "") -> Finding:
    return Finding(code, Severity.NOTE, message, source, remedy, job_lines)


def warning(code: str, message: str, source: str = "", remedy: str = "", job_lines: str = "") -> Finding:
    return Finding(code, Severity.WARNING, message, source, remedy, job_lines)


def error(code: str, message: str, source: str = "", remedy: str = "", job_lines: str = "") -> Finding:
    return Finding(code, Severity.ERROR, message, source, remedy, job_lines)


def by_severity(*groups: Iterable[Finding]) -> tuple[Finding, ...]:
    """Failures first, and otherwise in the order given."""
    findings = dict.fromkeys(finding for group in groups for finding in group)
    return tuple(sorted(findings, key=lambda finding: list(Severity).index(finding.severity)))


def thinned(findings: Iterable[Finding], most: int) -> tuple[list[Finding], int]:
    """The first few findings of each code, and how many are left out."""
    seen: Counter[str] = Counter()
    kept = []
    for finding in findings:
        seen[finding.code] += 1
        kept += [finding] * (seen[finding.code] <= most)
    return kept, seen.total() - len(kept)


class Refusal(Exception):
    """The job cannot be computed as it stands. `findings` say where, why and what to do."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def refusal(code: str, message: str, source: str = "", remedy: str = "", job_lines: str = "") -> Refusal:
    return Refusal(error(code, message, source, remedy, job_lines))


@contextmanager
def readers_advice(findings: Iterable[Finding]) -> Iterator[None]:
    """A refusal has no report, so it carries whatever the readers said that may bear on it."""
    try:
        yield
    except Refusal as refused:
        advice = [own for own in findings if own.severity is Severity.WARNING or "[aliases]" in own.job_lines]
        raise Refusal(*refused.findings, *advice[:10]) from None


def listing(items: Iterable[object], most: int = 8) -> str:
    """'A, B and C', cut short where there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def place_words(source: str) -> str:
    """'book.csv line 12' for 'book.csv:12'."""
    file, _, line = source.rpartition(":")
    return f"{file} line {line}" if file and line.isdigit() else source


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def lengths_in(unit: LengthUnit) -> Iterator[None]:
    """Messages written within give their lengths in `unit`, so that no stage need carry it."""
    token = _SPOKEN_UNIT.set(unit)
    try:
        yield
    finally:
        _SPOKEN_UNIT.reset(token)


def length_words(length: float, decimals: int | None = None) -> str:
    """To those decimals, with its sign; or with none named, its size to as many as matter."""
    unit = _SPOKEN_UNIT.get()
    if decimals is not None:
        return f"{length / unit.metres:z,.{decimals}f} {unit.symbol}"
    size = abs(length) / unit.metres
    if size < 0.1 and unit.is_metric:
        return f"{size * 1000:.0f} mm"
    return f"{size:,.{3 if size < 0.1 else 2 if size < 10 else 1}f} {unit.symbol}"


def fine_words(length: float) -> str:
    """The size of a misclosure or a spread, to a tenth of a millimetre while it is small."""
    size = abs(length)
    return f"{size * 1000:.1f} mm" if size < 1 and _SPOKEN_UNIT.get().is_metric else length_words(size, 3)


def far_words(length: float, decimals: int = 0) -> str:
    """In kilometres to those decimals, where the job is in metres."""
    return f"{length / 1000:,.{decimals}f} km" if _SPOKEN_UNIT.get().is_metric else length_words(length, 0)


def area_words(area: float) -> str:
    unit = _SPOKEN_UNIT.get()
    return f"{area / unit.metres**2:z,.1f} {unit.symbol}²"


def toml_text(text: str) -> str:
    """`text` as a TOML string, so that suggested job lines can be pasted whatever a name holds."""
    escaped = (f"\\u{ord(c):04x}" if c < " " or c == "\x7f" else "\\" * (c in '"\\') + c for c in text)
    return f'"{"".join(escaped)}"'

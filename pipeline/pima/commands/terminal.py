"""What the command line shows. Users' text is printed as plain text, never as markup or control codes."""

import errno
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pima.model.findings import Finding, Severity, counted, thinned

if TYPE_CHECKING:
    from pima.model.results import Result
    from pima.output.files import Written

_LABELS = {Severity.WARNING: "Warning", Severity.NOTE: "Note   "}
_MOST_OF_A_KIND = 4
_MOST_LINES = 10
_CONTROL_CODES = {code: "?" for code in (*range(32), *range(127, 160)) if code != 10}
_PLAIN = str.maketrans({"′": "'", "″": '"', "−": "-", "–": "-", "\xa0": " ", "…": "..."})


def say(text: str = "", *, trouble: bool = False) -> None:
    stream = sys.stderr if trouble else sys.stdout
    if stream is None:  # started without a console, by pythonw
        return
    encoding = stream.encoding or "ascii"
    text = text.translate(_CONTROL_CODES)
    if not encoding.lower().startswith("utf"):
        text = text.translate(_PLAIN)
    try:
        print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
    except OSError as fault:
        if fault.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second for a closed pipe
            raise
        # The reader has gone, as `head` and `more` do, but the files must still be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_json(value: Any) -> None:
    say(json.dumps(value, indent=2))


def say_table(heads: list[str], rows: list[list[Any]]) -> None:
    cells = [heads, *(["" if value is None else str(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    say("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))


@contextmanager
def progress() -> Iterator[Callable[[str], object]]:
    """A spinner with the stage in hand, where someone is there to see it."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda stage: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Reading", spinner="line") as status:
        yield lambda stage: status.update(Text(stage))


def show_findings(findings: Iterable[Finding], failure: str = "FAILED ") -> None:
    for finding in findings:
        # The lines to paste are shown with what needs action; the review has all of them.
        lines, most = str(finding).splitlines(), 1 if finding.severity is Severity.NOTE else _MOST_LINES
        rest = ["    (more in review.html)"] * (len(lines) > most > 1)
        first = finding.message if most == 1 and finding.job_lines else lines[0]
        say("\n".join([f"{_LABELS.get(finding.severity, failure)}  {first}", *lines[1:most], *rest]))


def show_result(result: "Result") -> None:
    from pima.output.headline import verdict_words
    from pima.output.sheets.opening import key_figures

    say(f"{result.status.upper()}: {result.job.title}")
    say(verdict_words(result))
    say()
    for name, value in key_figures(result):
        say(f"  {name}: {value}")
    say()
    kept, more = thinned(result.findings, _MOST_OF_A_KIND)
    show_findings(kept)
    if more:
        say(f"{counted(more, 'more finding')} like these: see review.html.")


def show_written(written: "Written") -> None:
    show_findings(written.findings)
    if written.files:
        say(f"Written to {written.files[0].parent}: {', '.join(path.name for path in written.files)}")

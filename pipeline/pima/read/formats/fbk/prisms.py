"""Target heights that were lost when a PRISM line was commented out along with a bad shot."""

from dataclasses import dataclass

from pima.model.findings import counted, listing, toml_text
from pima.read.toolkit.collector.log import Row
from pima.read.toolkit.reading import Reading


@dataclass
class _Run:
    comment_line: int
    height: float
    rows: list[Row]


class DisabledPrisms:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._runs: list[_Run] = []
        self._open: _Run | None = None

    def disabled(self, height: float) -> None:
        self._open = _Run(self._reading.line, height, [])
        self._runs.append(self._open)

    def replaced(self) -> None:
        self._open = None

    def shot(self, row: Row) -> None:
        if self._open and row["target_height"] != self._open.height:
            self._open.rows.append(row)

    def finish(self) -> None:
        runs = [run for run in self._runs if run.rows]
        if not runs:
            return
        reading, rows = self._reading, [row for run in runs for row in run.rows]
        reading.line = runs[0].comment_line
        where = f"line{'s' * (len(runs) > 1)} {listing(run.comment_line for run in runs)}"
        message = (
            f"PRISM is commented out at {where}, which leaves "
            f"{counted(len(rows), 'sighting')} to {listing(dict.fromkeys(row['target'] for row in rows))} "
            "with the target height from before. That may be wrong; only heights are affected."
        )
        lines = "\n".join(
            f"[[setup]]\nfile = {toml_text(reading.source.name)}\nline = {run.rows[0]['line']}\n"
            f"last_line = {run.rows[-1]['line']}\ntarget_height = {run.height:.4f}  # metres"
            for run in runs
        )
        reading.warn("prism-disabled", message, "To use the heights in the comments, job.toml needs:", lines)

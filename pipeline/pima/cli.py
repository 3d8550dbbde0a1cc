"""The `pima` command."""

import gc
import io
import os
import sys
from typing import Annotated, NoReturn

import typer

from pima.commands import archive, jobs, office
from pima.commands.arguments import typed_arguments
from pima.commands.options import INTERRUPTED, REFUSED
from pima.commands.terminal import say
from pima.model.findings import Refusal
from pima.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (jobs.run, jobs.inspect, jobs.init, jobs.demo, office.watch, office.serve, office.batch):
    app.command()(command)
app.add_typer(archive.app, name="archive")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"Pima {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """From a surveyor's field files to a checked computation file.

    Exit status: 0 computed and no check failed; 3 computed, but a check failed; 2 refused.
    """


def main() -> None:
    # A large job makes millions of small objects and no cycles, so frequent collections only cost time.
    gc.set_threshold(200_000)
    _keep_redirected_letters()
    try:
        app(typed_arguments(), prog_name="pima")
    except Refusal as refused:
        _give_up("REFUSED", str(refused))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as fault:
        if os.environ.get("PIMA_DEBUG"):
            raise
        _give_up(
            f"Pima met a fault that it did not expect ({type(fault).__name__}: {fault}).",
            "Please report it with the job's files. Setting PIMA_DEBUG=1 shows where it arose.",
        )
    finally:
        gc.freeze()  # or Python spends a tenth of a small job's time in freeing the PDF's pages, only to exit


def _keep_redirected_letters() -> None:
    """Windows would write a file or a pipe in its old code page, which has no ũ and no ″."""
    if os.environ.get("PYTHONIOENCODING") and not sys.flags.ignore_environment:
        return
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="replace")


def _give_up(*lines: str) -> NoReturn:
    for line in lines:
        say(line, trouble=True)
    # Opened from the Start menu, the page has no console to say it in. Other commands may have nobody to answer a box.
    if sys.platform == "win32" and sys.stderr is None and sys.argv[1:2] == ["serve"]:
        import ctypes

        error_icon_in_front = 0x10010
        ctypes.windll.user32.MessageBoxW(None, "\n".join(lines), "Pima cannot start", error_icon_in_front)
    sys.exit(REFUSED)

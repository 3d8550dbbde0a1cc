"""Replacing several files together."""

from contextlib import suppress
from pathlib import Path


class FileInUse(PermissionError):
    """Its `strerror` names the file, for those who show nothing else."""


def swap_in(staging: Path, folder: Path, names: list[str], also_replaced: list[str]) -> None:
    """The old files are moved aside first: on Windows that is the step that fails when one is open."""
    old = [name for name in dict.fromkeys(names + also_replaced) if (folder / name).is_file()]
    moves = [(folder / name, staging / f"old-{name}") for name in old] + [(staging / n, folder / n) for n in names]
    done = []
    try:
        for source, target in moves:
            try:
                source.replace(target)
            except PermissionError as fault:
                if source.parent != folder:
                    raise
                raise FileInUse(fault.errno, f"{source.name} is in use, or protected", str(source)) from fault
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise

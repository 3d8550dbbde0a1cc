"""The command line on Windows, where the shell leaves quotes and wildcards to the program."""

import glob
import os
import re
import sys

_WORD = re.compile(r'(?:"[^"]*"?|[^\s"])+')


def typed_arguments() -> list[str]:
    arguments = sys.argv[1:]
    if sys.platform == "win32":
        import ctypes

        whole_line = ctypes.windll.kernel32.GetCommandLineW
        whole_line.restype = ctypes.c_wchar_p
        arguments = expanded(unswallowed(arguments, whole_line(), len(sys.orig_argv) - len(arguments)))
    return arguments


def unswallowed(arguments: list[str], line: str, words_before: int) -> list[str]:
    r"""Windows takes the end of "D:\Plot 12\" for a quotation mark, and runs on into the next arguments.

    PowerShell completes a folder's name in just that way. No path holds a quotation mark, so the line is split again.
    """
    heads = (argument.partition('"')[0] for argument in arguments if '"' in argument)
    if not any("\\" in head or os.path.isdir(head) for head in heads):  # noqa: PTH112
        return arguments
    return [word.replace('"', "") for word in _WORD.findall(line)[words_before:]]


def expanded(arguments: list[str]) -> list[str]:
    """A path that exists is itself. Only * and ? are wildcards: brackets are common in the names of plots."""
    return [path for argument in arguments for path in _matches(argument)]


def _matches(argument: str) -> list[str]:
    if os.path.lexists(argument):
        return [argument]
    path = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111
    return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]  # noqa: PTH207

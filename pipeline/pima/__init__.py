"""Pima turns a surveyor's field files into a checked computation file."""

from importlib import import_module
from typing import TYPE_CHECKING

from pima.model.findings import Refusal as Refusal
from pima.version import __version__ as __version__

if TYPE_CHECKING:
    from pima.api import compute, tables, write

__all__ = ["compute", "tables", "write"]


def __getattr__(name: str) -> object:
    """The functions load when first used, since SciPy is slow to import and many commands never need it."""
    if name not in __all__:
        raise AttributeError(f"module 'pima' has no attribute {name!r}")
    return getattr(import_module("pima.api"), name)

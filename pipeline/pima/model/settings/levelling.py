"""The job file's [levelling]."""

from pima.model.settings.values import Section


class Levelling(Section):
    """What a line of levels is held to."""

"""The working diagram's sheet."""

from pima.model.results import Result
from pima.output.layout import Sheet
from pima.output.plan_view import plan_view


def working_diagram(result: Result) -> Sheet | None:
    view = plan_view(result)
    return Sheet("diagram", "Working diagram", {"view": view}) if view else None

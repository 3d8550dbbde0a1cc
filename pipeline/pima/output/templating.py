"""Filling in Pima's templates, or the firm's own in their place."""

import datetime
from collections.abc import Mapping

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from pima.model.findings import counted, refusal
from pima.model.results import Result
from pima.output.figures import factor
from pima.output.fitting import fit
from pima.output.layout import lengths_of
from pima.output.long_tables import as_listing
from pima.resources import resource
from pima.version import __version__


def _css_text(text: str) -> str:
    """For the inside of a quoted string in a stylesheet."""
    return "".join(c if c.isalnum() or c == " " else f"\\{ord(c):x} " for c in " ".join(text.split()))


def render(result: Result, template: str, values: Mapping[str, object]) -> str:
    """`values` are global, so that macros see them too."""
    job = result.job
    environment = SandboxedEnvironment(
        loader=ChoiceLoader([DictLoader(job.templates), FileSystemLoader(resource("templates"))]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"css_text": _css_text, "counted": counted, "factor": factor}
    environment.filters |= {"fit": fit, "as_listing": as_listing}
    environment.globals |= {
        "title": job.title,
        "status": result.status.value,
        "unit": job.coordinate_unit,
        "lengths": lengths_of(result),
        "program": f"Pima {__version__}",
        "today": f"{datetime.date.today():%d %B %Y}",
        "job_file": job.job_file,
        "surveyor": job.settings.surveyor,
        # A firm's stylesheet may change the type, and then our widths would not hold.
        "has_our_type": not any(name.endswith(".css") or name == "report.html" for name in job.templates),
        **values,
    }
    try:
        return environment.get_template(template).render()
    except (TemplateError, RecursionError, TypeError) as fault:
        if not job.templates:
            raise
        place = f"templates/{fault.name}:{fault.lineno}" if isinstance(fault, TemplateSyntaxError) else "templates"
        remedy = "Correct the firm's template, or take it out of the templates folder."
        raise refusal("bad-template", f"A template cannot be used ({fault}).", place, remedy) from None

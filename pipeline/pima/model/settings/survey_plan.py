"""How the survey plan is drawn."""

from pima.model.settings.values import Positive, Section


class SurveyPlan(Section):
    scale: Positive | None = None

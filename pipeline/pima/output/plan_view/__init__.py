"""The working diagram, laid out for templates/plan.svg: the whole survey, and insets of its crowded parts."""

from dataclasses import dataclass, replace

from pima.model.results import Result
from pima.output.drawing.paper import Box
from pima.output.drawing.paper import inner_point as inner_point
from pima.output.plan_view.arrangement import FRAME, arrange
from pima.output.plan_view.panel import Panel, draw_panel
from pima.output.plan_view.scene import scene_of

_FOOT = 32  # beneath each frame, for its eastings and its scales


@dataclass(frozen=True)
class PlanView:
    panels: list[Panel]  # the whole, and then the insets
    unlabelled: int
    thinned: bool  # too dense for every point and line to be drawn
    status: str
    width: int = round(FRAME.size.real)
    frame: Box = FRAME
    panel_height: int = round(FRAME.high.imag) + _FOOT

    @property
    def height(self) -> int:
        return len(self.panels) * self.panel_height

    @property
    def apart(self) -> list["PlanView"]:
        """A drawing for each panel, so that a page can break between them."""
        return [replace(self, panels=[panel]) for panel in self.panels]

    def shows(self, style: str) -> bool:
        return any(panel.paths.get(style) for panel in self.panels)

    @property
    def has_ellipses(self) -> bool:
        return any(panel.ellipses for panel in self.panels)


def plan_view(result: Result, *, parcels_only: bool = False) -> PlanView | None:
    """None where there is nothing to draw."""
    scene = scene_of(result, parcels_only)
    if scene is None:
        return None
    whole, *insets = arrange(scene)
    panels = [draw_panel(scene, whole, insets), *(draw_panel(scene, inset, []) for inset in insets)]
    drawn = int(whole.holds(scene.places).sum())
    return PlanView(
        panels,
        unlabelled=max(drawn - len({point for panel in panels for point in panel.named}), 0),
        thinned=any(panel.thinned for panel in panels),
        status=result.status,
    )

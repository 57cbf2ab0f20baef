"""The mouse on a plot's legend, where a click hides or shows a curve."""

from collections.abc import Set

from ...figure.canvas import Box, Canvas
from ...figure.chart import Margins
from ...figure.legend import LegendEntry, placed_entries
from ..state.display import Display
from ..state.session import Session


class LegendInput:
    """Handles the mouse on a plot's legend.

    A curve that it has hidden keeps its entry, so that another click brings it back.
    """

    def __init__(self, session: Session, display: Display) -> None:
        self._session, self._display = session, display
        self._clicked: tuple[object, frozenset[str]] = None, frozenset()
        self.pointed: tuple[LegendEntry, Box] | None = None

    @property
    def _occasion(self) -> object:
        """The model, slide and mode to which the clicks belong.

        When these change, the clicks are forgotten: a struck entry could give an answer away.
        """
        session = self._session
        return session.scene.model, session.work.position, self._display.is_presenting

    def kept(self, usual: Set[str]) -> frozenset[str]:
        """The names that keep an entry while hidden. In the presentation, only those clicked."""
        occasion, names = self._clicked
        clicked = names if occasion == self._occasion else frozenset()
        if self._display.is_presenting:
            return clicked
        return clicked.union(usual, self._session.scene.plane.hidden_curves)

    def point_at(self, margins: Margins | None, x: float, y: float) -> bool:
        """Notes the switchable entry at a place, if any. Returns whether that is a change."""
        before, em = self.pointed, self._display.picture_look.em
        placed = placed_entries(margins.legend_box, margins.legend, em) if margins else ()
        wide = ((e, b._replace(left=b.left - em / 3, right=b.right + em / 3)) for e, b in placed)
        self.pointed = next(((e, box) for e, box in wide if e.switch and box.holds(x, y)), None)
        return self.pointed != before

    @property
    def hint(self) -> str:
        if not (self.pointed and (switch := self.pointed[0].switch)):
            return ""
        what = f"the {switch.name}" if switch.kind == "layer" else "this"
        return f"Click to {'show' if self.pointed[0].is_off else 'hide'} {what}"

    def click(self) -> None:
        if self.pointed and (switch := self.pointed[0].switch):
            self._clicked = self._occasion, self.kept(set()) | {switch.name, switch.layer} - {""}
            self._session.change(switch.turned(self._session.scene, self.pointed[0].is_off))

    def draw(self, canvas: Canvas) -> None:
        if self.pointed:
            canvas.plate(self.pointed[1], canvas.theme.accent, 0.12)

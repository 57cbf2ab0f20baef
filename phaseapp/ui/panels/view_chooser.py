"""The one chooser of views, which offers all that the registry has."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from ...scene.state.scene import Scene
from ...scene.views.registry import View, likeliest_first, open_views, registered_views
from ..state.parameters import ParameterControl
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .controls import add_switch, key_name, literal, pop_up, row, tool_button


def _key(kind: type[View]) -> str:
    return key_name(kind.keys.split(" or ")[0])


class ViewChooser(QWidget):
    """Tabs for the timeline alone and for the first registered view, and a menu of the others.

    A choice here closes the other views. A view's key leaves them open.
    """

    def __init__(
        self, session: Session, parameters: ParameterControl, sweeps: SweepScheduler
    ) -> None:
        super().__init__()
        self._session, self._parameters, self._sweeps = session, parameters, sweeps
        self._kinds = list(registered_views().values())
        first = self._kinds[0]
        self.timeline = tool_button("Timeline", "The timeline alone", partial(self.choose, None))
        self.first = tool_button(
            first.short_title, f"{first.about} ({_key(first)})", partial(self.choose, first)
        )
        self.more = tool_button("", "Other views of this model", partial(self._pop_up, 1))
        for tab in (self.timeline, self.first, self.more):
            tab.setObjectName("tab")
            tab.setCheckable(True)
        self.setLayout(row(self.timeline, self.first, self.more, spacing=0))

    def follow(self) -> None:
        scene, first = self._session.scene, self._kinds[0]
        others = [view for view in open_views(scene) if not isinstance(view, first)]
        self.timeline.setChecked(not scene.views)
        self.first.setChecked(first.of(scene) is not None)
        self.first.setVisible(first.applies(scene))
        self.more.setChecked(bool(others))
        self.more.setVisible(any(kind.applies(scene) for kind in self._kinds[1:]))
        title = (others[0].short_title or others[0].title) if len(others) == 1 else "More"
        self.more.setText(f"{literal(title)} ▾")

    def _toggled(self, scene: Scene, kind: type[View]) -> Scene:
        ticks = ((name, self._sweeps.marks(name)) for name in scene.values)
        bifurcating = [name for name, diagram in ticks if diagram and diagram.bifurcations]
        return kind.toggled(scene, likeliest_first(scene, self._parameters.current, bifurcating))

    def toggle(self, kind: type[View]) -> None:
        """Opens or closes a view, whatever else is open."""
        self._session.change(self._toggled(self._session.scene, kind))

    def choose(self, kind: type[View] | None) -> None:
        """Shows one view beside the plane and the timeline, or with None no further view."""
        scene = self._session.scene
        alone = replace(scene, views={}).with_presentation(only_view="")
        if kind:
            view = kind.of(scene)
            alone = alone.with_view(view) if view else self._toggled(alone, kind)
        self._session.change(alone)
        self.follow()  # a click has toggled its tab, even if the scene is as it was

    def open_menu(self) -> None:
        """Opens the list of all views."""
        self._pop_up(0)

    def _pop_up(self, skipped: int) -> None:
        def fill(menu: QMenu) -> None:
            menu.setToolTipsVisible(True)
            if not skipped:
                add_switch(menu, "Timeline alone", not scene.views, partial(self.choose, None))
            for kind in self._kinds[skipped:]:
                if kind.applies(scene):
                    text, is_open = f"{literal(kind.title)}\t{_key(kind)}", bool(kind.of(scene))
                    choose = partial(self.choose, None if is_open else kind)
                    add_switch(menu, text, is_open, choose).setToolTip(kind.about)

        scene, anchor = self._session.scene, self.more if skipped else self
        self.follow()
        pop_up(self, fill, anchor.mapToGlobal(anchor.rect().bottomLeft()))

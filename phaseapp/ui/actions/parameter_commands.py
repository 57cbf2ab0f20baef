"""The commands for the sliders."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...scene.state.scene import Scene
from ...scene.views.bifurcations import BifurcationView
from ..panels.controls import RESET_KEY
from ..panels.model_forms import ask_slider
from ..panels.view_area import ViewArea
from ..state.parameters import ParameterControl, slider_state
from ..state.session import Session
from .commands import Command, Menu


def parameter_commands(session: Session, parameters: ParameterControl, views: ViewArea) -> Menu:
    def of_parameter(edit: Callable[[Scene, str], Scene]) -> Callable[[], None]:
        return session.changing(
            lambda s: edit(s, parameters.current) if parameters.current in s.values else s
        )

    def has_one() -> bool:
        return bool(parameters.current)

    def is_parameter() -> bool:
        return parameters.current in session.scene.values

    def is_varied() -> bool:
        view = BifurcationView.of(session.scene)
        return view is not None and view.parameter == parameters.current

    return [
        Command(
            "parameter.next",
            "Choose the next slider\tDown",
            partial(parameters.choose_next, 1),
            applies=has_one,
            words="parameter select",
            in_menu_bar=False,
        ),
        Command(
            "parameter.previous",
            "Choose the slider before\tUp",
            partial(parameters.choose_next, -1),
            applies=has_one,
            words="parameter select",
            in_menu_bar=False,
        ),
        Command(
            "parameter.raise",
            "Raise it (Shift: a little)\tRight",
            partial(parameters.nudge, 1),
            applies=has_one,
            words="parameter increase more",
            in_menu_bar=False,
        ),
        Command(
            "parameter.lower",
            "Lower it (Shift: a little)\tLeft",
            partial(parameters.nudge, -1),
            applies=has_one,
            words="parameter decrease less",
            in_menu_bar=False,
        ),
        Command(
            "parameter.reset",
            "&Reset this slider",
            lambda: parameters.turn(
                parameters.current, slider_state(session.scene, parameters.current).usual
            ),
            RESET_KEY,
            applies=has_one,
            words="parameter default value",
            in_menu_bar=False,
        ),
        Command(
            "parameter.reset_all",
            "Reset a&ll sliders",
            session.changing(lambda s: replace(s, values=s.model.values(preset=s.preset))),
            "Ctrl+Shift+R",
            words="parameters default values",
        ),
        Command(
            "parameter.diagram",
            "&Bifurcation diagram along this slider",
            of_parameter(lambda s, name: BifurcationView.toggled(s, [name])),
            is_on=is_varied,
            applies=is_parameter,
            words="parameter",
            in_menu_bar=False,
        ),
        Command(
            "parameter.describe",
            "Range, meaning and &unit of this slider…",
            lambda: ask_slider(session, views, parameters.current),
            applies=is_parameter,
            words="parameter limits minimum maximum logarithmic rename",
            in_menu_bar=False,
        ),
        Command(
            "parameter.play",
            "Pl&ay back and forth",
            lambda: parameters.toggle_play(parameters.current),
            "A",
            lambda: bool(parameters.playing),
            has_one,
            words="parameter animate sweep",
            in_menu_bar=False,
        ),
        Command(
            "parameter.pin",
            "&Pin for presenting",
            of_parameter(Scene.toggling_pin),
            "P",
            lambda: parameters.current in session.scene.presentation.pinned,
            has_one,
            words="parameter presentation",
            in_menu_bar=False,
        ),
    ]

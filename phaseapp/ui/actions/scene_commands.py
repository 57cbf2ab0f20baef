"""The commands for layers, starts, parameters and time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from ...model.document import LAYERS
from ...scene.frames.building import filled, usual_layers
from ...scene.state.algebra import ALGEBRA_STEPS
from ...scene.state.plane import Choice, layers_of
from ...scene.state.scene import Scene
from ...scene.state.switches import CHANCE, FIXED_STEP
from ...scene.state.trajectories import Chance, FixedStep, has_chance
from ...scene.text.steps import steps_of
from ...scene.views.bifurcations import BifurcationView
from ..jobs.frames import FramePipeline
from ..panels.controls import RESET_KEY
from ..panels.forms import ask_intervention, ask_start
from ..panels.model_forms import ask_slider
from ..panels.view_area import ViewArea
from ..state.clock import Clock
from ..state.parameters import STEP, ParameterControl, slider_state
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .argument_commands import argument_commands
from .commands import Command, Menu
from .keyboard import DIGITS
from .what_if_commands import WhatIfCommands

LAYER_NAMES = {
    "field": ("Field", "The direction of motion at each point"),
    "nullclines": ("Nullclines", "Where a variable does not change"),
    "signs": ("Signs", "Which way each variable moves, between the nullclines"),
    "equilibria": ("Equilibria", "Where nothing changes"),
    "separatrices": ("Separatrices", "The orbits into and out of each saddle"),
    "cycles": ("Cycles", "Limit cycles and periodic orbits"),
    "basins": ("Basins", "Where each start ends up"),
    "levels": ("Levels", "Level curves of the conserved quantity"),
    "thresholds": ("Thresholds", "Threshold lines, and the feasible region"),
    "trajectories": ("Trajectories", "Your starts, and their trajectories"),
}
_LAYER_WORDS = {
    "field": "vector direction slope arrows flow",
    "nullclines": "isoclines zero growth curves",
    "equilibria": "equilibrium fixed points steady states",
    "separatrices": "separatrix stable unstable manifolds",
    "cycles": "oscillations",
    "basins": "attraction bistability",
    "levels": "contours energy",
    "trajectories": "solutions orbits runs",
}


class SceneCommands:
    """The commands for a scene's layers, algebra, starts, comparisons, sliders and time."""

    def __init__(
        self,
        session: Session,
        clock: Clock,
        parameters: ParameterControl,
        frames: FramePipeline,
        sweeps: SweepScheduler,
        views: ViewArea,
    ) -> None:
        self._session, self._clock, self._parameters = session, clock, parameters
        self._frames, self._sweeps = frames, sweeps
        self._views = views
        self.what_if = WhatIfCommands(session, parameters, views)

    @property
    def _scene(self) -> Scene:
        return self._session.scene

    def _asking(self, ask: Callable[[Session, QWidget], None]) -> Callable[[], None]:
        return partial(ask, self._session, self._views)

    def _has_trajectory(self) -> bool:
        return bool(self._scene.trajectories.items)

    def _is_flow(self) -> bool:
        return self._scene.model.kind == "flow" and not self._scene.model.resets

    def layers(self) -> Menu:
        def switch(layer: str, key: str) -> Command:
            return Command(
                f"layer.{layer}",
                LAYER_NAMES[layer][0],
                self._session.changing(lambda s: s.with_plane(layers=s.plane.layers ^ {layer})),
                key,
                is_on=lambda: layer in self._scene.plane.layers,
                applies=lambda: layer in layers_of(self._scene.model),
                about=LAYER_NAMES[layer][1],
                words=f"show hide layer {_LAYER_WORDS.get(layer, '')}",
            )

        return [
            *map(switch, LAYERS, DIGITS),
            None,
            Command(
                "layers.hide_all",
                "&Hide all layers",
                self._session.changing(lambda s: s.with_plane(layers=frozenset())),
                "H",
                words="blank empty clear picture",
            ),
            Command(
                "layers.reveal", "&Reveal the next layer", self._reveal, "R", words="show build up"
            ),
        ]

    def algebra(self) -> Menu:
        return [
            Command(
                "algebra.reveal",
                "Reveal the next step of the algebra",
                self._reveal_step,
                "Shift+R",
                words="show derivation working proof",
            ),
            Command(
                "algebra.hide",
                "Take the algebra out of the presentation",
                self._session.changing(lambda s: s.with_algebra(steps=(), picture="")),
                "Shift+H",
                applies=lambda: bool(self._scene.algebra.steps),
                words="remove derivation working steps",
            ),
            *argument_commands(self._session, self._views),
        ]

    def _reveal(self) -> None:
        scene = self._scene
        usual = usual_layers(scene.model, scene.preset)
        hidden = [layer for layer in layers_of(scene.model) if layer not in scene.plane.layers]
        revealed = sorted(hidden, key=lambda layer: layer not in usual)[:1]
        self._session.change(scene.with_plane(layers=scene.plane.layers.union(revealed)))

    def _reveal_step(self) -> None:
        scene, frame = self._scene, self._frames.frame
        steps = steps_of(frame) if frame and frame.scene.model is scene.model else None
        keys = ALGEBRA_STEPS if steps is None else [step.key for step in steps if not step.is_blank]
        last = max(map(ALGEBRA_STEPS.index, scene.algebra.steps), default=-1)
        for key in [key for key in keys if ALGEBRA_STEPS.index(key) > last][:1]:
            self._session.change(scene.toggling_step(key))

    def starts(self) -> Menu:
        has_trajectory = self._has_trajectory
        return [
            Command(
                "start.add",
                "Add a start by &numbers…",
                self._asking(partial(ask_start, is_new=True)),
                "X",
                words="new initial condition values point trajectory",
            ),
            Command(
                "start.edit",
                "&Edit this start…",
                self._asking(partial(ask_start, is_new=False)),
                "Shift+X",
                applies=has_trajectory,
                words="change initial condition values trajectory",
                in_menu_bar=False,
            ),
            Command(
                "start.add_many",
                "Add man&y starts",
                lambda: self._session.compute_change(filled),
                "S",
                short="Many starts",
                about="Add a well-spread set of trajectories",
                words="fill window portrait trajectories initial conditions",
            ),
            Command(
                "start.next",
                "Select the next start",
                self._session.changing(
                    lambda s: s.selecting((s.trajectories.selected + 1) % len(s.trajectories.items))
                ),
                "N",
                applies=has_trajectory,
                words="choose trajectory run",
                in_menu_bar=False,
            ),
            Command(
                "start.backward",
                "&Backward in time",
                self._session.changing(
                    lambda s: s.with_selected(
                        s.trajectory and replace(s.trajectory, backward=not s.trajectory.backward)
                    )
                ),
                "W",
                lambda: bool(self._scene.trajectory and self._scene.trajectory.backward),
                lambda: has_trajectory() and self._is_flow() and self._scene.plane_kind == "plane",
                words="reverse past trajectory",
                in_menu_bar=False,
            ),
            Command(
                "start.intervene",
                "&Intervene…",
                partial(ask_intervention, self._session, self._clock, self._views),
                "I",
                applies=has_trajectory,
                words="intervention vaccinate lockdown cull harvest event pulse",
            ),
            Command(
                "start.remove",
                "&Remove this start",
                self._session.changing(lambda s: s.with_selected(None)),
                "Backspace or Del",
                applies=has_trajectory,
                words="delete trajectory run",
                in_menu_bar=False,
            ),
            Command(
                "start.clear",
                "&Remove all starts",
                self._session.changing(lambda s: s.with_trajectories(items=(), selected=0)),
                "C",
                applies=has_trajectory,
                short="No starts",
                about="Remove all trajectories",
                words="clear delete erase trajectories runs",
            ),
            Command(
                "plane.choose_next",
                "Choose the next e&quilibrium or cycle",
                self._choose_next,
                "E",
                words="fixed point steady state stability eigenvalues eigenvectors Jacobian",
                in_menu_bar=False,
            ),
        ]

    def _choose_next(self) -> None:
        frame = self._frames.frame
        if frame and frame.scene.model is self._scene.model:
            found = [None, *(frame.findings.equilibria or ()), *(frame.findings.cycles or ()), None]
            after = found[found.index(replace(frame, scene=self._scene).chosen) + 1]
            self._session.change(self._scene.with_plane(chosen=Choice.of(after) if after else None))

    def comparisons(self) -> Menu:
        def stepped(s: Scene) -> Scene:
            return FIXED_STEP.turned(s, True).with_trajectories(
                fixed_step=None
                if s.trajectories.fixed_step
                else FixedStep("euler", slider_state(s, STEP).usual)
            )

        return [
            *self.what_if.scenarios(),
            Command(
                "compare.chance",
                "&Chance runs",
                self._session.changing(
                    lambda s: CHANCE.turned(s, True).with_trajectories(
                        chance=None if s.trajectories.chance else Chance()
                    )
                ),
                "D",
                lambda: self._scene.trajectories.chance is not None,
                lambda: has_chance(self._scene.model),
                "Chance",
                "Exact birth-death runs from the selected start",
                words="stochastic random noise Gillespie dice extinction",
            ),
            Command(
                "compare.fixed_step",
                "Fixed-step r&un (Euler, RK4)",
                self._session.changing(stepped),
                "U",
                lambda: self._scene.trajectories.fixed_step is not None,
                self._is_flow,
                words="numerical method Runge Kutta solver error",
            ),
        ]

    def parameters(self) -> Menu:
        parameters = self._parameters

        def of_parameter(edit: Callable[[Scene, str], Scene]) -> Callable[[], None]:
            return self._session.changing(
                lambda s: edit(s, parameters.current) if parameters.current in s.values else s
            )

        def has_one() -> bool:
            return bool(parameters.current)

        def is_parameter() -> bool:
            return parameters.current in self._scene.values

        def is_varied() -> bool:
            view = BifurcationView.of(self._scene)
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
                    parameters.current, slider_state(self._scene, parameters.current).usual
                ),
                RESET_KEY,
                applies=has_one,
                words="parameter default value",
                in_menu_bar=False,
            ),
            Command(
                "parameter.reset_all",
                "Reset a&ll sliders",
                self._session.changing(
                    lambda s: replace(s, values=s.model.values(preset=s.preset))
                ),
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
                lambda: ask_slider(self._session, self._views, parameters.current),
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
                lambda: parameters.current in self._scene.presentation.pinned,
                has_one,
                words="parameter presentation",
                in_menu_bar=False,
            ),
        ]

    def time(self) -> Menu:
        clock, stretch = self._clock, self._views.timeline.stretch
        return [
            Command(
                "time.play",
                "&Play or pause\tSpace",
                clock.toggle_play,
                words="animate run stop movie",
            ),
            Command(
                "time.rewind",
                "Back to time &0",
                clock.rewind,
                "Home",
                words="rewind restart beginning",
            ),
            Command(
                "time.step_on",
                "Step on in time",
                partial(clock.nudge, 1),
                ".",
                keys_presenting="",
                words="forward advance",
            ),
            Command(
                "time.step_back",
                "Step back in time",
                partial(clock.nudge, -1),
                ",",
                words="backward",
            ),
            Command(
                "time.faster",
                "Play &faster",
                lambda: clock.set_speed(2 * clock.speed),
                "]",
                words="speed animation",
            ),
            Command(
                "time.slower",
                "Play &slower",
                lambda: clock.set_speed(clock.speed / 2),
                "[",
                words="speed animation",
            ),
            None,
            Command(
                "time.longer",
                "&Longer time span",
                partial(stretch, 2),
                ">",
                words="duration end time more days years",
            ),
            Command(
                "time.shorter",
                "S&horter time span",
                partial(stretch, 0.5),
                "<",
                words="duration end time fewer days years",
            ),
        ]

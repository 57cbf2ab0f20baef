"""The commands for starts, and for the runs that are compared with them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from ...scene.frames.building import filled
from ...scene.state.plane import Choice
from ...scene.state.scene import Scene
from ...scene.state.switches import CHANCE, FIXED_STEP
from ...scene.state.trajectories import Chance, FixedStep, has_chance
from ..jobs.frames import FramePipeline
from ..panels.forms import ask_intervention, ask_start
from ..panels.view_area import ViewArea
from ..state.clock import Clock
from ..state.parameters import STEP, ParameterControl, slider_state
from ..state.session import Session
from .commands import Command, Menu
from .what_if_commands import WhatIfCommands


class RunCommands:
    """The commands that add, change and compare runs."""

    def __init__(
        self,
        session: Session,
        clock: Clock,
        parameters: ParameterControl,
        frames: FramePipeline,
        views: ViewArea,
    ) -> None:
        self._session, self._clock = session, clock
        self._frames, self._views = frames, views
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
                "Random runs from the selected start: with noise, or of births and deaths",
                words="stochastic random noise Gillespie Ito Wiener SDE dice extinction",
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

"""The commands for several values, scenarios and the slow ramp."""

from dataclasses import dataclass, replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QWidget

from ...jobs.steps import StepsJob
from ...model.errors import ModelError
from ...model.names import start_name
from ...scene.files.table import tab_separated
from ...scene.state.comparison import variable_inputs
from ...scene.state.what_if import (
    experiment_of,
    is_frozen,
    scenario_names,
    toggling_frozen,
    with_several,
)
from ...scene.views.bifurcations import BifurcationView
from ...scene.views.scenario_table import MeasureTable, ScenarioTableView
from ..panels.controls import Chooser, number_text, read_numbers
from ..panels.forms import Form, text_field
from ..state.parameters import ParameterControl
from ..state.session import Session
from .commands import Command, Menu


@dataclass(eq=False)
class WhatIfCommands:
    session: Session
    parameters: ParameterControl
    parent: QWidget

    def scenarios(self) -> Menu:
        session = self.session
        return [
            Command(
                "compare.ghost",
                "Freeze as a scenari&o",
                self._freeze,
                "G",
                lambda: is_frozen(session.scene),
                short="Freeze",
                about="Keep this setting as a scenario, to compare with",
                words="compare before after overlay keep ghost what if",
            ),
            Command(
                "compare.scenarios",
                "Name or remove scenarios…",
                self._ask_scenarios,
                "Shift+G",
                applies=lambda: bool(session.scene.scenarios),
                words="rename delete forget ghost frozen",
                in_menu_bar=False,
            ),
        ]

    def others(self) -> Menu:
        session = self.session
        commands = [
            Command(
                "parameter.several",
                "Several values…",
                lambda: self._ask_several(self.parameters.current),
                applies=lambda: bool(session.scene.trajectory and session.scene.values),
                words="parameter compare family list what if",
            ),
            Command(
                "start.several",
                "Several values of this start…",
                lambda: self._ask_several(start_name(session.scene.model.variables[0])),
                applies=lambda: bool(session.scene.trajectory),
                words="initial condition compare family list what if",
            ),
            Command(
                "bifurcations.ramp",
                "Slow ramp, up and back",
                self._toggle_ramp,
                is_on=lambda: bool((view := BifurcationView.of(session.scene)) and view.has_ramp),
                applies=lambda: bool(session.scene.values),
                words="hysteresis tipping drift parameter bifurcation diagram",
            ),
            Command(
                "scenario_table.copy",
                "Copy the scenario table",
                self._copy_table,
                applies=lambda: ScenarioTableView.of(session.scene) is not None,
                words="spreadsheet clipboard Excel measures",
            ),
        ]
        return [command._replace(in_menu_bar=False) for command in commands]

    def _freeze(self) -> None:
        try:
            self.session.change(toggling_frozen(self.session.scene))
        except ModelError as error:
            self.session.report(error)

    def _toggle_ramp(self) -> None:
        scene = self.session.scene
        name = (
            self.parameters.current
            if self.parameters.current in scene.values
            else next(iter(scene.values))
        )
        view = BifurcationView.of(scene) or BifurcationView.first(scene, [name])
        self.session.change(scene.with_view(replace(view, has_ramp=not view.has_ramp)))

    def _copy_table(self) -> None:
        def copy(table: MeasureTable) -> None:
            QGuiApplication.clipboard().setText(tab_separated(table.cells()))
            self.session.say("The table is copied. Paste it into a spreadsheet.")

        if view := ScenarioTableView.of(scene := self.session.scene):
            self.session.jobs.submit(self, StepsJob(view.work(scene)), copy)

    def _ask_several(self, name: str) -> None:
        session, scene = self.session, self.session.scene
        titles = {k: experiment_of(scene).title_of(k) for k in variable_inputs(scene.model)}
        form, which = Form(self.parent, "Several values"), Chooser("What takes several values")
        which.offer(
            titles, scene.comparison.name or (name if name in titles else next(iter(titles)))
        )
        text = ", ".join(map(number_text, scene.comparison.values))
        box = text_field("Values", text, "0.2, 0.3, 0.5; or empty for none")
        box.setMinimumWidth(box.fontMetrics().horizontalAdvance(box.placeholderText()) + 30)
        form.add("Of", which)
        form.add("Values", box)
        form.ask(
            lambda: session.change(
                with_several(session.scene, which.value, read_numbers(box.text()))
            )
        )

    def _ask_scenarios(self) -> None:
        session, scene = self.session, self.session.scene
        form, rows = Form(self.parent, "Scenarios"), []
        for k, (item, shown) in enumerate(
            zip(scene.scenarios, scenario_names(scene), strict=True), 1
        ):
            box, keep = text_field(f"Name of scenario {k}", item.name, shown), QCheckBox("Keep")
            box.setMinimumWidth(30 * box.fontMetrics().averageCharWidth())
            keep.setChecked(True)
            form.add(str(k), box, keep)
            rows.append((item, box, keep))

        def apply() -> None:
            kept = (
                item._replace(name=box.text().strip())
                for item, box, keep in rows
                if keep.isChecked()
            )
            session.change(replace(session.scene, scenarios=tuple(kept)))

        form.ask(apply)

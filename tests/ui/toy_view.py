"""A whole view in one file: one parameter as a level line, which a click moves."""

from dataclasses import dataclass

from phaseapp.figure.chart import Title, lay_out_chart
from phaseapp.figure.views.view_chart import ViewChart
from phaseapp.scene.views.registry import View
from phaseapp.solve.runs import Axis


@dataclass(frozen=True)
class LevelView(View):
    parameter: str

    name, title, keys = "level", "Level of a parameter", "Ctrl+Shift+L"

    @classmethod
    def first(cls, scene, parameters):
        return cls(parameters[0])

    @classmethod
    def read(cls, table, scene):
        return cls(table.one_of("parameter", scene.values))

    def carried(self, edit):
        return self if self.parameter in edit.after.values else None


class LevelChart(ViewChart):
    kind = LevelView

    def lay_out(self, area):
        levels = Axis(1, *self.scene.slider_range(self.view.parameter))
        return lay_out_chart(area, self.look.em, (Axis(0, 0, 1), Title("Toy")), (levels, Title("")))

    def draw(self, canvas):
        plot = self.chart.plot
        y = plot.y(self.scene.values[self.view.parameter])
        canvas.line([[plot.box.left, y], [plot.box.right, y]], "#123456", 4)

    def clicked(self, scene, plot, place):
        return scene.with_value(self.view.parameter, plot.up.round_value(plot.shares(*place)[1]))

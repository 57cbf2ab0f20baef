"""A report to hand in: the equations, values, pictures and results of each scene, on A4 pages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QDate, QIODevice, QLocale
from PySide6.QtGui import QPageSize, QPainter

from ..compute.job import report
from ..model.files import write_atomically
from ..model.names import pretty
from ..model.typeset import figure as number
from ..scene.state.data import data_assumptions
from ..scene.state.history import Lecture, Slide, SlideText
from ..scene.state.plane import layers_of
from ..scene.state.scene import Scene
from ..scene.text.summary import CLICK_TO_SHOW, Entry, Summary, sentence, summarize
from ..scene.text.typesetting import Row, equation_rows
from ..scene.views.layout import view_titles
from ..scene.views.registry import open_views
from ..solve.cancel import checkpoint
from . import sheet
from .canvas import BOLD, ITALIC, Box, Canvas, Style
from .caption import draw_rows, lay_out_caption
from .export import pdf_writer
from .mathematics import draw_equations, size_of
from .page import Figure, Page
from .sheet import BODY, EM, Block, Cell, beside, heading, height_of, paragraph, table_row
from .theme import THEMES, Look

_LOOK = Look(THEMES["light"], EM)
_PICTURE_EM = 17
_TALL, _LOW = 26 * EM, 16 * EM  # the heights of pictures
_EQUATION_EM = 1.15 * EM
_ROWS_TOGETHER = 8  # of equations, which are lined up and stay on one page
_DIGITS = 6  # of a value that was given, so that the work can be repeated
_SUBHEADING = Style(1, bold=True)
_PLANES = {"phase line": "Phase line", "cobweb": "Cobweb", "lagged": "Against its earlier value"}
_COLUMNS = 0.36 * BODY.width, 0.64 * BODY.width


def export_hand_in(lecture: Lecture, title: str, path: Path) -> None:
    """Writes the report as a PDF. Each scene begins a page, unless it is text alone."""
    date = QLocale(QLocale.Language.English).toString(QDate.currentDate(), "d MMMM yyyy")
    blocks = [paragraph(Cell(title, Style(1.9, bold=True))), paragraph(Cell(date, is_muted=True))]
    pages: list[list[Block]] = []
    for k, slide in enumerate(lecture.slides):
        report(k / len(lecture.slides))
        checkpoint()
        if len(lecture.slides) > 1 or slide.name:
            place = f"{lecture.scene_at(k)[0]}.  " * (len(lecture.scenes) > 1)
            blocks += [Block(EM / 2), paragraph(Cell(place + slide.label, Style(1.5, bold=True)))]
        blocks += _words(slide)
        if not slide.is_text_only:
            pages += sheet.paginated([*blocks, *_scene(slide.scene)])
            blocks = []
    pages += sheet.paginated(blocks) if blocks else ()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = pdf_writer(buffer, *sheet.SIZE)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setTitle(title)
    with QPainter(writer) as painter:
        for k, page in enumerate(pages):
            checkpoint()
            if k:
                writer.newPage()
            canvas = Canvas(painter, Box(0, 0, *sheet.SIZE), _LOOK)
            sheet.draw_blocks(canvas, BODY, page)
            sheet.draw_foot(canvas, title, k + 1, len(pages))
    write_atomically(path, bytes(buffer.data().data()))


def _words(slide: Slide) -> Iterator[Block]:
    texts = SlideText(slide.caption), SlideText(question=slide.question), SlideText(slide.answer)
    for text in texts:
        if (layout := lay_out_caption(text, BODY.width, _LOOK, 1)).rows:
            yield Block(layout.height + EM / 2, partial(draw_rows, layout=layout))


def _scene(scene: Scene) -> Iterator[Block]:
    figure = Figure.of(Page(scene.with_presentation(only_view=""), with_equations=True))
    summary = summarize(figure.frame)
    yield from _model(scene)
    yield from _pictures(figure)
    yield from _results(scene, summary)
    assumed = dict.fromkeys(item.text for item in (*data_assumptions(scene), *summary.assumptions))
    for name, texts in (("Notes", summary.notes), ("Assumptions", [*map(sentence, assumed)])):
        if texts:
            yield heading(name)
            yield from (paragraph(Cell(text)) for text in texts)


def _model(scene: Scene) -> list[Block]:
    """The report's blocks for the equations and the values, side by side if there is room."""
    room = int(BODY.width / _EQUATION_EM)
    rows = equation_rows(scene.model, room, len(scene.model.equations.written))
    parts = (rows[k : k + _ROWS_TOGETHER] for k in range(0, len(rows), _ROWS_TOGETHER))
    equations = [heading("Equations"), *map(_equations, parts)]
    divide = max(size_of(rows)[0] * _EQUATION_EM + 3 * EM, _COLUMNS[0])
    values = [*_values(scene, max(BODY.width - divide, BODY.width / 2))]
    is_short = max(height_of(equations), height_of(values)) < BODY.height / 2
    if is_short and divide <= BODY.width / 2:
        return [beside(equations, values, divide)]
    return [*equations, *_values(scene, BODY.width)]


def _equations(rows: Sequence[Row]) -> Block:
    width, height = size_of(rows)
    em = min(_EQUATION_EM, BODY.width / width)
    return Block((height + 0.5) * em, partial(draw_equations, rows=rows, em=em))


def _values(scene: Scene, width: float) -> Iterator[Block]:
    """The report's rows for the parameters, the selected start and the time span."""
    model, first = scene.model, 0.36 * width

    def row(name: str, value: float, unit: str, meaning: str) -> Block:
        about = f"{meaning} ({unit})" if meaning and unit else meaning or unit
        cells = Cell(f"{name} = {number(value, _DIGITS)}"), Cell(about, is_muted=True)
        return table_row(cells, (first, width - first))

    yield heading("Values")
    for name, value in scene.values.items():
        parameter = model.parameter_info[name]
        yield row(pretty(name), value, parameter.unit, parameter.meaning)
    start = scene.state(scene.trajectory) if scene.trajectory else ()
    for name, value in zip(model.variables, start, strict=False):
        variable = model.variable_info[name]
        yield row(f"{pretty(name)}(0)", value, variable.unit, variable.label)
    yield row("Time span", scene.span, model.time_unit, "")


def _pictures(figure: Figure) -> Iterator[Block]:
    scene = figure.page.scene
    main = scene.presentation.main_view
    names = [main, "timeline" if main == "plane" else "plane"]
    names += [*(view.name for view in open_views(scene)), *["working"] * bool(scene.algebra.steps)]
    titles = view_titles() | {"plane": _PLANES.get(scene.plane_kind, "Phase plane")}
    for name in names:
        view = replace(figure, page=Page(scene, name))
        yield heading(titles[name])
        yield Block(_LOW if name == names[1] else _TALL, partial(_draw_view, view))


def _draw_view(figure: Figure, canvas: Canvas, box: Box) -> None:
    """Draws a view in a box. A figure has a margin, which here lies outside the text's."""
    figure.draw(Canvas(canvas.painter, box.grown(_PICTURE_EM / 4), Look(canvas.theme, _PICTURE_EM)))


def _results(scene: Scene, summary: Summary) -> Iterator[Block]:
    layers, variables = layers_of(scene.model), scene.model.variables
    yield heading("Results")
    texts = [Cell(summary.outcome, BOLD), Cell(summary.totals)]
    if len(variables) > 1:
        order = ", ".join(map(pretty, variables))
        texts.append(Cell(f"States are written in the order ({order}).", ITALIC, is_muted=True))
    yield from (paragraph(cell)._replace(keeps_with_next=True) for cell in texts if cell.text)
    count, listed = len(scene.trajectories.items), len(summary.runs)
    runs = [*summary.runs, *[Entry("", "", (f"and {count - listed} more",))] * (count > listed)]
    nothing = [Entry("", "", ("none found",))]
    selected = [*summary.interventions, *_entries([*summary.headlines, *summary.facts])]
    sections = {
        "": _entries(summary.readouts),
        "In the long run": summary.stages,
        "Equilibria": (summary.equilibria or nothing) if "equilibria" in layers else None,
        "Cycles": summary.cycles,
        "Trajectories": runs,
        "The selected trajectory": selected,
        "Fit to the data": _entries(summary.fit),
    }
    for name, entries in sections.items():
        if name and entries:
            yield heading(name, _SUBHEADING)
        yield from map(_entry_row, entries or ())


def _entries(facts: Sequence[tuple[str, str]]) -> list[Entry]:
    return [Entry("", name, (value,)) for name, value in facts]


def _entry_row(entry: Entry) -> Block:
    text = "\n".join(entry.lines).replace(CLICK_TO_SHOW, "")
    if not entry.title:
        return table_row([Cell(text, is_muted=True)], [BODY.width])
    is_point = entry.symbol not in ("seed", "curve") and not entry.symbol.endswith("cycle")
    return table_row([Cell(entry.title), Cell(text)], _COLUMNS, entry.symbol * is_point)

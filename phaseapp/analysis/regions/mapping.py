"""The outcome map over two parameters.

Bifurcation curves cut the box into faces, in each of which the same equilibria are stable. The
portrait's own analysis, at samples, says what attracts in each. Where samples in one face disagree,
more are taken, until the border between them is located.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...model.model import Start
from ...solve.arrays import Floats, floats, quietly
from ...solve.cancel import checkpoint
from ...solve.system import System
from ..cycles.planar import is_planar
from ..totals.sums import Reduction, held_sums
from ..window import Window
from .attractors import CHAOS, UNDECIDED, Attractors, Sample, sample_at, steady_sample_at
from .borders import Borders
from .box import ParameterBox
from .first_look import first_look
from .raster import UNKNOWN, Faces, Raster
from .results import OutcomeMap, Region
from .wording import attractors_text, own_sentence

_GRID = 8  # samples a side, before any are added where they disagree
# Of the box: how far from a border samples are taken, and how far apart. A narrow region of cycles
# often clings to a border. Beyond the plane, a cycle is too slow to show very near one.
_BESIDE, _BESIDE_IN_SPACE, _ALONG = 0.005, 0.02, 0.12
_SPACING = 0.009  # of the box, between the samples that locate a border
_MOST_SAMPLES, _MOST_DEAR_SAMPLES = 900, 320  # dear ones need long runs
_LOOK_SPACING = 0.05  # as _SPACING, for the first look, which has only the grid
_MOST_FOR_A_LOOK = 8  # variables
_FIRST_LOOK = "a first look, which may change"


def mapping(
    system: System,
    start: Start,
    names: tuple[str, str],
    box: Window,
    window: Window,
    span: float,
    fixed: Collection[int] = (),
) -> Iterator[tuple[float, OutcomeMap]]:
    """Ever finer outcome maps, each with the share of the work that is done.

    The last is finished. Conserved totals keep their values for the start. `fixed` are the
    variables whose range in the window the caller chose.
    """
    middle = box.point(floats([0.317, 0.829])).tolist()
    system = system.changed(dict(zip(names, middle, strict=True))).unforced()
    if system.model.depends_on_time:
        whole = box.point(floats([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]))
        region = Region("undecided", None, None, (whole,), "undecided", floats([middle]))
        note = "the equations depend on time, so they have no equilibria to map"
        yield 1.0, OutcomeMap(names, box, regions=(region,), warnings=(note,))
        return
    sums = held_sums(system)
    if sums and np.isfinite(system.model.state(start, system.values)).all():
        reduction = Reduction(system, sums, start)
        model = reduction.system.model
        model = replace(model, feasible=(*model.feasible, *reduction.formulas))
        system, window = replace(reduction.system, model=model), reduction.window(window)
        fixed = [k for k, i in enumerate(reduction.free) if i in fixed]
    steps = _Survey(ParameterBox(system, names, box, window, fixed), start, span).steps()
    while step := quietly(next)(steps, None):
        yield step


class _Survey:
    """An outcome map as it is being put together."""

    def __init__(self, box: ParameterBox, start: Start, span: float) -> None:
        self.box, self.borders = box, Borders(box)
        self._start, self._span = start, span
        self.samples: list[Sample] = []
        self.faces = Faces([])
        self._is_planar = is_planar(box.model) or (box.n == 1 and box.model.kind == "flow")

    def steps(self) -> Iterator[tuple[float, OutcomeMap]]:
        self.borders.follow(self.box.scattered_equilibria())
        self._cut()
        if shown := self._first_look():
            yield 0.05, shown
        self._take(self.faces.middles)
        yield 0.1, (shown := shown or self._map(self.samples))
        places = self.faces.clear(np.vstack([_grid(), *self._beside_borders()]))
        for done, place in enumerate(places):
            self._take([place])
            yield 0.1 + 0.4 * done / len(places), shown
        is_dear = not self._is_planar and self.box.model.kind != "map"
        most = _MOST_DEAR_SAMPLES if is_dear else _MOST_SAMPLES
        followed = 0
        while True:
            followed = self._follow_samples(followed)
            wanted = self._raster(self.samples).wanted()[: max(most - len(self.samples), 0)]
            if not len(wanted):
                break
            shown = self._map(self.samples)
            for place in wanted:
                self._take([place])
                yield 0.5 + 0.49 * len(self.samples) / most, shown
        yield 1.0, self._map(self.samples)

    def _cut(self) -> None:
        lines = [self.box.box.share(c.points) for c in self.borders.curves if c.is_border]
        self.faces = Faces(lines)

    def _take(self, places: Iterable[Floats]) -> None:
        for place in places:
            checkpoint()
            self.samples.append(sample_at(self.box, place, self._start, self._span))

    def _beside_borders(self) -> Iterator[Floats]:
        gap = _BESIDE if self._is_planar or self.box.model.kind == "map" else _BESIDE_IN_SPACE
        for curve in self.borders.curves:
            line = self.box.box.share(curve.points)
            steps = np.diff(line, axis=0)
            lengths = np.hypot(*steps.T)
            gone = np.cumsum(lengths)
            if curve.is_border and gone[-1] > 0:
                count = int(gone[-1] / _ALONG) + 1
                k = gone.searchsorted((np.arange(count) + 0.5) / count * gone[-1])
                normals = steps[k, ::-1] * [1, -1] / lengths[k, None]
                yield from (line[k] + gap * normals, line[k] - gap * normals)

    def _follow_samples(self, first: int) -> int:
        """Follows curves from the samples from `first` on, and returns how many have been used.

        Samples may have met curves that the first search did not, as those of a map's cycles.
        """
        known, fresh = len(self.borders.curves), self.samples[first:]
        for period in sorted({period for sample in fresh for period in sample.seeds}):
            seeds = [sample.seeds[period] for sample in fresh if period in sample.seeds]
            self.borders.follow(np.vstack(seeds), period)
        followed = len(self.samples)
        if any(curve.is_border for curve in self.borders.curves[known:]):
            self._cut()
            self._take(self.faces.middles)
        return followed

    def _first_look(self) -> OutcomeMap | None:
        """A coarse map from short runs, where samples are slow and equilibria do not tell all."""
        box, faces = self.box, self.faces
        if box.model.kind != "flow" or not 2 < box.n <= _MOST_FOR_A_LOOK:
            return None
        middles = [steady_sample_at(box, place, self._span) for place in faces.middles]
        if all(sample.attractors.equilibria for sample in middles):
            return None
        by_face = dict(zip(faces.at(faces.middles), middles, strict=True))
        grid = faces.clear(_grid())
        steady = [by_face[k]._replace(place=p) for k, p in zip(faces.at(grid), grid, strict=True)]
        samples = first_look(box, [*middles, *steady], self._start, self._span)
        if not samples:
            return None
        found = self._map(samples, _LOOK_SPACING)
        return replace(found, warnings=(_FIRST_LOOK,))

    def _raster(self, samples: list[Sample], spacing: float = _SPACING) -> Raster:
        places, kinds = floats([sample.place for sample in samples]).reshape(-1, 2), _kinds(samples)
        numbers = np.array([kinds[sample.attractors] for sample in samples], dtype=int)
        return Raster(self.faces, places, numbers, spacing)

    def _map(self, samples: list[Sample], spacing: float = _SPACING) -> OutcomeMap:
        raster, box, kinds = self._raster(samples, spacing), self.box, _kinds(samples)
        raster.finish()
        regions, approximate = [], list[Floats]()
        by_kind = {kind: attractors for attractors, kind in kinds.items()}
        for attractors, kind in kinds.items():
            if rings := raster.outlines(kind):
                regions.append(self._region(samples, attractors, rings, raster.middles(kind)))
                drawn = [k for k in by_kind if k > kind and _is_global(attractors, by_kind[k])]
                approximate += raster.inner_borders(kind, rings, drawn.__contains__)
        return OutcomeMap(
            box.names,
            box.box,
            tuple(self.borders.curves),
            tuple(self.borders.points),
            tuple(sorted(regions, key=lambda region: region.is_undecided)),
            tuple(map(box.box.point, approximate)),
            tuple(dict.fromkeys([*self.borders.notes, *self._notes(kinds)])),
        )

    def _region(
        self, samples: list[Sample], attractors: Attractors, rings: list[Floats], middles: Floats
    ) -> Region:
        box, is_known = self.box, attractors != UNDECIDED
        inside = [sample for sample in samples if sample.attractors == attractors]
        outside = [sample for sample in samples if sample.attractors != attractors]
        text = attractors_text(box.model, attractors, inside, box.is_population)
        return Region(
            (own_sentence(inside, outside) if is_known else "") or text,
            len(attractors.equilibria) if is_known else None,
            len(attractors.cycles) if is_known else None,
            tuple(map(box.box.point, rings)),
            text,
            box.box.point(middles),
        )

    def _notes(self, kinds: Collection[Attractors]) -> Iterator[str]:
        if self.box.is_confined:
            yield "only what lies in the window is counted"
        if any(attractors.other == CHAOS for attractors in kinds):
            yield "chaos has narrow windows of cycles"
        if not self._is_planar and any(a.cycles or a.other for a in kinds):
            yield "a cycle with a small basin may be missed"


def _grid() -> Floats:
    line = np.linspace(0.02, 0.98, _GRID)
    return np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)


def _kinds(samples: list[Sample]) -> dict[Attractors, int]:
    """A number for each kind of outcome, in the order in which they were met."""
    met = dict.fromkeys([UNDECIDED, *(sample.attractors for sample in samples)])
    return {attractors: k for k, attractors in enumerate(met, UNKNOWN)}


def _is_global(a: Attractors, b: Attractors) -> bool:
    """Whether a border between two regions is a bifurcation, as passing through infinity is not."""
    if UNDECIDED in (a, b):
        return False
    is_left_bare = any(not (side.equilibria or side.cycles) for side in (a, b))
    return a.equilibria == b.equilibria or not is_left_bare

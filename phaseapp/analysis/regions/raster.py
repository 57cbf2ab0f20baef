"""The box as pixels. Borders cut it into faces, and samples say what each pixel of a face holds.

All places here are shares of the box.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from contourpy import FillType, contour_generator
from scipy import ndimage

from ...solve.arrays import Flags, Floats, Integers, floats, stretches
from ...solve.cancel import checkpoint

SIDE = 321  # pixels, so that an outline is within 0.2% of the box of its border
UNKNOWN = -1
_LEAST_DEPTH = 1.5  # pixels; a face that is thinner is the tip of a cusp, or a gap between twins
_OFF_ROUND = np.array([1.3e-4, 0.7e-4])  # so that no sample lies exactly on a textbook threshold
_LEAST_KEPT = 5e-4  # of the box's area; a speck round one sample has no known extent
_LEAST_NAMED = 0.004  # of the box's area; a smaller part of a region has no label of its own


def _pixels(places: Floats) -> tuple[Integers, Integers]:
    rows, columns = np.clip(np.rint(places * (SIDE - 1)), 0, SIDE - 1).astype(int).T[::-1]
    return rows, columns


def _places(rows: Integers, columns: Integers) -> Floats:
    places = np.column_stack([columns, rows]) / (SIDE - 1)
    return np.asarray(places + np.where(places < 0.5, _OFF_ROUND, -_OFF_ROUND))


def _distances(is_target: Flags) -> tuple[Floats, Integers]:
    """The distance from each pixel to the nearest target, and that target's row and column."""
    gaps, nearest = ndimage.distance_transform_edt(~is_target, return_indices=True)
    return floats(gaps), np.asarray(nearest)


def _deepest(labels: Integers, depths: Floats, numbers: Sequence[int]) -> Floats:
    """The place of the deepest pixel of each of these labels."""
    found = [np.where(labels == k, depths, 0).argmax() for k in numbers]
    return _places(*np.unravel_index(np.array(found, dtype=int), labels.shape))


def _depths(is_inside: Flags) -> Floats:
    return _distances(~np.pad(is_inside, 1))[0][1:-1, 1:-1]


class Faces:
    """The faces into which borders cut the box, as pixels.

    `numbers` gives each pixel's face, and `middles` a place deep in each face.
    """

    def __init__(self, borders: Sequence[Floats]) -> None:
        self.is_cut = np.zeros((SIDE, SIDE), dtype=bool)
        for line in borders:
            gone = np.r_[0, np.cumsum(abs(np.diff(line, axis=0)).max(axis=1))]
            marks = np.linspace(0, gone[-1], int(3 * SIDE * gone[-1]) + 2)
            places = np.column_stack([np.interp(marks, gone, part) for part in line.T])
            self.is_cut[_pixels(places)] = True
        numbers, depths = ndimage.label(~self.is_cut)[0], _depths(~self.is_cut)
        kept = np.unique(numbers[depths > _LEAST_DEPTH]).tolist()
        self.middles = _deepest(numbers, depths, kept)
        self.is_cut = ~np.isin(numbers, kept)
        self.numbers: Integers = numbers[tuple(_distances(~self.is_cut)[1])]

    def at(self, places: Floats) -> list[int]:
        """The number of the face at each place."""
        return [*self.numbers[_pixels(places)].tolist()]

    def clear(self, places: Floats) -> Floats:
        """The pixels at those of the places that are in the box and off the borders."""
        rows, columns = _pixels(places[((places >= 0) & (places <= 1)).all(axis=1)])
        return _places(rows, columns)[~self.is_cut[rows, columns]]


class Raster:
    """The kind of outcome at each pixel, in `kinds`: that of the nearest sample in its face."""

    def __init__(self, faces: Faces, places: Floats, kinds: Integers, spacing: float) -> None:
        """Gives each pixel the kind of the nearest of the samples at `places`.

        Where two kinds meet in a face, samples are wanted no further apart than `spacing`.
        """
        self.faces, self._spacing = faces, spacing * SIDE
        self.kinds: Integers = np.full((SIDE, SIDE), UNKNOWN)
        self._gaps = np.zeros((SIDE, SIDE))  # to the nearest sample, in faces of several kinds
        rows, columns = _pixels(places)
        owners = np.where(faces.is_cut[rows, columns], 0, faces.numbers[rows, columns])
        for face in np.unique(owners[owners > 0]):
            checkpoint()
            inside, own = faces.numbers == face, owners == face
            if len(np.unique(kinds[own])) == 1:
                self.kinds[inside] = kinds[own][0]
                continue
            sampled = np.full((SIDE, SIDE), UNKNOWN - 1)
            sampled[rows[own], columns[own]] = kinds[own]
            gaps, nearest = _distances(sampled >= UNKNOWN)
            self.kinds[inside], self._gaps[inside] = sampled[tuple(nearest)][inside], gaps[inside]

    def _is_unresolved(self) -> Flags:
        """The pixels where two kinds meet in a face, far from any sample."""
        meets = np.zeros((SIDE, SIDE), dtype=bool)
        for flags, kinds, faces in (
            (meets, self.kinds, self.faces.numbers),
            (meets.T, self.kinds.T, self.faces.numbers.T),
        ):
            flags[1:] |= (kinds[1:] != kinds[:-1]) & (faces[1:] == faces[:-1])
        return np.asarray(meets & (self._gaps > self._spacing) & ~self.faces.is_cut)

    def wanted(self) -> Floats:
        """The places where further samples would tell most, the most useful first."""
        rows, columns = np.nonzero(self._is_unresolved())
        gaps, chosen = self._gaps[rows, columns], []
        while len(gaps) and gaps.max() > self._spacing:
            chosen.append(k := int(gaps.argmax()))
            gaps = np.where(np.hypot(rows - rows[k], columns - columns[k]) < gaps[k], 0, gaps)
        return _places(rows[chosen], columns[chosen])

    def finish(self) -> None:
        """Smooths the borders between samples, and leaves unknown what lies between far ones."""
        is_open = self._is_unresolved() & (self._gaps > 2 * self._spacing)
        for face in np.unique(self.faces.numbers[self._gaps > 0]):
            checkpoint()
            inside = self.faces.numbers == face
            present = np.unique(self.kinds[inside])
            shares = [
                ndimage.gaussian_filter(floats(inside & (self.kinds == kind)), 0.8 * self._spacing)
                for kind in present
            ]
            # A sample keeps its kind, so that no narrow region is smoothed away.
            moved = inside & (self._gaps > 0)
            self.kinds[moved] = present[np.argmax(shares, axis=0)][moved]
        for kind in np.unique(self.kinds):
            is_own = self.kinds == kind
            if is_own.sum() < _LEAST_KEPT * SIDE**2 and self._gaps[is_own].max() > 0:
                self.kinds[is_own] = UNKNOWN
        if is_open.any():
            gaps, nearest = _distances(is_open)
            is_near = gaps < 0.6 * self._gaps[tuple(nearest)]
            self.kinds[is_near & (self.faces.numbers == self.faces.numbers[tuple(nearest)])] = (
                UNKNOWN
            )

    def outlines(self, kind: int) -> list[Floats]:
        line = np.linspace(0, 1, SIDE)
        generator = contour_generator(
            line, line, floats(self.kinds == kind), fill_type=FillType.OuterOffset
        )
        return [
            ring
            for points, cuts in zip(*generator.filled(0.5, 2), strict=True)
            for ring in np.split(floats(points), np.asarray(cuts)[1:-1])
        ]

    def middles(self, kind: int) -> Floats:
        """The middle of the largest part of a kind, and of the others large enough to name."""
        parts = ndimage.label(self.kinds == kind)[0]
        areas = np.bincount(parts.ravel())[1:]
        order = np.argsort(-areas, kind="stable")
        named = [
            k + 1 for k in order.tolist() if k == order[0] or areas[k] > _LEAST_NAMED * SIDE**2
        ]
        return _deepest(parts, _depths(parts > 0), named)

    def inner_borders(
        self, kind: int, rings: list[Floats], is_drawn: Callable[[int], bool]
    ) -> Iterator[Floats]:
        """The stretches of a kind's outlines that cross a face, beside kinds that are drawn."""
        for ring in rings:
            a, b = (_pixels(ring + nudge / SIDE) for nudge in (-0.25, 0.25))
            others = self.kinds[a] + self.kinds[b] - kind
            drawn = [
                other for other in np.unique(others).tolist() if other != kind and is_drawn(other)
            ]
            is_inner = (self.faces.numbers[a] == self.faces.numbers[b]) & np.isin(others, drawn)
            for part in stretches(is_inner):
                if part.stop - part.start > 2 * self._spacing:
                    yield ndimage.gaussian_filter1d(ring[part], self._spacing, 0, mode="nearest")

"""The periodic orbits of a map as branches of its bifurcation diagram."""

from collections.abc import Iterator

import numpy as np

from ...solve.arrays import Floats, floats, stretches
from ...solve.maps import orbits
from ...solve.tolerances import SAME_STATE
from ..results import Stability
from .diagram import Branch
from .family import Family

LONGEST_UNSTABLE = 4  # longer orbits are shown only where they attract, or they would fill the plot
_AT_ITS_END = 1e-4  # of the range: this near a doubling, a multiplier is too near 1 to go by


def whole_orbits(family: Family, line: Floats) -> Floats:
    """The orbit of each periodic point of a line, by point, generation and variable."""
    rows = np.insert(line, -1, 0.0, axis=1)
    return orbits(family.system, rows, family.period, varied=family.parameter)


def orbit_branches(family: Family, line: Floats, seed: Floats) -> Iterator[Branch]:
    """The branches along a line of periodic points, which passes through `seed`."""
    for part in family.domain.clipped(_own_part(family, line, seed)):
        is_stable = family.leading_signs((part[1:] + part[:-1]) / 2) <= 0
        # The middle of a chord is off the curve, to which a long orbit is sensitive.
        ends = family.leading_signs(part)
        is_stable = np.where(ends[1:] == ends[:-1], ends[1:] <= 0, is_stable)
        widths = abs(np.diff(family.domain.even(part)[:, -1]))
        for end, inner in ((0, 1), (-1, -2)) if len(widths) > 1 else ():
            is_stable[end] = is_stable[inner if widths[end] < _AT_ITS_END else end]
        kinds: dict[Stability, np.ndarray] = {"stable": is_stable}
        if family.period <= LONGEST_UNSTABLE:
            kinds["unstable"] = ~is_stable
        for stability, flags in kinds.items():
            for stretch in stretches(flags):
                piece = part[stretch.start : stretch.stop + 1]
                if np.ptp(family.domain.even(piece), axis=0).max() > SAME_STATE:
                    points, periods = (
                        whole_orbits(family, piece),
                        np.full(len(piece), family.period),
                    )
                    low, high = points.min(axis=1), points.max(axis=1)
                    yield Branch(
                        "cycle", stability, piece[:, -1], low, high, floats(periods), points
                    )


def _own_part(family: Family, line: Floats, seed: Floats) -> Floats:
    """The part of a line round a seed, up to where its orbits merge into those of half the period.

    Beyond such a point the line only follows another point of the same orbits.
    """
    if family.period % 2:
        return line
    points = whole_orbits(family, line) / family.domain.unit[:-1]
    apart = points[:, family.period // 2] - points[:, 0]
    sizes = np.linalg.norm(apart, axis=1)
    is_joined = ((apart[1:] * apart[:-1]).sum(axis=1) > 0) & (sizes[1:] > SAME_STATE**2)
    if (line[0] == line[-1]).all() and not is_joined.all():  # a loop: begin it at a merger
        cut = int(is_joined.argmin())
        return _own_part(family, np.vstack([line[cut:-1], line[: cut + 2]]), seed)
    at = int(abs((line - seed) / family.domain.unit).max(axis=1).argmin())
    cuts = np.flatnonzero(~is_joined)
    shares = (sizes[cuts] / (sizes[cuts] + sizes[cuts + 1] + 1e-300))[:, None]
    mergers = (1 - shares) * line[cuts] + shares * line[cuts + 1]
    k = int(np.searchsorted(cuts, at))
    first, end = cuts[k - 1] + 1 if k else 0, cuts[k] + 1 if k < len(cuts) else len(line)
    return np.vstack([mergers[max(k - 1, 0) : k], line[first:end], mergers[k : k + 1]])

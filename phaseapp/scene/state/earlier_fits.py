"""The fits that have been made to a scene's data, kept so that models can be compared."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from ...analysis.fitting.likelihood import COUNT_KINDS, ERROR_KINDS, ErrorKind, error_kind
from ...analysis.fitting.problem import usable
from ...data.dataset import Dataset
from ...model.model import Model
from ...model.tables import Table

MOST_KEPT = 12
_SAME_AIC = 0.01  # two searches for one fit end closer than this


@dataclass(frozen=True)
class EarlierFit:
    """A finished fit: its row in the table of fits, and the scene that it left."""

    title: str  # of the model, in a few letters
    free: tuple[str, ...]
    errors: ErrorKind
    aic: float
    fingerprint: str  # of the observations
    model: Mapping[str, Any]  # its document
    scene: Mapping[str, Any]  # as in a lecture file; it is checked only when it is returned to

    @classmethod
    def read(cls, table: Table) -> Self:
        """The fit that a table in a file describes."""
        table.allow(("title", "free", "errors", "aic", "fingerprint", "model", "scene"))
        return cls(
            table.text("title"),
            table.texts("free"),
            error_kind(table.one_of("errors", ERROR_KINDS)),
            table.number("aic"),
            table.text("fingerprint"),
            table.table("model").data,
            table.table("scene").data,
        )

    def repeats(self, other: "EarlierFit") -> bool:
        """Whether this fit is the other one, made again."""
        own, others = ((fit.title, fit.free, fit.errors, fit.fingerprint) for fit in (self, other))
        return own == others and self.has_aic(other.aic)

    def has_aic(self, aic: float | None) -> bool:
        """Whether the fit has this AIC, as nearly as a search can tell."""
        return aic is not None and abs(self.aic - aic) < _SAME_AIC


def fingerprint_of(model: Model, data: Dataset) -> str:
    """A text that is the same for two fits just if they are to the same numbers of a table."""
    columns, digest = dict(data.ties), hashlib.sha256(data.time.encode())
    observed = usable(model, data.observed, "normal")[0]
    for name in sorted(observed, key=columns.__getitem__):
        digest.update(columns[name].encode() + observed[name].values.astype("<f8").tobytes())
    return digest.hexdigest()[:16]


def merged(fits: Iterable[EarlierFit]) -> tuple[EarlierFit, ...]:
    """The fits in their order. One that was made again takes the place of the first."""
    kept: list[EarlierFit] = []
    for fit in fits:
        place = next((k for k, other in enumerate(kept) if fit.repeats(other)), len(kept))
        kept[place : place + 1] = [fit]
    return tuple(kept)


def fits_to(fits: Iterable[EarlierFit], fingerprint: str) -> tuple[EarlierFit, ...]:
    """The latest of the fits that are to the data with this fingerprint."""
    return merged(fit for fit in fits if fit.fingerprint == fingerprint)[-MOST_KEPT:]


def comparable(fits: Iterable[EarlierFit], errors: ErrorKind) -> list[EarlierFit]:
    """The fits whose AIC is on the scale of an error model, with the best first.

    Poisson and negative binomial errors share a scale: both give the probability of the counts.
    """
    scale = COUNT_KINDS if errors in COUNT_KINDS else (errors,)
    return sorted((fit for fit in fits if fit.errors in scale), key=lambda fit: fit.aic)

"""The error models of a fit: how the data scatter round the run, and how likely they then are."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ...model.errors import ModelError, unknown
from ...model.typeset import figure
from ...solve.arrays import Floats
from ...solve.tolerances import SMALLEST

ErrorKind = Literal["normal", "log", "poisson", "negbin"]
ERROR_KINDS: tuple[ErrorKind, ...] = get_args(ErrorKind)
COUNT_KINDS = ("poisson", "negbin")
ERROR_TITLES = {
    "normal": "normal",
    "log": "log-normal",
    "poisson": "Poisson",
    "negbin": "negative binomial",
}
LEAST_MEAN = 1e-9  # of a count: less than this is within the solver's error of 0
_FIRST_DISPERSION = 10.0  # until it has been estimated; it is usual for reported cases
_LEAST_DISPERSION = 1e-3
_AS_POISSON = 1e4  # times the largest count: a dispersion that adds nothing to the variance


def error_kind(errors: str | None, log: bool = False) -> ErrorKind:
    """The error model that a name gives, or else the older switch `log`."""
    if log and errors not in (None, "log"):
        raise ModelError(f'fitting the logarithms means the errors "log", and not "{errors}"')
    for kind in ERROR_KINDS:
        if kind == (errors or ("log" if log else "normal")):
            return kind
    raise unknown("error model", str(errors), ERROR_KINDS)


def decimals(value: float) -> str:
    """A log-likelihood or an AIC as text. Only differences matter, so it has one decimal."""
    return f"{value:.1f}".replace("-", "−") if abs(value) < 1e9 else figure(value)


def _divergence(counts: Floats, means: Floats) -> Floats:
    """Half the Poisson deviance of each count, without cancellation where it nears its mean."""
    safe = np.where(counts > 0, counts, 1)
    gaps = (means - safe) / safe
    logs = np.where(abs(gaps) < 0.5, np.log1p(np.maximum(gaps, -0.5)), np.log(means / safe))
    return np.where(counts > 0, counts * (gaps - logs), means)


@dataclass(frozen=True)
class Errors:
    """An error model. A negative binomial count has the variance mean + mean²/dispersion."""

    kind: ErrorKind = "normal"
    dispersion: float = _FIRST_DISPERSION  # infinite if the counts scatter as Poisson's, or less

    @property
    def is_for_counts(self) -> bool:
        return self.kind in COUNT_KINDS

    @property
    def fitted_count(self) -> int:
        """How many values of its own it fits: a variance, a dispersion, or none."""
        return int(self.kind != "poisson")

    @property
    def _is_poisson(self) -> bool:
        return self.kind == "poisson" or math.isinf(self.dispersion)

    def residuals(self, means: Floats, values: Floats) -> Floats:
        """The residuals whose sum of squares is least where the likelihood is greatest.

        For counts they are the deviance residuals (McCullagh and Nelder, 1989).
        """
        if self.kind == "normal":
            return means - values
        if self.kind == "log":
            return np.asarray(np.log(np.maximum(means, SMALLEST) / values))
        means = np.maximum(means, LEAST_MEAN)
        half = _divergence(values, means)
        if not self._is_poisson:
            half -= _divergence(values + self.dispersion, means + self.dispersion)
        return np.asarray(np.sign(means - values) * np.sqrt(2 * np.maximum(half, 0)))

    def deviations(self, means: Floats) -> Floats:
        """The standard deviations of counts with these means."""
        means = np.maximum(means, LEAST_MEAN)
        return np.sqrt(means if self._is_poisson else means + means**2 / self.dispersion)

    def loglik(self, means: Floats, values: Floats) -> float:
        """The log-likelihood of the values, with all its constants and the likeliest variance."""
        if not self.is_for_counts:
            variance = float(np.mean(self.residuals(means, values) ** 2))
            normal = -len(values) / 2 * (np.log(math.tau * variance) + 1) if variance else math.inf
            return float(normal - (np.log(values).sum() if self.kind == "log" else 0))
        from scipy.special import gammaln  # slow to import

        means, k = np.maximum(means, LEAST_MEAN), self.dispersion
        terms = values * np.log(means) - gammaln(values + 1)
        if self._is_poisson:
            return float((terms - means).sum())
        terms += gammaln(values + k) - gammaln(k) - values * np.log(means + k)
        return float((terms - k * np.log1p(means / k)).sum())

    def likeliest(self, means: Floats, values: Floats) -> "Errors":
        """This error model, with the dispersion that makes the values likeliest if it has one."""
        if self.kind != "negbin" or not np.isfinite(means).all():
            return self
        from scipy.optimize import minimize_scalar  # slow to import

        def with_log(size: float) -> Errors:
            return Errors(self.kind, math.exp(size))

        ends = math.log(_LEAST_DISPERSION), math.log(_AS_POISSON * max(values.max(), 1))
        found = minimize_scalar(lambda x: -with_log(x).loglik(means, values), bounds=ends)
        poisson = with_log(math.inf)
        return poisson if poisson.loglik(means, values) >= -found.fun else with_log(found.x)

    def dispersion_error(self, means: Floats, values: Floats) -> float:
        """The standard error of the likeliest dispersion, from the likelihood's curvature there."""
        if self._is_poisson:
            return math.nan
        step = 0.05  # in its logarithm
        below, here, above = (
            Errors(self.kind, self.dispersion * math.exp(x)).loglik(means, values)
            for x in (-step, 0, step)
        )
        curvature = (2 * here - below - above) / step**2
        return self.dispersion / math.sqrt(curvature) if curvature > 0 else math.nan

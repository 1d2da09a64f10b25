"""Korn's gamma likelihood (2.1) for a stack of triangles, with its derivatives.

A factor less 1 is gamma with mean mu = exp(X b) and shape alpha = 1 / CoV^2, where
CoV = exp(Z c) / sqrt(loss). The parameters are b, then c. In Korn's paper Z is 1 and t, and c is I
and J; other methods add columns to either design.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln, zeta

from xlldf.arrays import Floats, Mask, any_in_column
from xlldf.curves.chain_rule import ChainRule
from xlldf.curves.newton import (
    PLAIN_STEPS,
    Derivatives,
    Maximum,
    Rows,
    cross_product,
    least_squares,
    maximise,
)


class _Terms(NamedTuple):
    """Each problem's log-likelihood, and each factor's derivatives by ln mu and ln alpha."""

    value: Floats
    by_mean: Floats
    by_shape: Floats
    by_mean_twice: Floats
    by_both: Floats
    by_shape_twice: Floats


@dataclass(frozen=True, eq=False)
class GammaLikelihood:
    """The full log density of the factors. Data have a row per problem and a column per factor."""

    log_excess: Floats
    """ln(factor - 1)."""
    log_loss: Floats
    weight: Floats
    """How many times each factor counts: 0 for one that a problem lacks."""
    mean_design: Floats
    cov_design: Floats

    @classmethod
    def of(
        cls, excess: Floats, loss: Floats, weight: Floats | Mask, mean: Floats, cov: Floats
    ) -> "GammaLikelihood":
        """From factors less 1 and their losses, which must be above zero where they count."""
        counts = weight > 0
        logs = np.log(np.where(counts, excess, 1.0)), np.log(np.where(counts, loss, 1.0))
        return cls(*logs, weight.astype(np.float64), mean, cov)

    def __call__(self, parameters: Floats, rows: Rows) -> Derivatives:
        chain, size = self._chain_rule, self.mean_design.shape[1]
        log_shape = self.log_loss[rows] + parameters[:, size:].dot(chain.z.T)
        value, *derivatives = self._terms(parameters[:, :size].dot(chain.x.T), log_shape, rows)
        return value, *chain(*derivatives)

    def start(self) -> Floats:
        """Regress the log factors for the mean, then the log residuals for the CoV."""
        x, z = self.mean_design, self.cov_design
        mean = least_squares(x, self.log_excess, self.weight * np.exp(self.log_loss))
        residual = np.maximum(abs(self.log_excess - mean.dot(x.T)), 1e-6)
        # The log of the size of a normal residual falls short of ln sd by 0.635 on average.
        cov = least_squares(z, np.log(residual) + self.log_loss / 2 + 0.635, self.weight)
        return np.concatenate([mean, cov], axis=1)

    @cached_property
    def _chain_rule(self) -> ChainRule:
        """ln mu = X b, and ln alpha = ln(loss) - 2 Z c."""
        return ChainRule(self.mean_design, -2.0 * self.cov_design)

    @cached_property
    def _lacks_factors(self) -> bool:
        return not self.weight.all()

    def _terms(self, log_mean: Floats, log_shape: Floats, rows: Rows) -> _Terms:
        weight, log_excess = self.weight[rows], self.log_excess[rows]
        log_ratio = log_excess - log_mean
        if self._lacks_factors:  # Where nothing counts, nothing may overflow.
            log_ratio, log_shape = (weight > 0) * log_ratio, (weight > 0) * log_shape
        ratio, shape = np.exp(log_ratio), np.exp(log_shape)
        kernel = log_shape + log_ratio - ratio
        value = np.vecdot(weight, shape * kernel - gammaln(shape) - log_excess)
        weighted = weight * shape
        by_mean = weighted * (ratio - 1.0)
        by_shape = weighted * (kernel + 1.0 - digamma(shape))
        by_shape_twice = by_shape + weighted * (1.0 - shape * _trigamma(shape))
        return _Terms(value, by_mean, by_shape, -weighted * ratio, by_mean, by_shape_twice)


@dataclass(frozen=True, eq=False)
class BasedLikelihood(GammaLikelihood):
    """A factor less a base below 1 is gamma, with the variance kept as it was (Korn, formula 2.2).

    Its mean is mu + 1 - base, and its CoV is multiplied by mu / (mu + 1 - base).
    """

    base: float

    @classmethod
    def above(
        cls, base: float, excess: Floats, loss: Floats, mean: Floats, cov: Floats
    ) -> "BasedLikelihood":
        """From factors less 1, of factors above `base`, and their losses."""
        log_excess = np.log(np.maximum(excess + (1 - base), 1e-300))
        return cls(log_excess, np.log(loss), np.ones_like(loss), mean, cov, base)

    def start(self) -> Floats:
        """The plain fit's start, on the factors that are above 1 by more than rounding."""
        excess = np.exp(self.log_excess) - (1 - self.base)
        designs = self.mean_design, self.cov_design
        return GammaLikelihood.of(excess, np.exp(self.log_loss), excess > 1e-12, *designs).start()

    def _terms(self, log_mean: Floats, log_shape: Floats, rows: Rows) -> _Terms:
        shifted = np.logaddexp(log_mean, np.log(1 - self.base))
        plain = super()._terms(shifted, log_shape + 2 * (shifted - log_mean), rows)
        # How the shifted log mean and log shape move with ln mu.
        mean_moves = np.exp(log_mean - shifted)
        shape_moves = 2 * (mean_moves - 1)
        by_both = plain.by_both * mean_moves + plain.by_shape_twice * shape_moves
        return plain._replace(
            by_mean=plain.by_mean * mean_moves + plain.by_shape * shape_moves,
            by_mean_twice=(plain.by_mean_twice * mean_moves + plain.by_both * shape_moves)
            * mean_moves
            + by_both * shape_moves
            + (plain.by_mean + 2 * plain.by_shape) * mean_moves * (1 - mean_moves),
            by_both=by_both,
        )


@dataclass(frozen=True, eq=False)
class MeanLikelihood:
    """The terms of the likelihood that hold the mean, with the CoV fixed: -alpha (y / mu + ln mu).

    They are linear in y, so they take factors of any size, and the factors of one age add up to
    their volume average with the sum of their shapes.
    """

    excess: Floats
    shape: Floats
    design: Floats

    @classmethod
    def of(
        cls, development: Floats, loss: Floats, log_cov: Floats, design: Floats
    ) -> "MeanLikelihood":
        """From each age's total development, floored at zero, its total loss and I + J t."""
        counts = loss > 0
        excess = np.maximum(development, 0) / np.where(counts, loss, np.inf)
        shape = np.where(counts, loss, 0.0) * np.exp(-2 * np.clip(log_cov, -150, 150))
        return cls(excess, shape, design)

    def __call__(self, parameters: Floats, rows: Rows) -> Derivatives:
        shape, excess, log_mean = self.shape[rows], self.excess[rows], parameters @ self.design.T
        ratio = excess * np.exp(-log_mean * (excess > 0))
        return (
            -(shape * (ratio + log_mean)).sum(axis=1),
            (shape * (ratio - 1)) @ self.design,
            cross_product(self.design, -shape * ratio, self.design),
        )


@dataclass(frozen=True, eq=False)
class TwoStages:
    """The fits of a stack of triangles. Only rows that `converged` are estimates."""

    likelihood: GammaLikelihood
    first: Maximum
    coefficients: Floats
    converged: Mask
    clean: Mask
    """The triangles whose factors are all above 1, which the second stage leaves as they are."""

    @property
    def cov(self) -> Floats:
        """I and J."""
        return self.first.parameters[:, -2:]


def two_stages(before: Floats, after: Floats, used: Mask, t: Floats, design: Floats) -> TwoStages:
    """Fit pairs of amounts shaped (triangles, origins, intervals), given t and X by interval.

    The first stage is Korn's likelihood on the factors above 1. The second keeps its I and J, and
    solves the same score equations for the mean on all the factors.
    """
    above = used & (before > 0) & (after > before)
    origins, ages = any_in_column(above).nonzero()
    loss, counts = before[:, origins, ages], above[:, origins, ages]
    excess = (after[:, origins, ages] - loss) / np.where(counts, loss, 1.0)
    cov_design = np.array([np.ones(t.size), t]).T
    designs = design.take(ages, axis=0), cov_design.take(ages, axis=0)
    likelihood = GammaLikelihood.of(excess, loss, counts, *designs)
    first = maximise(likelihood, likelihood.start())

    coefficients, converged = first.parameters[:, :-2].copy(), first.converged.copy()
    clean = np.asarray((above == used).all(axis=(1, 2)))
    if np.count_nonzero(again := converged & ~clean):
        mean = MeanLikelihood.of(
            (after - before)[again].sum(axis=1, where=used[again]),
            before[again].sum(axis=1, where=used[again]),
            first.parameters[again, -2:] @ cov_design.T,
            design,
        )
        second = maximise(mean, coefficients[again], PLAIN_STEPS)
        coefficients[again], converged[again] = second.parameters, second.converged
    return TwoStages(likelihood, first, coefficients, converged, clean)


def _trigamma(x: Floats) -> Floats:
    """scipy's is the slowest step of a large stack. There, the recurrence moves x up to where the
    asymptotic series is good to 1e-11."""
    if x.size < 200:
        return np.asarray(zeta(2.0, x))
    r = 1 / (x + 7)
    s = r * r
    total = r + s * (1 / 2 + r * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66)))))
    for step in range(7):
        total += 1 / (x + step) ** 2
    return total

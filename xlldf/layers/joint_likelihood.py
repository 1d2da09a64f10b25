"""The sum of several layers' likelihoods, as a function of one base curve (Korn 6).

The parameters are the base curve's, then the count curve's if it is fitted, then any of the CoV.
Each triangle has the likelihood that it would have alone, at its layer's converted factors.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlldf.arrays import Floats, Indices, Mask, divide
from xlldf.curves.distribution_families import Linear
from xlldf.curves.distribution_likelihood import TruncatedLikelihood
from xlldf.curves.gamma_likelihood import GammaLikelihood, MeanLikelihood
from xlldf.curves.newton import Derivatives, Objective, Rows, summed
from xlldf.layers.development import ClaimGrowth
from xlldf.layers.layer import Layer
from xlldf.models.model import Model
from xlldf.triangles import LinkRatios

_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Observed:
    """One layer's triangle of losses or of claim counts."""

    name: str
    layer: Layer
    links: LinkRatios
    watched: Mask
    """The increments that a distribution is fitted to."""
    weight: float = 1.0
    is_counts: bool = False
    years: Floats | None = None
    """The year of each origin, if the terms or the cost of claims differ by year."""
    by_year: dict[float, Layer] = field(default_factory=dict)
    """The terms of each of those years, in order, at the severity's cost level."""

    @cached_property
    def layers(self) -> list[Layer]:
        """Those that have factors of their own: one for the whole triangle, or one a year."""
        return [*self.by_year.values()] or [self.layer]

    @cached_property
    def of_origin(self) -> Indices:
        """Which of the `layers` each origin is in."""
        if self.years is None:
            return np.zeros(len(self.links.before), dtype=np.intp)
        return np.searchsorted([*self.by_year], self.years)

    @cached_property
    def members(self) -> Mask:
        """The origins in each of the `layers`, shaped (layers, origins, 1)."""
        return np.asarray(self.of_origin == np.arange(len(self.layers))[:, None])[:, :, None]

    def totals(self, amounts: Floats) -> Floats:
        """The sum over the kept pairs at each interval, with a row for each of the `layers`."""
        return np.asarray(np.where(self.members & self.links.kept, amounts, 0.0).sum(axis=1))

    @cached_property
    def above_one(self) -> Mask:
        """The factors that the gamma likelihood can take."""
        links = self.links
        return links.used & (links.before > 0) & (links.after > links.before)

    @cached_property
    def t(self) -> Floats:
        """The time of each factor: the end of its interval, in years."""
        return self.links.triangle.ages[1:] / self.links.triangle.per_year

    def arrivals(self, design: Floats) -> Iterator[TruncatedLikelihood]:
        """The truncated likelihood in money or claims of each of the `layers`, where logit S is
        linear in the design. That has a row for each age of one layer after another."""
        triangle, increments = self.links.triangle, self.links.triangle.increments
        for members, rows in zip(self.members, np.split(design, len(self.layers)), strict=True):
            family = Linear(triangle.ages / triangle.per_year, np.ones(len(rows)), rows)
            own = members[:, 0]
            yield TruncatedLikelihood.of(increments[None, own], self.watched[None, own], family)

    @cached_property
    def freedom(self) -> int:
        """The number of increments, less one for each origin's level."""
        level = np.ones((len(self.layers) * (self.t.size + 1), 1))
        return int(sum(part.freedom[0] for part in self.arrivals(level)))

    def dispersion(self, log_to_ultimate: Floats) -> float:
        """Pearson's, about one set of factors."""
        one, parts = np.ones((1, 1)), self.arrivals(logit_survival(log_to_ultimate).T)
        squares = sum(part.dispersion(one)[0] * max(part.freedom[0] - 1, 1) for part in parts)
        return float(squares / max(self.freedom - 1, 1))


@dataclass(frozen=True, eq=False)
class Conversion:
    """From the parameters of the base curves to every triangle's log factors to ultimate."""

    growth: ClaimGrowth
    losses: Model
    counts: Model | Floats
    """A curve to fit, or the log of the factors to ultimate that were given."""
    observed: Sequence[Observed]

    @property
    def size(self) -> int:
        """The number of parameters of the curves."""
        return self.losses.size + (self.counts.size if isinstance(self.counts, Model) else 0)

    def __call__(self, parameters: Floats) -> list[Floats]:
        """For each triangle, shaped (rows of parameters, its layers, ages). NaN where there is no
        such pattern."""
        growth, split, known = self.growth, self.losses.size, self.counts
        log_ldf = self.losses.log_to_ultimate(parameters[:, :split])
        log_ccdf = (
            known.log_to_ultimate(parameters[:, split:]) if isinstance(known, Model) else known
        )
        log_a = growth.solve(log_ldf - log_ccdf)
        losses, counts = growth.log_loss_share, growth.log_count_share
        base, counted = losses(growth.base, log_a), counts(growth.counted, log_a)

        def converted(layer: Layer, is_counts: bool) -> Floats:
            if is_counts:
                return log_ccdf + (counted - counts(layer, log_a))
            return log_ldf + (base - losses(layer, log_a))

        return [
            np.stack([converted(layer, each.is_counts) for layer in each.layers], axis=1)
            for each in self.observed
        ]


@dataclass(frozen=True, eq=False)
class Term:
    """One triangle's likelihood, in a predictor that follows from its log factors to ultimate."""

    predictor: Callable[[Floats], Floats]
    likelihood: Callable[[Floats], Objective]
    """Takes a design in which the predictor is linear."""
    own: tuple[int, ...] = ()
    """Where the likelihood's further parameters lie among all."""


def log_excess(log_to_ultimate: Floats) -> Floats:
    """ln(LDF - 1) over each interval."""
    return np.log(np.expm1(-np.diff(log_to_ultimate)))


def logit_survival(log_to_ultimate: Floats) -> Floats:
    """logit(1 - F), where F = 1 / the factor to ultimate, at each age of one layer after another.
    A tail lost in rounding is none."""
    logs = log_to_ultimate.reshape(len(log_to_ultimate), -1)
    return np.log(np.expm1(np.where(abs(logs) < 1e-13, 1e-300, logs)))


def gamma_term(data: Observed, i_and_j: tuple[int, int]) -> Term:
    """The factors above 1, with CoV = exp(I + J t) / sqrt(loss)."""
    links, above, (origins, ages) = data.links, data.above_one, np.nonzero(data.above_one)
    excess, loss = links.ratios[above][None] - 1, links.before[above][None]
    weight, cov = np.full(loss.shape, data.weight), np.stack([np.ones(ages.size), data.t[ages]], 1)
    return Term(
        lambda logs: log_excess(logs)[:, data.of_origin[origins], ages],
        lambda design: GammaLikelihood.of(excess, loss, weight, design, cov),
        i_and_j,
    )


def mean_term(data: Observed, i: float, j: float) -> Term:
    """All the factors, with the CoV fixed: the second stage where some are not above 1.

    It is each age's development that is floored at zero. The years that rise share its total.
    """
    links = data.links
    loss, development = data.totals(links.before), data.totals(links.after - links.before)
    rises = np.maximum(development, 0)
    rises *= np.nan_to_num(divide(development.sum(axis=0), rises.sum(axis=0)))
    fitted = links.with_losses & (loss > 0)
    log_cov = i + j * data.t[np.nonzero(fitted)[1]] - np.log(data.weight) / 2
    return Term(
        lambda logs: log_excess(logs)[:, fitted],
        lambda design: MeanLikelihood.of(rises[fitted][None], loss[fitted][None], log_cov, design),
    )


def arrival_term(data: Observed, dispersion: float) -> Term:
    """The increments under the truncated distribution, over their dispersion."""

    def likelihood(design: Floats) -> Objective:
        return summed(*(part.scaled(dispersion / data.weight) for part in data.arrivals(design)))

    return Term(logit_survival, likelihood)


@dataclass(frozen=True, eq=False)
class JointLikelihood:
    """The objective of one problem, with a term for each triangle of the conversion.

    The conversion holds a root, so its derivatives are central differences. For a step d, a
    predictor is about value + slope d + d' bend d / 2, which is linear in 1, d and the products
    of d. With those as the design, a likelihood's own exact derivatives give the chain rule.
    """

    conversion: Conversion
    terms: Sequence[Term]

    def __call__(self, parameters: Floats, rows: Rows) -> Derivatives:
        size, count = self.conversion.size, parameters.shape[1]
        value, gradient, hessian = np.zeros(1), np.zeros((1, count)), np.zeros((1, count, count))
        around = self.conversion(parameters[:, :size] + _STEP * _stencil(size))
        for term, logs in zip(self.terms, around, strict=True):
            design = _expansion(term.predictor(logs), size)
            width = design.shape[1]
            at = np.concatenate([np.eye(1, width), parameters[:, term.own]], axis=1)
            found, by, by_twice = (part[0] for part in term.likelihood(design)(at, rows))
            inner = [*range(1, size + 1), *range(width, at.size)]
            outer = [*range(size), *term.own]
            value += found
            gradient[0, outer] += by[inner]
            hessian[0][np.ix_(outer, outer)] += by_twice[np.ix_(inner, inner)]
            hessian[0, :size, :size] += by[size + 1 : width].reshape(size, size)
        return value, gradient, hessian


def _stencil(size: int) -> Floats:
    """No step; a step up in each parameter and in each pair; the same steps down."""
    single = np.eye(size)
    up = np.concatenate([single, (single[:, None] + single).reshape(-1, size)])
    return np.concatenate([np.zeros((1, size)), up, -up])


def _expansion(values: Floats, size: int) -> Floats:
    """From values on the stencil to columns of the value, the slopes and the bends."""
    centre, (up, down) = values[:1], np.split(values[1:], 2)
    slope, curved = (up - down)[:size] / (2 * _STEP), (up + down - 2 * centre) / _STEP**2
    alone = (curved[:size, None] + curved[:size]).reshape(size * size, -1)
    return np.concatenate([centre, slope, (curved[size:] - alone) / 2]).T

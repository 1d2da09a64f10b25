"""DIPOC and SMIPOC: ln(LDF - 1) is linear, and a factor less 1 is gamma (Korn 2.1 and 2.2)."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, Mask, divide, frozen
from xlldf.curves.factor_curve import Basis, FactorCurve
from xlldf.curves.gamma_likelihood import (
    BasedLikelihood,
    GammaLikelihood,
    MeanLikelihood,
    two_stages,
)
from xlldf.curves.low_factors import KORN, TWO_STAGES, CorrectedCurve, Remedy
from xlldf.curves.newton import (
    Derivatives,
    Maximum,
    Objective,
    Rows,
    least_squares,
    maximise,
    summed,
)
from xlldf.curves.quasi_poisson import QuasiPoisson
from xlldf.curves.recipe import is_korn
from xlldf.curves.zero_losses import SMALL, TOTALS, remedied
from xlldf.models.experience import Experience, Regimes
from xlldf.models.model import Model, gamma_around
from xlldf.patterns import Pattern
from xlldf.refusal import NoFit
from xlldf.timeline import Timeline
from xlldf.triangles import LinkRatios, Triangle


@dataclass(frozen=True, eq=False)
class InversePower(Model):
    """The parameters are the coefficients, then I and J. Without those it is quasi-Poisson.

    Where some factors are not above 1 the fit has two stages, as in `two_stages`.
    """

    CURVES: ClassVar[dict[str, int | None]] = {"DIPOC": None, "SMIPOC": 2}
    distribution = False
    scales = "factors", "log factors"

    remedy: Remedy = field(default_factory=Remedy)
    """What `full_likelihood` does with factors at or below 1."""
    zero_losses: str = TOTALS
    steadied: float | None = None
    """The dispersion of the second stage, where that is quasi-Poisson (`second_stage`)."""

    @classmethod
    def of(cls, pattern: Pattern) -> Self | None:
        if not isinstance(pattern, FactorCurve):
            return None
        curve = "SMIPOC" if pattern.basis.spline else "DIPOC"
        return cls(curve, pattern.basis, pattern.timeline, pattern.horizon, pattern.cov)

    @classmethod
    def basis_over(
        cls, timeline: Timeline, fitted: Mask, df: int | None, time: str | None
    ) -> Basis:
        return Basis.over(timeline, fitted, df, time or "end")

    @classmethod
    def started(cls, curve: str, links: LinkRatios, df: int | None) -> tuple[Self, Floats]:
        """From ln(LDF - 1) of the volume averages above 1, weighted by their development."""
        timeline, fitted = links.triangle.timeline, links.with_losses
        model = cls(curve, cls.basis_over(timeline, fitted, df, None), timeline)
        growing = fitted & (links.development > 0)
        if (count := growing.sum()) < model.size:
            raise NoFit(
                f"{curve} needs losses to grow at {model.size} ages, and they do at {count}."
            )
        excess = (links.development[growing] / links.loss[growing])[None]
        return model, least_squares(model.design[growing], np.log(excess), np.sqrt(excess))[0]

    @classmethod
    def alone(cls, triangle: Triangle, curve: str, **options: Any) -> tuple[Self, Pattern]:
        model, pattern = super().alone(triangle, curve, **options)
        low, zero = (KORN, SMALL) if is_korn(options.get("recipe")) else (TWO_STAGES, TOTALS)
        settings = options.get("gamma_base"), options.get("least_excess")
        remedy = Remedy.of(options.get("low_factors") or low, *settings)
        model = replace(model, remedy=remedy, zero_losses=zero)
        if pattern.fit and pattern.fit.repaired and pattern.links:
            own = model.own_experience(pattern.links, None)
            squares, count = model.pearson(own, model.parameters_of(pattern)[None, :-2])
            model = replace(model, steadied=float(squares[0] / (count[0] - model.size)))
        return model, pattern

    @cached_property
    def times(self) -> Floats:
        """The t of each interval."""
        return self.basis.times(self.timeline)

    def pattern(self, parameters: Floats, role: str = "", **fields: Any) -> FactorCurve:
        return FactorCurve(
            curve=f"{self.curve} {role}".strip(),
            timeline=self.timeline,
            horizon=self.horizon,
            basis=self.basis,
            coefficients=frozen(parameters[: self.size]),
            cov=tuple(parameters[self.size :].tolist()) or self.cov,
            **fields,
        )

    def corrected(self, pattern: Any, links: LinkRatios) -> Any:
        before, after, used = self._pairs(links)
        taken = self.remedy.taken(before, after, used)
        if self.remedy.corrects and (used & ~taken).any():
            return CorrectedCurve.of(pattern, before, after, used, taken)
        return pattern

    def log_factors(self, parameters: Floats, ages: Floats) -> Floats:
        design = self.basis.design(self.basis.times(self.timeline, ages))
        return np.asarray(np.logaddexp(0, parameters[..., : self.size] @ design.T))

    def log_tail(self, parameters: Floats) -> Floats:
        return self.basis.log_tail(parameters[:, : self.size], self.timeline)

    def predictor(self, pattern: Pattern, ages: Floats) -> Floats:
        there = pattern.timeline.converted([ages, ages + self.timeline.step], self.timeline)
        return np.log(self._developing(pattern.age_to_age(*there), ages) - 1)

    def log_cov(self, parameters: Floats | None = None) -> Floats:
        """I + J t at each interval: the model's own, or those of each row of parameters."""
        cov = np.array(self.cov) if parameters is None else parameters
        return np.asarray(cov[..., -2:-1] + cov[..., -1:] * self.times)

    def shapes(self, parameters: Floats) -> Floats:
        """The gamma's shape per unit of loss in each interval: 1 / exp(I + J t)^2."""
        return np.asarray(np.exp(-2 * np.clip(self.log_cov(parameters), -100, 100)))

    def likelihood(self, experience: Experience, dispersion: ArrayLike = 1.0) -> Objective:
        development, loss = experience.development, experience.loss
        if self.cov is None:
            return QuasiPoisson.of(development, loss, self.design, dispersion)
        return MeanLikelihood.of(development, loss, self.log_cov(), self.design)

    def full_likelihood(self, experience: Experience, regimes: Regimes) -> GammaLikelihood:
        taken = self._taken(experience)
        somewhere = taken.any(axis=0)
        origins, ages = np.nonzero(somewhere | ~somewhere.any())
        loss, counts = experience.before[:, origins, ages], taken[:, origins, ages]
        excess = (experience.after[:, origins, ages] - loss) / np.where(counts, loss, 1.0)
        rows = regimes.of_pair[origins, ages] * self.times.size + ages
        cov_design = np.column_stack([np.ones(ages.size), self.times[ages]])
        base, mean_design = self.remedy.base, regimes.design(self.design)[rows]
        plain = GammaLikelihood.of(excess + (1 - base), loss, counts, mean_design, cov_design)
        if base == 1:
            return plain
        data = plain.log_excess, plain.log_loss, plain.weight
        return BasedLikelihood(*data, mean_design, cov_design, base)

    def pearson(self, experience: Experience, coefficients: Floats) -> tuple[Floats, Floats]:
        pairs = experience.with_ratio
        excess = np.exp(np.clip(coefficients @ self.design.T, -100, 100))
        expected = np.where(pairs, experience.before, 1.0) * excess[:, None]
        squares = (experience.increments[:, :, 1:] - expected) ** 2 / expected
        return squares.sum(axis=(1, 2), where=pairs), pairs.sum(axis=(1, 2), dtype=float)

    def own_experience(self, links: LinkRatios, last: int | None) -> Experience:
        before, after, used = self._pairs(links)
        if self.remedy.name != TWO_STAGES:
            used = self.remedy.taken(before, after, used)
        if self.remedy.least_excess:
            after = np.where(after > before, after, before * (1 + self.remedy.least_excess))
        return Experience.of_pairs(before, after, used)

    def tested(self, experience: Experience) -> Experience:
        return experience.without(~self._taken(experience))

    def median_cov(self, experience: Experience) -> tuple[float, float] | None:
        enough = experience.above_one.sum(axis=(1, 2)) >= self.size + 3
        if not enough.any():
            return None
        pairs = experience.before[enough], experience.after[enough], experience.used[enough]
        fits = two_stages(*pairs, self.times, self.design)
        if not fits.first.converged.any():
            return None
        i, j = np.median(fits.cov[fits.first.converged], axis=0).tolist()
        return i, j

    def estimate(
        self, experience: Experience, regimes: Regimes, start: Floats, *priors: Objective
    ) -> Maximum:
        first = self.maximum(experience, regimes, start, *priors)
        if self._has_one_stage(experience):
            return first
        mean = self._mean_likelihood(experience, regimes, first.parameters)
        own_start = np.pad(start[: self.size], (0, regimes.maps.shape[2] - self.size))
        starts = (
            np.tile(own_start, (len(experience), 1)) if self.steadied else first.parameters[:, :-2]
        )
        second = maximise(summed(mean, *priors), starts)
        parameters = np.hstack([second.parameters, first.parameters[:, -2:]])
        return replace(first, parameters=parameters, converged=first.converged & second.converged)

    def log_posterior(
        self, experience: Experience, regimes: Regimes, estimate: Floats, *priors: Objective
    ) -> Objective:
        """After two stages, the curve has the second's likelihood, and I and J are normal about
        the first's estimates. The gamma's mean and CoV are orthogonal, so nothing links them."""
        if self._has_one_stage(experience):
            return super().log_posterior(experience, regimes, estimate, *priors)
        mean = self._mean_likelihood(experience, regimes, estimate[None])
        first = self.maximum(
            experience, regimes, np.delete(estimate, np.s_[self.size : -2]), *priors
        )
        precision = np.linalg.inv(np.linalg.inv(-first.hessian[0])[-2:, -2:])

        def staged(parameters: Floats, rows: Rows) -> Derivatives:
            value, gradient, curvature = mean(parameters[:, :-2], rows)
            gap = parameters[:, -2:] - estimate[-2:]
            hessian = np.pad(curvature, ((0, 0), (0, 2), (0, 2)))
            hessian[:, -2:, -2:] = -precision
            pull = gap @ precision
            return value - (gap * pull).sum(axis=1) / 2, np.hstack([gradient, -pull]), hessian

        return summed(staged, *priors)

    def synthetic(
        self, like: Experience, parameters: Floats, regimes: Regimes, count: int, random: Generator
    ) -> Experience:
        before = np.where(like.used, like.before, 0.0)
        log_means = regimes.coefficients(parameters) @ self.design.T
        mean = np.exp(np.take_along_axis(log_means, regimes.of_pair, axis=0))
        shape = np.repeat(abs(before) * self.shapes(parameters), count, axis=0)
        base = self.remedy.base
        if base < 1:
            shape, mean = shape * (1 + (1 - base) / mean) ** 2, mean + 1 - base
        after = before * (base + gamma_around(mean, shape, random))
        return Experience.of_pairs(before, after, like.used)

    def resampled(
        self, like: Experience, parameters: Floats, regimes: Regimes, count: int, random: Generator
    ) -> Experience:
        """Each age's link ratios, drawn together with their losses.

        One fewer is drawn than there are, as the mean of n draws from n values varies too little
        by (n - 1) / n, which matters at the late ages. An age with only one keeps it.
        """
        before, after, used = like.before[0], like.after[0], like.used[0]
        sizes, columns = used.sum(axis=0), np.arange(used.shape[1])
        picks = random.integers(np.maximum(sizes, 1), size=(count, *used.shape))
        rows = np.argsort(~used, axis=0, kind="stable")[picks, columns]
        drawn = np.arange(len(used))[:, None] < sizes - (sizes > 1)
        return Experience.of_pairs(before[rows, columns], after[rows, columns], drawn)

    def _pairs(self, links: LinkRatios) -> tuple[Floats, Floats, Mask]:
        (before, after, used), _ = remedied(links, links.loss > 0, self.zero_losses)
        return before, after, used & ((before != 0) | (after != 0))

    def _taken(self, pairs: Experience) -> Mask:
        """The pairs that the gamma can take."""
        return np.asarray(pairs.with_ratio & (pairs.after > self.remedy.base * pairs.before))

    def _has_one_stage(self, pairs: Experience) -> bool:
        all_taken = (self._taken(pairs) == pairs.used).all()
        return self.remedy.base < 1 or bool(all_taken and not self.steadied)

    def _mean_likelihood(
        self, pairs: Experience, regimes: Regimes, parameters: Floats
    ) -> Objective:
        """The second stage floors each age's development at zero, and not each regime's, which
        would lose more of the falls. The regimes that rise share the age's total."""
        development = regimes.totals(pairs.after - pairs.before, pairs.used)
        by_regime = development.reshape(len(development), -1, self.times.size)
        rises = np.maximum(by_regime, 0)
        kept = np.nan_to_num(divide(by_regime.sum(axis=1), rises.sum(axis=1)))
        floored = (rises * kept[:, None]).reshape(development.shape)
        loss, design = regimes.totals(pairs.before, pairs.used), regimes.design(self.design)
        if self.steadied:
            return QuasiPoisson.of(floored, loss, design, self.steadied)
        log_cov = np.tile(self.log_cov(parameters), len(regimes.maps))
        return MeanLikelihood.of(floored, loss, log_cov, design)

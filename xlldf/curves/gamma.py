"""DIPOC and SMIPOC: the inverse power curve, plain and smoothed, by Korn's gamma likelihood."""

from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from xlldf.arrays import Floats, Mask, any_in_column, frozen
from xlldf.curves.factor_curve import Basis, FactorCurve
from xlldf.curves.gamma_likelihood import BasedLikelihood, GammaLikelihood, two_stages
from xlldf.curves.low_factors import BASE, KORN, TWO_STAGES, CorrectedCurve, Remedy
from xlldf.curves.newton import maximise
from xlldf.curves.recipe import is_korn
from xlldf.curves.second_stage import STEADIED, steadied
from xlldf.curves.soundness import floor_notes, vetted
from xlldf.curves.zero_losses import SMALL, TOTALS, remedied
from xlldf.docstrings import documented
from xlldf.patterns import Fit
from xlldf.refusal import NoFit, listed, one_of
from xlldf.sharing import shared
from xlldf.triangles import LinkRatios, Selection, Triangle, link_ratios

_FEWEST_AVERAGES = 7
"""With fewer, the CoV curve can shrink onto one or two averages and the fit means nothing."""


@documented
@shared
def dipoc(
    triangle: Triangle,
    *,
    factors: str = "individual",
    time: str = "end",
    low_factors: str | None = None,
    gamma_base: float | None = None,
    least_excess: float | None = None,
    zero_losses: str | None = None,
    recipe: str | None = None,
    horizon: float | None = None,
    **selection: Unpack[Selection],
) -> FactorCurve:
    """ln(LDF - 1) = A + B ln t, with CoV = exp(I + J t) / sqrt(loss) (Korn 2.1).

    Args:
        factors: Fit to the 'individual' factors or to the 'average' ones.
        low_factors: For factors at or below 1: fit in 'two stages' (the default), 'exclude' them
            and correct the bias, measure all from a lower 'base', 'raise' them just above 1, or do
            as 'Korn' does.
        recipe: 'Korn' makes the defaults his: low_factors='Korn' and zero_losses='small'.

    Example:
        >>> from xlldf import sample
        >>> dipoc(sample("paid")).factors[:3].round(3).tolist()
        [2.153, 1.509, 1.285]
    """
    remedy, zeros = _remedies(recipe, low_factors, gamma_base, least_excess, zero_losses)
    data = _Data.of("DIPOC", link_ratios(triangle, **selection), factors, remedy, zeros, horizon)
    return data.fit(Basis.over(triangle.timeline, data.fitted, None, time))


@documented
@shared
def smipoc(
    triangle: Triangle,
    *,
    df: int = 2,
    factors: str = "individual",
    time: str = "end",
    low_factors: str | None = None,
    gamma_base: float | None = None,
    least_excess: float | None = None,
    zero_losses: str | None = None,
    recipe: str | None = None,
    horizon: float | None = None,
    **selection: Unpack[Selection],
) -> FactorCurve:
    """DIPOC with a natural spline in ln t for the line (Korn 2.2).

    The knots lie on all the ages fitted. A knot among ages with no factor above 1 can free the
    curve to plunge there without end; if that leaves no fit, the knots lie on the other ages.

    Args:
        df: Degrees of freedom of the spline, from 1 to 5.

    Example:
        >>> from xlldf import sample
        >>> round(smipoc(sample("paid")).tail, 3)
        1.07
    """
    remedy, zeros = _remedies(recipe, low_factors, gamma_base, least_excess, zero_losses)
    data = _Data.of("SMIPOC", link_ratios(triangle, **selection), factors, remedy, zeros, horizon)
    basis = Basis.over(triangle.timeline, data.fitted, df, time)
    try:
        return data.fit(basis)
    except NoFit:
        growing = any_in_column(data.taken)
        if growing.sum() <= df or (growing == data.fitted).all():
            raise
    return data.fit(Basis.over(triangle.timeline, growing, df, time)).with_notes(
        "The knots lie on the ages that have a factor above 1, because knots spread over all the "
        "ages gave no fit."
    )


def _remedies(
    recipe: str | None,
    low_factors: str | None,
    gamma_base: float | None,
    least_excess: float | None,
    zero_losses: str | None,
) -> tuple[Remedy, str]:
    """For low factors and for zeros: those asked for, or else the recipe's."""
    low, zeros = (KORN, SMALL) if is_korn(recipe) else (TWO_STAGES, TOTALS)
    return Remedy.of(low_factors or low, gamma_base, least_excess), zero_losses or zeros


@dataclass(frozen=True, eq=False)
class _Data:
    """The pairs to fit, a row per origin or one row of totals, and how to fit them."""

    name: str
    links: LinkRatios
    factors: str
    remedy: Remedy
    horizon: float | None
    fitted: Mask
    before: Floats
    after: Floats
    used: Mask
    taken: Mask
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        name: str,
        links: LinkRatios,
        factors: str,
        remedy: Remedy,
        zero_losses: str,
        horizon: float | None,
    ) -> "_Data":
        fitted = links.with_losses
        factors = one_of("kind of factors", factors, ("individual", "average"))
        pairs, on_zeros = remedied(links, fitted, zero_losses)
        if factors == "average":
            pairs = links.loss[None], (links.loss + links.development)[None], fitted[None]
            on_zeros = []
        taken = remedy.taken(*pairs)
        notes = (
            *links.notes,
            *on_zeros,
            *remedy.notes(links, pairs, taken),
            *(floor_notes(links) if remedy.name == TWO_STAGES else ()),
        )
        return cls(name, links, factors, remedy, horizon, fitted, *pairs, taken, notes)

    def fit(self, basis: Basis) -> FactorCurve:
        links, remedy, timeline = self.links, self.remedy, self.links.triangle.timeline
        self._require_enough(basis)
        t = basis.times(timeline)
        estimate = self._two_stages if remedy.name == TWO_STAGES else self._one_stage
        parameters, value, first_stage = estimate(t, basis.design(t))
        likelihood, count = remedy.likelihood(self.factors), int(np.count_nonzero(self.taken))
        fit = Fit(likelihood, value, parameters.size, count, links.fingerprint(), first_stage)
        curve = FactorCurve(
            curve=self.name,
            timeline=timeline,
            horizon=self.horizon,
            basis=basis,
            coefficients=frozen(parameters[:-2]),
            cov=(float(parameters[-2]), float(parameters[-1])),
            fit=fit,
            notes=self.notes,
            links=links,
        )
        if remedy.corrects and (self.used & ~self.taken).any():
            curve = CorrectedCurve.of(curve, self.before, self.after, self.used, self.taken)
        checked = vetted(curve, links)
        if first_stage is None or (coefficients := steadied(links, curve.factors, basis)) is None:
            return checked
        value = self._log_likelihood(np.append(coefficients, parameters[-2:]), t, basis.design(t))
        fit = replace(fit, log_likelihood=value, repaired=True)
        return vetted(
            replace(curve, coefficients=coefficients, fit=fit).with_notes(STEADIED), links
        )

    def _two_stages(self, t: Floats, design: Floats) -> tuple[Floats, float, float | None]:
        stages = two_stages(self.before[None], self.after[None], self.used[None], t, design)
        if not stages.converged[0]:
            raise self._no_maximum(in_second_stage=stages.first.converged[0])
        parameters = np.concatenate([stages.coefficients, stages.cov], axis=1)
        maximum = float(stages.first.value[0])
        if stages.clean[0]:
            return parameters[0], maximum, None
        return parameters[0], self._log_likelihood(parameters[0], t, design), maximum

    def _one_stage(self, t: Floats, design: Floats) -> tuple[Floats, float, None]:
        likelihood = self._likelihood(t, design)
        best = maximise(likelihood, likelihood.start())
        if not best.converged[0]:
            raise self._no_maximum(in_second_stage=False)
        return best.parameters[0], float(best.value[0]), None

    def _log_likelihood(self, parameters: Floats, t: Floats, design: Floats) -> float:
        """At the parameters that a second stage has moved off the maximum."""
        with np.errstate(all="ignore"):
            value = float(self._likelihood(t, design)(parameters[None], slice(None))[0][0])
        if not np.isfinite(value):
            raise self._no_maximum(in_second_stage=True)
        return value

    def _likelihood(self, t: Floats, design: Floats) -> GammaLikelihood:
        remedy, ages, loss = self.remedy, np.nonzero(self.taken)[1], self.before[None, self.taken]
        excess = (self.after[self.taken] - loss) / loss
        designs = design[ages], np.stack([np.ones(ages.size), t[ages]], axis=1)
        if remedy.name == BASE:
            return BasedLikelihood.above(remedy.base, excess, loss, *designs)
        excess = np.where(excess > 0, excess, remedy.least_excess)
        return GammaLikelihood.of(excess, loss, np.ones_like(loss), *designs)

    def _require_enough(self, basis: Basis) -> None:
        above = self.taken & (self.after > self.before)
        ages_of_factors = above.nonzero()[1].tolist()
        count, ages = len(ages_of_factors), len(set(ages_of_factors))
        fewest_ages = _FEWEST_AVERAGES if self.factors == "average" else basis.size
        if ages < fewest_ages or count < basis.size + 3:
            raise NoFit(
                f"{self.name} needs {max(basis.size + 3, fewest_ages)} factors above 1 at "
                f"{fewest_ages} or more ages, and has {count} at {ages}. Try a simpler curve, or "
                "the volume averages."
            )

    def _no_maximum(self, in_second_stage: bool) -> NoFit:
        flat = self.links.intervals(self.fitted & (self.links.development <= 0))
        if flat and (in_second_stage or self.remedy.name == BASE):
            return NoFit(
                f"{self.name} has no fit: losses do not grow at {listed(flat)}, which drags the "
                "curve to zero. Try fit_to before those ages, or the 'auto' curve."
            )
        return NoFit(
            f"{self.name} has no fit: the factors above 1 are too few or too regular to estimate "
            "both the curve and their variance. Try a simpler curve, or the 'auto' curve."
        )

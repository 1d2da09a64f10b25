"""RIPOD, SMIPOD, Clark's curves and their kin: distributions fitted to a triangle's increments."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from xlldf.arrays import Floats, Mask, any_in_column, frozen
from xlldf.curves.chain_ladder_check import wild_extension
from xlldf.curves.dispersion import dispersion_notes
from xlldf.curves.distribution import Distribution, Growth
from xlldf.curves.distribution_families import Linear
from xlldf.curves.distribution_likelihood import TruncatedLikelihood
from xlldf.curves.factor_curve import Basis, check_df
from xlldf.curves.falling_survival import falling_fit
from xlldf.curves.newton import PLAIN_STEPS, Maximum, maximise
from xlldf.curves.recipe import is_korn
from xlldf.curves.soundness import vetted
from xlldf.curves.spline import NaturalSpline
from xlldf.docstrings import documented
from xlldf.patterns import Fit
from xlldf.patterns.bounds import MOST_TAIL
from xlldf.refusal import BadInput, NoFit, listed
from xlldf.sharing import shared
from xlldf.timeline import Timeline
from xlldf.triangles import LinkRatios, Selection, Triangle, link_ratios


class DistributionOptions(Selection, total=False):
    """The keywords that every distribution takes."""

    claim_size: float | None
    """The average claim. Without it the likelihood's scale is the Pearson dispersion."""
    horizon: float | None
    recipe: str | None
    """Changes nothing: the defaults of the distributions are Korn's own."""


@documented
@shared
def ripod(triangle: Triangle, **options: Unpack[DistributionOptions]) -> Distribution:
    """The right truncated inverse power distribution: logit S = A + B ln t (Korn 2.3).

    Example:
        >>> from xlldf import sample
        >>> round(ripod(sample("paid"), horizon=240).tail, 3)
        1.168
    """
    return _fit("RIPOD", triangle, Growth(), None, **options)


@documented
@shared
def smipod(
    triangle: Triangle, *, df: int = 2, **options: Unpack[DistributionOptions]
) -> Distribution:
    """RIPOD with a natural spline in ln t, of `df` degrees of freedom, for the line (Korn 2.3).

    Where the free fit has no falling survival function, it is constrained to have one.
    """
    return _fit("SMIPOD", triangle, Growth(), df, **options)


@documented
def truncated_weibull(triangle: Triangle, **options: Unpack[DistributionOptions]) -> Distribution:
    """RIPOD's fit with F = 1 - exp(-(t / theta)^omega)."""
    return _fit("Weibull", triangle, Growth("Weibull"), None, **options)


@documented
def truncated_gamma(triangle: Triangle, **options: Unpack[DistributionOptions]) -> Distribution:
    """RIPOD's fit with the gamma distribution of shape omega and scale theta."""
    return _fit("gamma", triangle, Growth("gamma"), None, **options)


@documented
def clark_loglogistic(triangle: Triangle, **options: Unpack[DistributionOptions]) -> Distribution:
    """G = x^omega / (x^omega + theta^omega), x from the average accident date (Clark 2003).

    Clark's LDF method gives each origin its own level in an over-dispersed Poisson likelihood.
    With those levels at their best, what is left is Korn's truncated likelihood.
    """
    return _fit("Clark log-logistic", triangle, Growth(shifted=True), None, **options)


@documented
def clark_weibull(triangle: Triangle, **options: Unpack[DistributionOptions]) -> Distribution:
    """G = 1 - exp(-(x / theta)^omega), x from the average accident date (Clark 2003)."""
    return _fit("Clark Weibull", triangle, Growth("Weibull", shifted=True), None, **options)


def watched_increments(links: LinkRatios, last: int | None = None) -> Mask:
    """The increments that count: one for each pair used, and the amounts at the first age unless
    their origin is excluded, or `fit_from` or the `last` diagonals start later."""
    triangle = links.triangle
    first = links.kept_first[:, None] & links.fitted_ages[0]
    if last is not None:
        first &= triangle.diagonals[:, :1] < last
    return np.concatenate([first, links.used], axis=1)


def spline_growth(timeline: Timeline, fitted: Mask, df: int) -> Growth:
    """SMIPOD's form, with its knots on the marked ages."""
    check_df(df)
    if (count := fitted.sum()) < df + 2:
        raise NoFit(f"SMIPOD needs amounts at {df + 2} ages, and has them at {count}.")
    t = timeline.ages[fitted] / timeline.per_year
    return Growth(basis=Basis(spline=NaturalSpline.over(np.log(t), df)))


@dataclass(frozen=True, eq=False)
class TruncatedFits:
    """The fits of a stack of triangles. Only rows that `best.converged` are estimates."""

    likelihood: TruncatedLikelihood
    """Over its scale, and so ready for a prior, a test or a covariance."""
    best: Maximum
    """Its value and Hessian are over the scale too."""


def truncated_fits(
    increments: Floats,
    watched: Mask,
    timeline: Timeline,
    growth: Growth,
    claim_size: float | None = None,
) -> TruncatedFits:
    """Fit increments shaped (triangles, origins, ages). A spline starts from the straight line."""
    if claim_size is not None and not 0 < claim_size < math.inf:
        raise BadInput(f"claim_size must be above zero, not {claim_size:g}.")
    family = growth.at(timeline)
    money = TruncatedLikelihood.of(increments, watched, family)
    start = money.start()
    if growth.basis.spline and isinstance(family, Linear):
        line = Growth(growth.family, shifted=growth.shifted)
        plain = truncated_fits(increments, watched, timeline, line, 1.0).best
        lifted = np.linalg.lstsq(family.design, line.basis.design(family.t))[0]
        start = np.where(plain.converged[:, None], plain.parameters @ lifted.T, start)
    best = maximise(money, start, PLAIN_STEPS)
    with np.errstate(all="ignore"):
        likelihood = money.scaled(claim_size or money.dispersion(best.parameters))
        value, hessian = best.value / likelihood.scale, (best.hessian.T / likelihood.scale).T
    return TruncatedFits(likelihood, Maximum(best.parameters, value, hessian, best.converged))


def _fit(
    name: str,
    triangle: Triangle,
    growth: Growth,
    df: int | None,
    *,
    claim_size: float | None = None,
    horizon: float | None = None,
    recipe: str | None = None,
    **selection: Unpack[Selection],
) -> Distribution:
    is_korn(recipe)
    links, timeline = link_ratios(triangle, **selection), triangle.timeline
    increments, watched = triangle.increments, watched_increments(links)
    counted = watched & (increments.sum(axis=1, where=watched, keepdims=True) > 0)
    if df is not None:
        growth = spline_growth(timeline, any_in_column(counted), df)
    size, freedom = growth.basis.size, int(counted.sum() - counted.any(axis=1).sum())
    if freedom <= size or any_in_column(counted).sum() <= size:
        raise NoFit(
            f"{name} needs {size + 1} increments besides the first of each origin, and amounts at "
            f"{size + 1} ages, in origins whose losses grow. Use more diagonals or ages."
        )
    fits = truncated_fits(increments[None], watched[None], timeline, growth, claim_size)
    likelihood, coefficients = fits.likelihood.scaled(1.0), fits.best.parameters[0]
    falling, notes = likelihood.by_age[0, 1:] < 0, list(links.notes)
    repaired = df is not None and not (
        fits.best.converged[0] and growth.first_rise(coefficients) is None
    )
    if repaired:
        floored = np.where(np.append(False, falling), 0.0, likelihood.increments)
        likelihood = TruncatedLikelihood.of(floored, counted[None], likelihood.family)
        if (held := falling_fit(likelihood, growth.basis)) is None:
            raise _no_maximum(name, links.intervals(falling))
        coefficients = held
        notes.append(
            "The survival function (the share still to develop) is constrained to fall with age, "
            "as it did not in the unconstrained fit."
        )
    elif not fits.best.converged[0]:
        raise _no_maximum(name, links.intervals(falling))
    with np.errstate(all="ignore"):
        value = float(likelihood(coefficients[None], slice(None))[0][0])
        scale, pearson = (float(each[0]) for each in likelihood.dispersions(coefficients[None]))
    if claim_size is None:
        notes += dispersion_notes(name, likelihood.increments, scale, pearson)
    fit = Fit(
        # With falls taken as zero it is of other amounts, and compares with no other curve's.
        "truncated distribution" + ", falls taken as zero" * bool(repaired and falling.any()),
        value,
        size,
        int(counted.sum()),
        links.fingerprint(),
        scale=claim_size or scale,
        repaired=repaired,
    )
    if (left_out := (watched & ~counted & (increments != 0)).any(axis=1)).any():
        origins = listed(triangle.origins[row] for row in np.flatnonzero(left_out))
        notes.append(f"Left out, as the increments fitted total zero or less: origin {origins}.")
    if falling.any():
        treatment = "takes that development as zero, as" if repaired else "counts that, but"
        notes.append(
            f"Losses fall at {listed(links.intervals(falling))}. The fit {treatment} a "
            "distribution's factors cannot go below 1."
        )
    curve = Distribution(
        curve=name,
        timeline=timeline,
        horizon=horizon,
        growth=growth,
        coefficients=frozen(coefficients),
        fit=fit,
        notes=tuple(notes),
        links=links,
    )
    if repaired and curve.tail > MOST_TAIL:
        raise _no_maximum(name, links.intervals(falling))
    if repaired and (wild := wild_extension(curve, links)).any():
        raise NoFit(
            f"{name} has no fit: it must be constrained, and then extends to a factor of "
            f"{curve.factors[wild].max():.3g} at {listed(links.intervals(wild))}, where it is not "
            "fitted. Try an earlier fit_from if you gave one, or the 'auto' curve."
        )
    return vetted(curve, links)


def _no_maximum(name: str, falling: list[str]) -> NoFit:
    cause = (
        f"losses fall at {listed(falling)}, and a distribution can only rise"
        if falling
        else "the increments either stop too abruptly or do not die away"
    )
    return NoFit(f"{name} has no fit: {cause}. Try fit_to, or the 'auto' curve.")

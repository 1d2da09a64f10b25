"""Lowe and Mohrman's curves by least squares, on the factors or on the losses themselves."""

import math
from collections.abc import Callable
from typing import Unpack

import numpy as np
import scipy

from xlldf.arrays import Floats, Mask, frozen
from xlldf.curves.behaviour import behaviour_notes
from xlldf.curves.decay_curve import DecayCurve
from xlldf.curves.decay_forms import DECAY_FORMS, LAGGED, POWER, DecayForm
from xlldf.curves.factor_curve import Basis
from xlldf.curves.soundness import vetted
from xlldf.docstrings import documented
from xlldf.patterns import Fit
from xlldf.refusal import NoFit, one_of
from xlldf.sharing import shared
from xlldf.triangles import LinkRatios, Selection, Triangle, link_ratios

Errors = Callable[[Floats], Floats]
"""From each interval's factor less 1 to the errors whose squares are summed."""

ON_FACTORS = "normal on average factors"


@documented
@shared
def decay(
    triangle: Triangle,
    form: str = POWER,
    *,
    fit_on: str = "factors",
    time: str = "start",
    horizon: float | None = None,
    **selection: Unpack[Selection],
) -> DecayCurve:
    """One of Lowe and Mohrman's curves, in which 12-24 months is t = 1 unless `time` is 'end'.

    On `factors` it minimises the sum of loss x (volume average - fitted factor)^2. On `losses` it
    minimises the sum of (amount - fitted amount)^2, working back from each origin's latest amount.
    No logarithm is taken, so factors at or below 1 count like any other.

    Args:
        form: The curve, such as 'power decay' or 'two-term exponential decay'.
    """
    name = one_of("decay curve", form, DECAY_FORMS)
    on_losses = one_of("fit_on", fit_on, ("factors", "losses")) == "losses"
    links, formula = link_ratios(triangle, **selection), DECAY_FORMS[name]
    fitted = links.with_losses
    basis = Basis.over(triangle.timeline, fitted, None, time)
    if (count := int(fitted.sum())) < formula.size:
        raise NoFit(f"The {name} curve needs factors at {formula.size} ages, and has {count}.")
    if not links.development[fitted].any():
        raise NoFit(f"The {name} curve has nothing to fit: every average factor is 1.")

    t = basis.times(triangle.timeline)
    weight = np.sqrt(np.where(fitted, links.loss, 0) / links.loss[fitted].sum())
    target = np.where(fitted, links.volume_average - 1, 0)
    grids = (formula.grids[0], formula.grids[1] * t[0]) if name == LAGGED else formula.grids
    errors: Errors = (
        _loss_errors(links, fitted) if on_losses else lambda excess: weight * (excess - target)
    )
    with np.errstate(all="ignore"):
        starts = _starts(formula, grids, t, weight, target)
        ends = [_least_squares(formula, grids, t, errors, start) for start in starts]
    squares, coefficients = min(ends, key=lambda end: end[0])
    if coefficients is None:
        raise NoFit(
            f"The {name} curve, {formula.formula}, has no fit: the fit keeps improving as the "
            "curve's shape runs to an extreme. Try another curve, or fit_from."
        )
    curve = DecayCurve(
        curve=name,
        form=name,
        timeline=triangle.timeline,
        horizon=horizon,
        coefficients=frozen(coefficients),
        time=basis.time,
        fit=None if on_losses else _summary(links, weight[fitted], squares, formula.size),
        notes=(*links.notes, *["Fitted to the losses themselves."] * on_losses),
        links=links,
    )
    return vetted(curve.with_notes(*behaviour_notes(curve)), links)


def _loss_errors(links: LinkRatios, fitted: Mask) -> Errors:
    """An unbroken run of an origin's pairs is worked back from the last amount in it."""
    used = links.used & fitted
    rows, columns = np.nonzero(used)
    breaks = np.where(used, used.shape[1], np.arange(used.shape[1]))
    ends = np.minimum.accumulate(breaks[:, ::-1], axis=1)[:, ::-1][rows, columns]
    values = links.triangle.values / links.loss[fitted].max()
    amounts, bases = values[rows, columns], values[rows, ends]

    def errors(excess: Floats) -> Floats:
        growth = np.cumprod(np.concatenate([[1.0], 1 + excess * fitted]))
        return np.asarray(bases * growth[columns] / growth[ends] - amounts)

    return errors


def _columns(form: DecayForm, t: Floats, *shape: Floats) -> Floats:
    """A row per term and a column per time, each 1 at the first time, so that the multipliers
    stay of the size of the factors whatever the shape."""
    logs = np.array([term.log(t) for term in form.terms(*shape)])
    return np.asarray(np.exp(logs - logs[..., :1]))


def _starts(
    form: DecayForm, grids: tuple[Floats, ...], t: Floats, weight: Floats, target: Floats
) -> Floats:
    """Rows of multipliers, then shape: the best valleys of the error along the grid of b.

    Two terms often have two valleys. Given a shape, the best multipliers are a regression.
    """
    shapes = np.stack([axis.ravel() for axis in np.meshgrid(*grids)])
    x = (_columns(form, t, *shapes[:, :, None]) * weight).transpose(1, 0, 2)
    normal, moments = x @ x.transpose(0, 2, 1), x @ (weight * target)
    normal += np.eye(x.shape[1]) * (1e-13 * normal + 1e-300)
    multipliers = np.linalg.solve(normal, moments[:, :, None])[:, :, 0]
    explained = np.nan_to_num((multipliers * moments).sum(axis=1), posinf=0)
    order = np.argsort(-explained, kind="stable")
    valley = np.zeros(explained.size, dtype=bool)
    if len(grids) == 1:
        valley[1:-1] = explained[1:-1] > np.maximum(explained[:-2], explained[2:])
    valley[order[0]] = True
    return frozen(np.concatenate([multipliers, shapes.T], axis=1)[order[valley[order]][:3]])


def _least_squares(
    form: DecayForm, grids: tuple[Floats, ...], t: Floats, errors: Errors, start: Floats
) -> tuple[float, Floats | None]:
    """The sum of squares reached, with a, b and c if it is a minimum inside the grids' bounds."""
    terms = start.size - len(grids)

    def residuals(point: Floats, /, *_: object, **__: object) -> Floats:
        return errors(point[:terms] @ _columns(form, t, *point[terms:]))

    found, covariance, report, _, status = scipy.optimize.leastsq(
        residuals, start, full_output=True, ftol=1e-12, xtol=1e-10, maxfev=200
    )
    shape, squares = found[terms:], float(report["fvec"] @ report["fvec"])
    inside = all(grid[0] < value < grid[-1] for grid, value in zip(grids, shape, strict=True))
    first = np.exp([term.log(t[:1])[0] for term in form.terms(*shape)])
    parameters = form.joined(found[:terms] / first, shape)
    if not np.isfinite(squares):
        return math.inf, None
    settled = 1 <= status <= 4 and covariance is not None and np.isfinite(parameters).all()
    return squares, parameters if settled and inside else None


def _summary(links: LinkRatios, weight: Floats, squares: float, size: int) -> Fit | None:
    """The normal likelihood at its best variance, which counts as one more parameter."""
    count = weight.size
    if count <= size or squares <= 0:
        return None
    value = np.log(weight).sum() - count / 2 * (math.log(2 * math.pi * squares / count) + 1)
    return Fit(ON_FACTORS, float(value), size + 1, count, links.fingerprint())

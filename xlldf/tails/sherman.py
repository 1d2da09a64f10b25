"""Sherman's inverse power curve (CAS report, 5.5)."""

import math
from typing import Unpack

import numpy as np

from xlldf.arrays import Floats
from xlldf.curves.power_tail import log_power_tail
from xlldf.docstrings import documented
from xlldf.refusal import BadInput, NoFit, one_of
from xlldf.tails.extension import Curve, Refinements, fitted_tail
from xlldf.tails.factors import Development, Factors, require_even
from xlldf.tails.fitting import line, lowest
from xlldf.tails.result import Tail

_NEAREST, _FURTHEST = math.log(1e-3), math.log(1e3)
"""The range searched for ln(d - c) at the first fitted age, in years."""


@documented
def sherman_tail(
    data: Development, *, lag: float | str = 0.0, **options: Unpack[Refinements]
) -> Tail:
    """f(d) = 1 + a (d - c)^b (5.18), with d the start age in years, by regression on the logs.

    `lag` is c in the unit of the ages, or `fit` to fit all three parameters together, or `after`
    to keep the a and b of no lag and choose c by least squares on the factors, as in B.4.3.

    Args:
        data: A triangle, a pattern, or a list of selected factors.
    """
    if isinstance(lag, str):
        lag = one_of("lag", lag, ("fit", "after"))
    return fitted_tail(lambda factors: _fit(factors, lag), data, **options)


def _fit(factors: Factors, lag: float | str) -> Curve:
    timeline = factors.timeline
    require_even(timeline)
    usable, notes = factors.above(1, needed=3 if isinstance(lag, str) else 2)
    d, portions = factors.years[usable], factors.values[usable] - 1
    if isinstance(lag, str):
        c = _best_lag(d, portions, refit=lag == "fit")
    elif (c := lag / timeline.per_year) >= d[0]:
        raise BadInput(f"lag must be below the first age fitted, {d[0] * timeline.per_year:g}.")
    log_a, b = map(float, line(np.log(d if lag == "after" else d - c), np.log(portions)))

    def log_portion(years: Floats) -> Floats:
        return np.asarray(log_a + b * np.log(years - c))

    def log_tail(age: float) -> float:
        years = np.array(age / timeline.per_year)
        periods = float(years - c) * timeline.per_year / timeline.step
        return float(log_power_tail(log_portion(years), b, periods))

    error = ((np.exp(log_portion(d)) - portions) ** 2).sum()
    cause = "rise or stay level" if b >= 0 else "decay too slowly, for b must be below -1"
    with_lag = f" and lag c = {c:.3g} years" if lag else ""
    return Curve(
        log_factors=lambda ages: np.logaddexp(0, log_portion(ages[:-1] / timeline.per_year)),
        log_tail=log_tail,
        divergence=None if b < -1 - 1e-9 else f"with b = {b:.2f} the factors {cause}",
        figures={"a": np.exp(log_a), "b": b, "c": c, "Squared error": error},
        notes=(f"Inverse power curve with b = {b:.3f}{with_lag}.", *notes),
    )


def _best_lag(d: Floats, portions: Floats, refit: bool) -> float:
    logs = np.log(portions)
    log_a, b = line(np.log(d), logs)

    def error(log_distances: Floats) -> Floats:
        x = np.log(d - d[0] + np.exp(log_distances)[:, None])
        if refit:
            intercepts, slopes = line(x, logs)
            misses = logs - intercepts[:, None] - slopes[:, None] * x
        else:
            misses = portions - np.exp(log_a + b * x)
        return np.asarray((misses**2).sum(axis=1))

    best = lowest(error, _NEAREST, _FURTHEST)
    if best > _FURTHEST - 1e-3:
        raise NoFit(
            "No lag fits best: the further back it goes, the closer the fit, and the curve "
            "becomes exponential decay. Use that method, or give lag as a number."
        )
    if best < _NEAREST + 1e-3:
        raise NoFit(
            "No lag fits best: it runs up to the first age fitted. Raise fit_from, or give lag "
            "as a number."
        )
    return float(d[0] - math.exp(best))

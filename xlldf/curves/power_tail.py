"""The infinite product of factors that decay as a power of age."""

import math

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats

_PERIODS = np.arange(49.0)
"""The terms that are added one by one, and last the one from which the rest are expanded."""
_POWERS = np.arange(1.0, 25.0)
_LOG_SERIES = -((-1) ** _POWERS) / _POWERS


def log_power_tail(log_first: ArrayLike, slope: ArrayLike, periods: float) -> Floats:
    """The sum over k = 0, 1, ... of ln(1 + exp(log_first) (1 + k / periods)^slope).

    `log_first` is the log of the first factor less 1, and `periods` is that factor's time divided
    by the length of a period. The first two broadcast. The sum is infinite unless the slope is
    below -1; one so large that factors stay above 1.25 for 48 periods is given as infinite too.

    The first terms are added one by one. For the rest, ln(1 + x) is expanded in powers of x, and
    each power is summed by the Euler-Maclaurin formula, so nothing is cut off.
    """
    first, b = (np.asarray(a, dtype=np.float64)[..., None] for a in (log_first, slope))
    log_excess = first + b * np.log1p(_PERIODS / periods)
    near, log_x = np.logaddexp(0.0, log_excess[..., :-1]).sum(axis=-1), log_excess[..., -1:]
    converges = (b < -1.0) & (log_x < math.log(0.25))
    s, q = np.where(converges, -b, 2.0) * _POWERS, periods + _PERIODS[-1]
    sums = q / (s - 1.0) + 0.5 + s * (1 / (12 * q) - (s + 1.0) * (s + 2.0) / (720 * q**3))
    far = (np.exp(np.where(converges, log_x, -np.inf) * _POWERS) * sums) @ _LOG_SERIES
    return np.where(converges[..., 0], near + far, np.inf)

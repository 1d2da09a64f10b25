"""The bounds outside which a tail or an ultimate is hard to believe.

Whatever chooses for the user stays inside them. A named method that leaves them gives a warning.
"""

import math

import numpy as np

from xlldf.arrays import Floats
from xlldf.triangles.triangle import Triangle

LEAST_TAIL, MOST_TAIL = 0.9, 3.0
MOST_MULTIPLE = 50.0
"""How many times the latest amounts the ultimates may total."""


def extreme_tail(tail: float) -> str | None:
    """Says so if the tail is outside its bounds."""
    if LEAST_TAIL <= tail <= MOST_TAIL:
        return None
    return f"The tail of {tail:.4g} is outside the usual range of {LEAST_TAIL:g} to {MOST_TAIL:g}."


def extreme_ultimate(latest: Floats, ultimates: Floats) -> str | None:
    """Says so if the origins' ultimates dwarf their latest amounts, net or regardless of sign."""
    for base, total in ((latest, ultimates), (abs(latest), abs(ultimates))):
        if not abs(np.nansum(total)) <= MOST_MULTIPLE * abs(np.nansum(base)):
            return (
                f"The ultimates total {money(np.nansum(total))}, over {MOST_MULTIPLE:g} times the "
                f"latest amounts of {money(np.nansum(base))}."
            )
    return None


def extreme_projection(triangle: Triangle, factors: Floats, tail: float = 1.0) -> str | None:
    """`extreme_ultimate` on these factors. Small ones, on amounts of one sign, need no working."""
    most = math.prod(max(abs(factor), 1) for factor in [*factors.tolist(), tail])
    if most < MOST_MULTIPLE and not np.count_nonzero(triangle.values < 0):
        return None
    return extreme_ultimate(*projection(triangle, factors, tail))


def projection(triangle: Triangle, factors: Floats, tail: float = 1.0) -> tuple[Floats, Floats]:
    """Each origin's amount at its last whole age, or zero, and its ultimate on these factors."""
    columns = triangle.last_columns
    latest = np.nan_to_num(triangle.values[np.arange(columns.size), columns])
    with np.errstate(all="ignore"):
        return latest, latest * np.cumprod(np.append(factors, tail)[::-1])[::-1][columns]


def money(amount: float) -> str:
    """An amount for a message."""
    return f"{amount:,.0f}" if 1e3 <= abs(amount) < 1e15 else f"{amount:.3g}"

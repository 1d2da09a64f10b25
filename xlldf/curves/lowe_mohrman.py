"""Lowe and Mohrman's two cautions on curves (1985): R-squared on logs, and errors that compound."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np

from xlldf.arrays import Floats, divide
from xlldf.curves.catalogue import CURVES, fit, options_of
from xlldf.curves.selected_factors import as_triangle
from xlldf.docstrings import documented
from xlldf.patterns import Pattern, Selected
from xlldf.refusal import BadInput, NoFit, Refusal, listed, one_of
from xlldf.table import Entry, Table, attempt, or_na
from xlldf.triangles import Selection, Triangle, average, link_ratios


@documented
def r_squared(data: Triangle | Pattern, curve: Pattern, **selection: Unpack[Selection]) -> Table:
    """The share of the variance of the factors that a curve explains, and that of ln(factor - 1).

    A regression on the logs reports the second, which often flatters the fit to the factors.

    Args:
        data: A triangle, whose volume averages are the actual factors, or selected factors.
        curve: The fitted pattern.
    """
    links = link_ratios(as_triangle(data), **selection)
    ages = curve.timeline.converted(links.triangle.ages, links.triangle.timeline)
    actual, fitted = links.volume_average, curve.age_to_age(ages[:-1], ages[1:])
    known = links.with_losses
    logged = known & (actual > 1) & (fitted > 1)
    logs = np.log(actual[logged] - 1), np.log(fitted[logged] - 1)
    rows: list[list[Entry]] = [
        ["Factors", attempt(lambda: _explained(actual[known], fitted[known])), int(known.sum())],
        ["Logs", attempt(lambda: _explained(*logs)), int(logged.sum())],
    ]
    notes = list(links.notes)
    if left_out := links.intervals(known & ~logged):
        notes.append(
            f"The R-squared on logarithms leaves out {listed(left_out)}, where a factor is not "
            "above 1."
        )
    return Table(rows, ["Measured on", "R-squared", "Points"], tuple(notes))


def _explained(actual: Floats, fitted: Floats) -> float:
    if actual.size < 2 or not np.ptp(actual):
        raise NoFit("R-squared needs two factors that differ.")
    return float(1 - ((actual - fitted) ** 2).sum() / ((actual - actual.mean()) ** 2).sum())


@documented
def extrapolation_errors(
    data: Triangle | Pattern,
    curve: str = "IPOC",
    *,
    first: Sequence[float] = (2, 3, 4),
    time: str | None = None,
    **selection: Unpack[Selection],
) -> Table:
    """What a curve through only the first few factors makes of the later ones, compounded.

    Each row is the factor from an age to the last: the actual one, then each extrapolation, then
    the error that it would put in the reserve, (extrapolated - 1) / (actual - 1) - 1.

    Args:
        data: A triangle, whose volume averages are the actual factors, or selected factors.
        curve: The curve to fit to them.
        first: How many factors each fit is given.
        time: Time a factor at the 'start' of its interval, as Lowe and Mohrman do, or at its 'end'.

    Example:
        >>> from xlldf import Selected
        >>> factors = Selected.of([2, 1.25, 1.1, 1.05])
        >>> round(extrapolation_errors(factors, first=[2]).rows[0][3], 4)  # 1 + 1 / t^2
        1.1806
    """
    name = one_of("curve", curve, CURVES)
    actual = Selected.from_averages(average(as_triangle(data), **selection))
    timeline, factors = actual.timeline, actual.selections
    counts = sorted({int(count) for count in first if 2 <= count < factors.size})
    if not counts or any(count < 2 or count % 1 for count in first):
        raise BadInput(
            "first must be whole numbers of factors, each 2 or more and fewer than the "
            f"{factors.size} that there are."
        )
    options: dict[str, Any] = {} if time is None else {"time": time}
    if "time" in options_of(name):
        options.setdefault("time", "start")

    def extrapolated(count: int) -> Floats:
        known = Selected(timeline=timeline, selections=factors)
        fitted = fit(known, name, fit_to=timeline.ages[count - 1], **options)
        return fitted.age_to_age(timeline.ages[:-1], timeline.last)

    fits = {count: attempt(partial(extrapolated, count)) for count in counts}
    if all(isinstance(each, Refusal) for each in fits.values()):
        extrapolated(counts[-1])
    rows: list[list[Entry]] = []
    for index in range(counts[0], factors.size):
        truth = float(factors[index:].prod())
        found = [
            None if index < count else each if isinstance(each, Refusal) else float(each[index])
            for count, each in fits.items()
        ]
        errors = [
            or_na(float(divide(f - 1, truth - 1)) - 1) if isinstance(f, float) else f for f in found
        ]
        rows.append([float(timeline.ages[index]), timeline.last, truth, *found, *errors])
    header = [f"{kind} {count}" for kind in ("First", "Error, first") for count in counts]
    return Table(rows, ["From", "To", "Actual", *header], actual.notes)

"""The one method that chooses."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from xlldf.arrays import frozen
from xlldf.curves.chain_ladder_check import ChainLadderCheck, contradicted_tail, is_close
from xlldf.curves.named import NAMED
from xlldf.curves.recipe import is_korn
from xlldf.notes import warning
from xlldf.patterns import Pattern, Selected
from xlldf.patterns.bounds import extreme_projection, extreme_tail, money
from xlldf.refusal import NoFit, Refusal, listed
from xlldf.triangles import Averages, Selection, Triangle, average

LADDER = (
    "SMIPOC",
    "quasi-Poisson",
    "SMIPOD",
    "gamma",
    "DIPOC",
    "two-term exponential decay",
    "two-term power decay",
    "mixed power decay",
    "exponential decay",
)
"""Korn's curve, then sturdier and stiffer fits, then curves that can go below 1."""
KORNS_LADDER = ("SMIPOC", "DIPOC", "SMIPOD", "RIPOD")

_UNTESTED = (
    "Its tail is an extrapolation of the curve, and is untested. For a recommended tail, use "
    "LDF_TAIL."
)


def auto(
    triangle: Triangle,
    *,
    horizon: float | None = None,
    recipe: str | None = None,
    **selection: Unpack[Selection],
) -> Pattern:
    """The first curve of `LADDER` that is close to the chain ladder, and not wild beyond it.

    Failing that, the volume averages with no tail. If those are degenerate too, it refuses. The
    notes say what was passed over, and why.

    Args:
        triangle: Cumulative amounts.
        horizon: The age at which development stops.
        recipe: 'Korn' tries only his four curves, fitted as he fits them.
        **selection: Which link ratios count, as in `link_ratios`.
    """
    ladder, his = (KORNS_LADDER, {"recipe": recipe}) if is_korn(recipe) else (LADDER, {})
    fits = {
        name: partial(NAMED[name], triangle, horizon=horizon, **his, **selection) for name in ladder
    }
    return first_sound(fits, average(triangle, **selection), horizon)


def first_sound(
    fits: Mapping[str, Callable[[], Pattern]], averages: Averages, horizon: float | None
) -> Pattern:
    """The first of the fits against which the averages raise no doubt, or else the averages."""
    doubts: dict[str, str] = {}
    for name, fitted in fits.items():
        try:
            judged = ChainLadderCheck(averages.links, fitted())
            doubts[name] = " ".join(_doubts(judged))
        except Refusal as refusal:
            doubts[name] = str(refusal).split(". ")[0].rstrip(".") + "."
        if not doubts[name]:
            del doubts[name]
            choice = f"{name}, the first curve that is close to the chain ladder. {_UNTESTED}"
            return _explained(judged, choice, doubts)
    choice = (
        "the volume averages, with no tail, as no curve passed its tests. LDF_TAIL recommends a "
        "tail."
    )
    return _explained(ChainLadderCheck(averages.links, _usable(averages, horizon)), choice, doubts)


def _doubts(judged: ChainLadderCheck) -> Iterator[str]:
    """What speaks against a curve, if anything. Refuses one without a tail."""
    pattern = judged.pattern
    if pattern.fit and pattern.fit.repaired:
        yield "It fits these data only with a fallback or a constraint."
        return
    if not judged.is_close:
        yield (
            f"Its reserve to the last age is {money(judged.reserve)}, against the chain ladder's "
            f"{money(judged.chain_ladder)}."
        )
    if judged.wild.any():
        yield (
            f"It extrapolates to a factor of {pattern.factors[judged.wild].max():.3g} at "
            f"{listed(judged.links.intervals(judged.wild))}, far above any in the data."
        )
    if doubt := judged.tail_doubt or extreme_tail(pattern.tail):
        yield doubt
    if doubt := extreme_projection(judged.links.triangle, pattern.factors, pattern.tail):
        yield doubt


def _explained(judged: ChainLadderCheck, choice: str, doubts: dict[str, str]) -> Pattern:
    pattern, averages = judged.pattern, judged.links.volume_average
    notes = [f"auto chose {choice}"]
    reserve = judged.reserve_on(pattern.factors, pattern.tail)
    chain_ladder = judged.reserve_on(np.where(np.isnan(averages), pattern.factors, averages))
    if not is_close(reserve, chain_ladder, judged.links.triangle.latest, band=1.0):
        notes.append(
            warning(
                f"The reserve on this pattern is {money(reserve)} with its tail of "
                f"{pattern.tail:.4g}, against {money(chain_ladder)} for the chain ladder with no "
                "tail."
            )
        )
    if contradiction := contradicted_tail(pattern, judged.links):
        notes.append(warning(f"{contradiction} Select a tail with LDF_TAIL."))
    passed_over = [f"Passed over {name}. {doubt}" for name, doubt in doubts.items()]
    return replace(pattern, notes=(*notes, *pattern.notes, *passed_over))


def _usable(averages: Averages, horizon: float | None) -> Selected:
    """The averages as a pattern, unless they are degenerate. Development ends where the losses do:
    the oldest ages count as 1 if no origin has had a loss at them."""
    links = averages.links
    if not np.nan_to_num(links.triangle.values).any():
        raise NoFit(
            "Every amount is zero, so there is no factor from "
            f"{links.intervals(links.fitted_ages)[0]} on."
        )
    has_loss = (np.nan_to_num(links.after) != 0).any(axis=0) | ~np.isnan(averages.factors)
    ended = (np.cumsum(has_loss[::-1])[::-1] == 0) & has_loss.any()
    factors = frozen(np.where(ended, 1.0, averages.factors))
    try:
        pattern = Selected.from_averages(replace(averages, factors=factors))
    except NoFit as refusal:
        raise _degenerate(str(refusal)) from None
    if fault := extreme_projection(links.triangle, factors):
        steepest = int(factors.argmax())
        raise _degenerate(
            f"{fault} The largest average is {factors[steepest]:.4g}, for "
            f"{pattern.timeline.interval(steepest)}, on losses of {money(links.loss[steepest])}."
        )
    empty = f"There are no losses at {listed(links.intervals(ended))}, so the factors there are 1."
    return replace(pattern, horizon=horizon).with_notes(*[empty] * bool(ended.any()))


def _degenerate(fault: str) -> NoFit:
    return NoFit(
        f"No curve passes its tests, and the volume averages cannot be used either. {fault} Check "
        "those amounts and exclude any that are wrong, or use a benchmark pattern."
    )

"""What every fitted curve must pass. An optimiser can converge on nonsense."""

import math
from typing import TypeVar

import numpy as np

from xlldf.curves.chain_ladder_check import wild_extension
from xlldf.notes import warning, warnings_in
from xlldf.patterns import Pattern
from xlldf.patterns.bounds import extreme_projection, extreme_tail
from xlldf.refusal import NoFit, Refusal, listed
from xlldf.table import attempt
from xlldf.timeline import Timeline
from xlldf.triangles import LinkRatios

P = TypeVar("P", bound=Pattern)

PLAUSIBLE_YEARS = 50
NOTED_MISS = 1.25
REFUSED_MISS = 5.0


def vetted(curve: P, links: LinkRatios) -> P:
    """The curve with notes on what to doubt in it. Refuses one that is nowhere near its data."""
    on_size = tail_notes(curve)
    if not warnings_in(on_size):
        on_size += _ultimate_notes(curve, links)
    return curve.with_notes(
        *_miss_notes(curve, links), *_extrapolation_notes(curve, links), *on_size
    )


def plausible_end(timeline: Timeline) -> float:
    """The first whole age at 50 years or later, but no more than 1,000 periods past the last."""
    steps = (PLAUSIBLE_YEARS * timeline.per_year - timeline.last) / timeline.step
    return timeline.last + timeline.step * math.ceil(min(max(steps, 0), 1000))


def tail_notes(pattern: Pattern) -> list[str]:
    """Says so if the tail does not exist, mostly lies beyond any plausible age, or is extreme."""
    timeline = pattern.timeline
    far = plausible_end(timeline)
    try:
        tail, far_tail = pattern.to_ultimate([timeline.last, far]).tolist()
    except NoFit as refusal:
        return [str(refusal)]
    if far > timeline.last and (notes := far_tail_notes(tail, far, far_tail)):
        return notes
    fault = extreme_tail(tail)
    return [warning(f"{fault} Check it against other evidence.")] if fault else []


def far_tail_notes(tail: float, far: float, far_tail: float) -> list[str]:
    """Says so if most of a tail is still to come at the age `far`."""
    if abs(far_tail - 1) < 1e-3 or abs(math.log(far_tail)) <= abs(math.log(tail)) / 2:
        return []
    return [
        warning(
            f"Most of the tail of {tail:.4g} lies after age {far:g}, from which the factor is "
            f"still {far_tail:.4g}. Consider a horizon."
        )
    ]


def floor_notes(links: LinkRatios) -> list[str]:
    """Names the ages whose development a curve above 1 has taken as zero."""
    falling = links.intervals(links.with_losses & (links.development < 0))
    if not falling:
        return []
    return [
        f"Losses fall at {listed(falling)}. The curve cannot go below 1, and takes that "
        "development as zero."
    ]


def _miss_notes(curve: Pattern, links: LinkRatios) -> list[str]:
    """Compares the development that the curve expects on the fitted pairs with what took place."""
    ages = links.with_losses
    excess, actual = curve.factors[ages] - 1.0, links.development[ages]
    expected = abs(links.loss[ages] * excess)
    # A curve above 1 is not faulted for ages at which losses fall: other notes name those.
    reachable = np.where(excess >= 0.0, np.maximum(actual, 0.0), abs(actual))
    total_expected, total_reachable = sum(expected.tolist()), sum(reachable.tolist())
    if not (total_expected > 0 and total_reachable > 0):
        return []
    ratio = total_expected / total_reachable
    if max(ratio, 1 / ratio) <= NOTED_MISS:
        return []
    worst = int(np.flatnonzero(ages)[np.argmax(abs(expected - reachable))])
    miss = (
        f"{curve.curve} expects {ratio:.3g} times the development in the triangle: for "
        f"{curve.timeline.interval(worst)} it has {curve.factors[worst]:.4g} against an average "
        f"of {links.volume_average[worst]:.4g}."
    )
    if max(ratio, 1 / ratio) > REFUSED_MISS:
        raise NoFit(
            f"{miss} That is too far off to use. Try another curve, or fit_from and fit_to."
        )
    return [warning(miss)]


def _ultimate_notes(curve: Pattern, links: LinkRatios) -> list[str]:
    found = attempt(lambda: curve.tail)
    tail = 1.0 if isinstance(found, Refusal) else found
    fault = extreme_projection(links.triangle, curve.factors, tail)
    return [warning(f"{fault} Check the largest factors.")] if fault else []


def _extrapolation_notes(curve: Pattern, links: LinkRatios) -> list[str]:
    if links.with_losses.all():
        return []
    unfitted = ~links.with_losses
    note = (
        f"The curve is not fitted at {listed(links.intervals(unfitted))}, only extended there, to "
        f"factors of up to {curve.factors[unfitted].max():.4g}. Check those factors."
    )
    return [warning(note, when=wild_extension(curve, links).any())]

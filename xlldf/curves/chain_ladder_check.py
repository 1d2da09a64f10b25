"""The volume-weighted chain ladder, as the measure against which `auto` judges a curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlldf.arrays import Floats, Mask
from xlldf.patterns import Pattern
from xlldf.patterns.bounds import projection
from xlldf.triangles import LinkRatios

_BAND = 0.25
"""How far a reserve may lie from the chain ladder's, as a share of it, and still be close."""
_IMMATERIAL = 0.001
"""A share of the latest amounts that counts as no difference."""
_WILD = 10.0
"""How many times the averages a factor may be at an age that is not fitted."""
_LAST_YEARS = 2
"""How many years of the oldest averages a tail is held against."""
_MATERIAL_TAIL = 0.03
"""How far the last averages must move the log of a tail to contradict it."""


def is_close(reserve: float, chain_ladder: float, latest: Floats, band: float = _BAND) -> bool:
    """Whether a reserve is within that share of the chain ladder's, or the gap is immaterial."""
    room = max(band * abs(chain_ladder), _IMMATERIAL * np.nansum(abs(latest)))
    return bool(abs(reserve - chain_ladder) <= room)


def wild_extension(pattern: Pattern, links: LinkRatios) -> Mask:
    """The intervals not fitted at which the pattern is far above their own average, or above every
    average in the triangle if they have none."""
    averages = links.volume_average
    usual = np.where(averages > 0, np.maximum(averages, 1.0), np.nanmax(averages, initial=1.0))
    return np.asarray(~links.with_losses & (pattern.factors > _WILD * usual))


def tail_doubt(pattern: Pattern, factors: Floats) -> str | None:
    """Says so if the tail is more than the factors' development, up or down, over the later half
    of the ages. Factors that decay as 1 / t^2 are on the line. Refuses a pattern with no tail."""
    ages, tail = pattern.timeline.ages, pattern.tail
    late = abs(np.log(factors[ages[1:] > ages[-1] / 2])).sum()
    if abs(np.log(tail)) <= late + _IMMATERIAL:
        return None
    return f"Its tail of {tail:.4g} is more than the development over the later half of the ages."


def contradicted_tail(pattern: Pattern, links: LinkRatios) -> str | None:
    """Says so if the averages of the last two years of ages speak against the pattern's tail.

    It is too heavy if they show under half of the pattern's development there, and scaling the
    tail to them would move it materially. It is too light if it is materially less than a single
    year's development at their slowest.
    """
    timeline, known = pattern.timeline, np.flatnonzero(links.volume_average > 0)
    count = max(round(_LAST_YEARS * timeline.per_year / timeline.step), 2)
    if known.size < count:
        return None
    last, tail = known[-count:], float(np.log(pattern.tail))
    seen, fitted = np.log(links.volume_average[last]), np.log(pattern.factors[last])
    span = f"from age {timeline.ages[last[0]]:g} to {timeline.ages[last[-1] + 1]:g}"
    found = f"The last averages contradict the tail of {pattern.tail:.4g}: {span} they"
    if tail * fitted.sum() > 0:
        share = max(seen.sum() / fitted.sum(), 0)
        if share < 0.5 and abs(tail) * (1 - share) > _MATERIAL_TAIL:
            curve = np.exp(fitted.sum())
            return f"{found} come to {np.exp(seen.sum()):.4g}, and the curve to {curve:.4g}."
    slowest = min(seen[: count // 2].sum(), seen[count // 2 :].sum())
    if pattern.horizon is None and slowest - tail > _MATERIAL_TAIL:
        return f"{found} still come to {np.exp(seen.sum()):.4g}."
    return None


@dataclass(frozen=True, eq=False)
class ChainLadderCheck:
    """A pattern's reserves beside the chain ladder's, which borrows the pattern's own factor at
    any age that has no average above zero or was not fitted."""

    links: LinkRatios
    pattern: Pattern

    @cached_property
    def reserve(self) -> float:
        """The pattern's, to the last age."""
        return self.reserve_on(self.pattern.factors)

    @cached_property
    def chain_ladder(self) -> float:
        """The chain ladder's, to the last age."""
        return self.reserve_on(self._averages)

    @property
    def is_close(self) -> bool:
        """Whether the two reserves are within a quarter of the chain ladder's."""
        return is_close(
            self.reserve, self.chain_ladder, projection(self.links.triangle, self._averages)[0]
        )

    @property
    def wild(self) -> Mask:
        """The intervals at which the chain ladder cannot check the pattern, as it borrows the
        factor, and that factor is far above any that it has of its own."""
        largest = self._averages.max(where=self._has_average, initial=1.0)
        return np.asarray(self._averages > _WILD * largest)

    @property
    def tail_doubt(self) -> str | None:
        """What the chain ladder's factors have against the pattern's tail."""
        return tail_doubt(self.pattern, self._averages)

    def reserve_on(self, factors: Floats, tail: float = 1.0) -> float:
        """The reserve of all origins on any factors."""
        latest, ultimates = projection(self.links.triangle, factors, tail)
        return float((ultimates - latest).sum())

    @cached_property
    def _has_average(self) -> Mask:
        return self.links.fitted_ages & (self.links.volume_average > 0)

    @cached_property
    def _averages(self) -> Floats:
        return np.where(self._has_average, self.links.volume_average, self.pattern.factors)

"""Factors at or below 1, which the gamma cannot take: Korn's three remedies (2.1), and ours."""

import math
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from xlldf.arrays import Floats, Mask, any_in_column, divide, frozen
from xlldf.curves.factor_curve import FactorCurve
from xlldf.curves.zero_losses import Pairs
from xlldf.patterns import Block
from xlldf.patterns.block import Row, series
from xlldf.refusal import BadInput, NoFit, counted, listed, one_of
from xlldf.triangles import LinkRatios

TWO_STAGES, EXCLUDE, BASE, RAISE = "two stages", "exclude", "base", "raise"
KORN = "Korn"
"""His own pair: factors of exactly 1 are raised, and those below 1 excluded with a correction."""


@dataclass(frozen=True)
class Remedy:
    """What is done with factors at or below 1."""

    name: str = TWO_STAGES
    base: float = 1.0
    """What is taken from each factor to leave a gamma variable."""
    least_excess: float = 0.0
    """What a factor at or below 1 is raised to, less 1."""

    @classmethod
    def of(cls, low_factors: str, gamma_base: float | None, least_excess: float | None) -> Self:
        """From the options of these names."""
        name = one_of("low_factors", low_factors, (TWO_STAGES, EXCLUDE, BASE, RAISE, KORN))
        settings = (("gamma_base", gamma_base, BASE), ("least_excess", least_excess, RAISE))
        for option, value, owner in settings:
            if value is not None and name != owner and (name, owner) != (KORN, RAISE):
                raise BadInput(f"{option} applies only with low_factors={owner}.")
            if value is not None and not 0 < value < 1:
                raise BadInput(f"{option} must lie between 0 and 1, not {value:g}.")
        if name == BASE:
            return cls(name, base=gamma_base or 0.9)
        return cls(name, least_excess=(least_excess or 1e-4) if name in (RAISE, KORN) else 0.0)

    @property
    def corrects(self) -> bool:
        """Whether the curve is corrected for the factors that are left out."""
        return self.name in (EXCLUDE, KORN)

    def taken(self, before: Floats, after: Floats, used: Mask) -> Mask:
        """The pairs that enter the gamma likelihood."""
        if self.name == KORN:
            return used & (before > 0) & (after >= before)
        return used & (before > 0) & ((after > self.base * before) | (self.name == RAISE))

    def likelihood(self, factors: str) -> str:
        """A name that differs wherever the likelihoods cannot be compared."""
        name = f"gamma on {factors} factors"
        if self.least_excess:
            which = ", those of 1" if self.name == KORN else ""
            return f"{name}{which} raised to 1 + {self.least_excess:g}"
        return f"{name} less {self.base:g}" if self.name == BASE else name

    def notes(self, links: LinkRatios, pairs: Pairs, taken: Mask) -> list[str]:
        """What became of the low factors among the pairs, and of those that were not `taken`."""
        before, after, used = pairs
        left_out = used & ~taken

        def where(cells: Mask) -> str:
            ages = listed(links.intervals(any_in_column(cells)))
            return f"{counted(cells.sum(), 'factor')} at {ages}"

        notes = []
        if self.name == BASE:
            notes.append(
                f"The gamma is fitted to each factor less {self.base:g}. The result depends on "
                "that choice: try other values of gamma_base too."
            )
        if self.least_excess and (raised := taken & (after <= before)).any():
            notes.append(
                f"Raised to 1 + {self.least_excess:g}: {where(raised)}. The fit and its tests "
                "depend on that choice."
            )
        if not np.count_nonzero(left_out):
            return notes
        if self.name == TWO_STAGES:
            return [
                f"Fitted in two stages, as the gamma cannot take {where(left_out)} (at or below "
                "1, or from zero). The curve uses all the factors. The variance parameters I and "
                "J, and the log-likelihood, use only those above 1. For Korn's own treatment, "
                "give recipe=Korn."
            ]
        effect = "corrected" if self.corrects else "not corrected"
        return [*notes, f"Left out: {where(left_out)}. The curve is {effect} for the bias."]


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedCurve(FactorCurve):
    """A curve through the factors above 1, plus a correction to each interval's factor.

    Past the last age the curve keeps the share of its development, from none to all, that the
    correction leaves it in the last interval.
    """

    FORM = "corrected factor curve"

    corrections: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.corrections.size == self.timeline.ages.size - 1:
            raise BadInput("The model needs one correction for each interval.")
        for index in np.flatnonzero(~(self._excess() + self.corrections > -1)):
            raise NoFit(
                f"The bias correction leaves no factor above zero at "
                f"{self.timeline.interval(int(index))}. Try another low_factors."
            )

    @classmethod
    def of(cls, curve: FactorCurve, before: Floats, after: Floats, used: Mask, taken: Mask) -> Self:
        """Smooths the volume averages of all pairs `used`, less those of the pairs `taken`.

        The smoother is the curve's own line or spline. Each age is weighted by its loss over its
        fitted development. At an age with no pair taken, the curve stands in for their average.
        """
        design = curve.basis.design(curve.basis.times(curve.timeline))
        excess = np.exp(np.clip(design @ curve.coefficients, -20, 20))
        change, loss = after - before, before.sum(axis=0, where=used)
        of_all = divide(change.sum(axis=0, where=used), loss)
        of_taken = divide(change.sum(axis=0, where=taken), before.sum(axis=0, where=taken))
        bias = np.nan_to_num(of_all - np.where(taken.any(axis=0), of_taken, excess))
        weight = np.sqrt(loss / excess)
        smooth = design @ np.linalg.lstsq(design * weight[:, None], bias * weight)[0]
        common = {field.name: getattr(curve, field.name) for field in fields(curve)}
        return cls(**common, corrections=frozen(smooth))

    def log_factors(self, ages: Floats) -> Floats:
        inside = np.log1p(self._excess() + self.corrections)
        design = self.basis.design(self.basis.times(self.timeline, ages[inside.size :]))
        tail = np.logaddexp(0, design @ self.coefficients + self._log_share())
        return np.concatenate([inside, tail])

    def log_tail(self) -> float:
        if math.isinf(log_share := self._log_share()):
            return 0.0
        coefficients = self.coefficients + log_share * (np.arange(self.basis.size) == 0)
        return float(self.basis.log_tail(coefficients, self.timeline))

    def stored(self) -> list[Row]:
        return [*super().stored(), *series("correction", self.corrections)]

    @classmethod
    def restored(cls, block: Block, **common: Any) -> Self:
        return super().restored(block, corrections=block.series("correction"), **common)

    def _excess(self) -> Floats:
        design = self.basis.design(self.basis.times(self.timeline))
        return np.asarray(np.exp(np.clip(design @ self.coefficients, -300, 300)))

    def _log_share(self) -> float:
        share = 1 + float(self.corrections[-1]) / float(self._excess()[-1])
        return math.log(min(share, 1.0)) if share > 0 else -math.inf

"""A pattern of selected factors and a tail."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, frozen
from xlldf.notes import warning
from xlldf.patterns.block import Block, Row, series
from xlldf.patterns.bounds import extreme_projection
from xlldf.patterns.stepped import SteppedPattern
from xlldf.refusal import BadInput, NoFit
from xlldf.timeline import Timeline
from xlldf.triangles.averages import Averages


@dataclass(frozen=True, eq=False, kw_only=True)
class Selected(SteppedPattern):
    """A factor for each interval of the timeline, then a tail factor.

    Past the last age the tail runs off geometrically, at the rate at which the log of the factor
    to ultimate fell over the last interval, or by half each period if it did not fall.
    """

    FORM = "selected"

    curve: str = "selected"
    selections: Floats
    tail_factor: float | None = 1.0
    """None where the source of the factors had no tail to give."""

    def __post_init__(self) -> None:
        super().__post_init__()
        intervals = self.timeline.ages.size - 1
        if self.selections.shape != (intervals,):
            raise BadInput(f"{intervals + 1} ages need {intervals} factors between them.")
        for index in np.flatnonzero(~(np.isfinite(self.selections) & (self.selections > 0))):
            raise BadInput(
                f"The factor for {self.timeline.interval(int(index))} is "
                f"{self.selections[index]:g}, and must be above zero."
            )
        if self.tail_factor is not None and not 0 < self.tail_factor < math.inf:
            raise BadInput(f"The tail factor is {self.tail_factor:g}, and must be above zero.")

    @classmethod
    def of(cls, factors: ArrayLike, ages: ArrayLike | None = None, tail: float = 1.0) -> Self:
        """Factors between `ages`, which are 12, 24, ... months if not given."""
        selections = frozen(factors)
        timeline = Timeline.annual(selections.size + 1) if ages is None else Timeline.of(ages)
        return cls(timeline=timeline, selections=selections, tail_factor=tail)

    @classmethod
    def from_averages(cls, averages: Averages, tail: float = 1.0) -> Self:
        """A triangle's averages as a pattern. Refuses if an age has no usable factor."""
        timeline = averages.links.triangle.timeline
        for index, entry in enumerate(averages.entries()):
            if isinstance(entry, NoFit):
                raise entry
            if entry <= 0:
                raise NoFit(
                    f"The {averages.method} average for {timeline.interval(index)} is "
                    f"{entry:g}, and a pattern needs factors above zero."
                )
        fault = extreme_projection(averages.links.triangle, averages.factors, tail)
        return cls(
            curve=averages.method,
            timeline=timeline,
            selections=averages.factors,
            tail_factor=tail,
            notes=(
                *averages.notes,
                *[warning(f"{fault} Check the largest factors.")] * bool(fault),
            ),
            links=averages.links,
        )

    def log_factors(self, ages: Floats) -> Floats:
        logs = np.log(self.selections)
        log_tail = math.log(self.tail_factor or 1.0)
        falling = logs.size and log_tail * logs[-1] > 0
        rate = log_tail / (log_tail + logs[-1]) if falling else 0.5
        later = np.arange(ages.size - 1 - logs.size)
        return np.concatenate([logs, log_tail * (1 - rate) * rate**later])

    def log_growth(self, ages: Floats) -> Floats:
        if (ages > self.timeline.last * (1 + 1e-9)).any():
            self.log_limit()
        return super().log_growth(ages)

    def log_limit(self) -> float:
        if self.tail_factor is None:
            raise NoFit(
                f"The pattern has no tail after age {self.timeline.last:g}: its source refused "
                "one. Give a horizon in the formula that made the pattern, or select a tail."
            )
        # Added up in the order of `log_growth`, so that no tail comes back as exactly 1.
        return float(np.cumsum(np.log([1, *self.selections, self.tail_factor]))[-1])

    def notes_at(self, ages: ArrayLike) -> tuple[str, ...]:
        last, notes = self.timeline.last, super().notes_at(ages)
        if self.tail_factor == 1 or not (np.asarray(ages, dtype=np.float64) > last).any():
            return notes
        return (*notes, f"Past age {last:g} the tail is assumed to run off geometrically.")

    def stored(self) -> list[Row]:
        return [*series("factor", self.selections), ("tail", self.tail_factor)]

    @classmethod
    def restored(cls, block: Block, **common: Any) -> Self:
        return cls(selections=block.series("factor"), tail_factor=block.optional("tail"), **common)

"""The ages of a triangle or pattern, and what they mean in time."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import lt

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, frozen
from xlldf.refusal import BadInput

MOST_STEPS = 100_000
"""How many development periods past its last age a pattern will go."""

_LONGEST_RUN_OFF = 80
"""Years. Ages that count 1, 2, 3 beyond this are taken as months."""

_UNITS: dict[float, str] = {12: "months", 4: "quarters", 2: "half-years", 1: "years"}


def unit_name(per_year: float) -> str:
    """What periods are called of which a year has so many."""
    return _UNITS.get(per_year, f"periods of {12 / per_year:g} months")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Ages in the user's own unit, counted from the start of the origin period."""

    ages: Floats
    per_year: float
    """Units of age in a year: 12 when ages are months."""
    origin_length: float
    """Length of an origin period, in the unit of the ages."""

    def __post_init__(self) -> None:
        ages = self.ages.tolist() if self.ages.ndim == 1 else []
        if not ages or not all(map(math.isfinite, ages)):
            raise BadInput("Ages must be a row of numbers.")
        if not all(map(lt, [0, *ages], ages)):
            raise BadInput("Ages must be above zero and rise from one to the next.")
        if not (0 < self.per_year < math.inf and 0 < self.origin_length < math.inf):
            raise BadInput("Ages per year and the length of an origin must be above zero.")

    @classmethod
    def of(
        cls, ages: ArrayLike, per_year: float | None = None, origin_length: float | None = None
    ) -> "Timeline":
        """A timeline with what is not given inferred.

        Origins are one step of age long. Ages are months, unless they step by 1 or less.
        """
        ages = frozen(ages)
        if per_year is not None and origin_length is not None:
            return cls(ages, float(per_year), float(origin_length))
        step = cls(ages, 12.0, 12.0).step
        origin_length = step if origin_length is None else origin_length
        if per_year is None:
            if step == 1 and origin_length == 4:
                per_year = 4.0
            else:
                in_years = step <= 1 and origin_length <= 1 and ages[-1] <= _LONGEST_RUN_OFF
                per_year = 1.0 if in_years else 12.0
        return cls(ages, float(per_year), float(origin_length))

    @classmethod
    def annual(cls, count: int) -> "Timeline":
        """12, 24, ... months: the ages of data that come without labels."""
        return cls(frozen(12.0 * np.arange(1, count + 1)), 12.0, 12.0)

    @cached_property
    def step(self) -> float:
        """The length of the last interval, at which the ages are taken to go on."""
        return float(self.ages[-1] - (self.ages[-2] if self.ages.size > 1 else 0))

    @cached_property
    def is_even(self) -> bool:
        """Whether all intervals are equally long."""
        step = self.step
        return all(abs(b - a - step) <= 1e-6 * step for a, b in pairwise(self.ages.tolist()))

    @property
    def unit(self) -> str:
        """The name of the ages' unit, such as 'months'."""
        return unit_name(self.per_year)

    @cached_property
    def last(self) -> float:
        """The oldest age."""
        return float(self.ages[-1])

    def interval(self, index: int) -> str:
        """The name of an interval, such as '12-24'."""
        return f"{self.ages[index]:g}-{self.ages[index + 1]:g}"

    def intervals(self) -> list[str]:
        """The names of all intervals."""
        return [self.interval(index) for index in range(self.ages.size - 1)]

    def through(self, age: float) -> Floats:
        """The ages, continued in steps until they reach `age`."""
        steps = math.ceil(min((age - self.last) / self.step, MOST_STEPS + 1) - 1e-9)
        if steps > MOST_STEPS:
            raise BadInput(f"Age {age:g} is over {MOST_STEPS:,} periods past age {self.last:g}.")
        return np.concatenate([self.ages, self.last + self.step * np.arange(1, steps + 1)])

    def earned(self, ages: Floats) -> Floats:
        """The share of an origin's exposure that has been earned by each age."""
        return np.minimum(ages / self.origin_length, 1.0)

    def maturity(self, ages: Floats) -> Floats:
        """The time since the average accident date of the exposure earned by each age."""
        return ages - np.minimum(ages, self.origin_length) / 2

    def converted(self, ages: ArrayLike, source: "Timeline") -> Floats:
        """Ages in the unit of `source`, restated in this timeline's unit."""
        return np.asarray(ages, dtype=np.float64) * (self.per_year / source.per_year)

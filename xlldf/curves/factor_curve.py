"""The form that Korn's curves share: ln(LDF - 1) is a line or a spline in the log of age."""

import math
from dataclasses import dataclass
from functools import lru_cache
from string import ascii_uppercase
from typing import Any, Self

import numpy as np

from xlldf.arrays import Floats, Mask, divide, frozen
from xlldf.curves.power_tail import log_power_tail
from xlldf.curves.spline import NaturalSpline
from xlldf.patterns import Block, SteppedPattern
from xlldf.patterns.block import Row, series
from xlldf.refusal import BadInput, NoFit, one_of
from xlldf.timeline import Timeline

MOST_DF = 5


def check_df(df: int) -> None:
    """Refuses a spline that a development curve cannot have."""
    if not 1 <= df <= MOST_DF:
        raise BadInput(f"df must be from 1 to {MOST_DF}, not {df}.")


@dataclass(frozen=True)
class Basis:
    """What ln(LDF - 1) is linear in: 1 and ln t, or 1 and a spline in ln t.

    The time t of a factor is in years, at the `end` of its interval as Korn has it, or at its
    `start` as the CAS report does.
    """

    time: str = "end"
    spline: NaturalSpline | None = None

    @classmethod
    def over(cls, timeline: Timeline, fitted: Mask, df: int | None, time: str) -> "Basis":
        """A line if `df` is None, or else a spline with its knots on the fitted intervals."""
        line = cls(one_of("time", time, ("end", "start")))
        if not timeline.is_even:
            raise BadInput(
                "A curve through link ratios needs evenly spaced ages, because a longer interval "
                "has a larger factor. Leave out the columns that break the spacing."
            )
        if df is not None:
            check_df(df)
        if (count := np.count_nonzero(fitted)) <= (df or 1):
            raise NoFit(f"The curve needs factors at {(df or 1) + 1} ages, and has {count}.")
        if df is None:
            return line
        return cls(line.time, _spline(line.times(timeline)[fitted].tobytes(), df))

    @classmethod
    def restored(cls, block: Block, time: str = "end") -> "Basis":
        """The basis on a model block's knots."""
        knots = tuple(block.series("knot").tolist())
        if len(knots) > MOST_DF + 1:
            raise BadInput(f"The model has more than {MOST_DF + 1} knots.")
        return cls(one_of("time", time, ("end", "start")), NaturalSpline(knots) if knots else None)

    def coefficients(self, block: Block) -> Floats:
        """A model block's A, B, ..., one for each column."""
        if ascii_uppercase[self.size] in block:
            raise BadInput("The model has more coefficients than its knots allow.")
        return frozen([block.number(name) for name in ascii_uppercase[: self.size]])

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return 2 if self.spline is None else self.spline.df + 1

    @property
    def knots(self) -> tuple[float, ...]:
        """The spline's, in ln t. A line has none."""
        return self.spline.knots if self.spline else ()

    def times(self, timeline: Timeline, ages: Floats | None = None) -> Floats:
        """The t of each interval of the timeline, or between `ages` in its unit."""
        ages = timeline.ages if ages is None else ages
        return (ages[1:] if self.time == "end" else ages[:-1]) / timeline.per_year

    def design(self, t: Floats) -> Floats:
        """A row per time, a column per coefficient."""
        build = _design if t.size > _REMEMBERED_ROWS else _remembered_design
        return build(self.knots, np.asarray(t, dtype=np.float64).tobytes()).copy()

    def final_slope(self, coefficients: Floats) -> Floats:
        """The slope of ln(LDF - 1) against ln t past the last knot, for each row."""
        return np.asarray(coefficients @ _final_slopes(self.knots))

    def log_tail(self, coefficients: Floats, timeline: Timeline) -> Floats:
        """The log of the tail after the last age, for each row; infinite where it diverges.

        The knots must lie within the timeline, so that the tail is a power curve.
        """
        age = timeline.last + timeline.step if self.time == "end" else timeline.last
        log_first = coefficients @ self.design(np.array([age / timeline.per_year]))[0]
        return log_power_tail(log_first, self.final_slope(coefficients), age / timeline.step)


@lru_cache(maxsize=256)
def _spline(times: bytes, df: int) -> NaturalSpline:
    return NaturalSpline.over(np.log(np.frombuffer(times)), df)


def _design(knots: tuple[float, ...], times: bytes) -> Floats:
    log_t = np.log(np.frombuffer(times))
    return np.column_stack([np.ones(log_t.size), NaturalSpline(knots)(log_t) if knots else log_t])


_REMEMBERED_ROWS = 300
_remembered_design = lru_cache(maxsize=256)(_design)
"""A workbook's triangles share their ages, and each fit asks for several designs."""


@lru_cache(maxsize=256)
def _final_slopes(knots: tuple[float, ...]) -> Floats:
    """Each column's, past the last knot, where a natural spline is straight."""
    last = knots[-1] if knots else 0.0
    design = _design(knots, np.exp([last, last + 1]).tobytes())
    return frozen(design[1] - design[0])


@dataclass(frozen=True, eq=False, kw_only=True)
class FactorCurve(SteppedPattern):
    """ln(LDF - 1) = A + B ln t (Korn 2.1), or A + B s1(ln t) + C s2(ln t) + ... (Korn 2.3).

    A gamma fit also has CoV = exp(I + J t) / sqrt(loss) for a factor less 1.
    """

    FORM = "factor curve"

    basis: Basis
    coefficients: Floats
    cov: tuple[float, float] | None = None
    """I and J."""

    def __post_init__(self) -> None:
        super().__post_init__()
        spline, timeline = self.basis.spline, self.timeline
        if not timeline.is_even:
            raise BadInput("A curve through link ratios needs evenly spaced ages.")
        if spline and spline.knots[-1] > math.log(timeline.last / timeline.per_year) + 1e-9:
            raise BadInput("The curve's last knot lies beyond its last age.")

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters under Korn's names."""
        named = dict(zip(ascii_uppercase, self.coefficients.tolist(), strict=False))
        return named if self.cov is None else {**named, "I": self.cov[0], "J": self.cov[1]}

    def log_factors(self, ages: Floats) -> Floats:
        design = self.basis.design(self.basis.times(self.timeline, ages))
        return np.asarray(np.logaddexp(0, design @ self.coefficients))

    def log_tail(self) -> float:
        """The log of the tail after the last age; infinite if it diverges."""
        return float(self.basis.log_tail(self.coefficients, self.timeline))

    def log_limit(self) -> float:
        log_tail = self.log_tail()
        if math.isinf(log_tail):
            slope = float(self.basis.final_slope(self.coefficients))
            cause = "is not below -1" if slope >= -1 else "leaves the factors too large"
            raise NoFit(
                f"The tail after age {self.timeline.last:g} does not converge: the curve's final "
                f"log-log slope, {slope:.2f}, {cause}. Give horizon, the age at which "
                "development stops."
            )
        return float(self._log_by_age[-1]) + log_tail

    def covs(self) -> Floats | None:
        if self.cov is None or self.links is None:
            return None
        log_factor = self.cov[0] + self.cov[1] * self.basis.times(self.timeline)
        return divide(np.exp(np.minimum(log_factor, 300)), np.sqrt(np.maximum(self.links.loss, 0)))

    def stored(self) -> list[Row]:
        knots = series("knot", self.basis.knots)
        return [*self.parameters.items(), *knots, ("time", self.basis.time)]

    @classmethod
    def restored(cls, block: Block, **common: Any) -> Self:
        basis = Basis.restored(block, block.text("time"))
        return cls(
            basis=basis,
            coefficients=basis.coefficients(block),
            cov=(block.number("I"), block.number("J")) if "I" in block else None,
            **common,
        )

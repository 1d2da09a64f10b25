"""The one pattern type: the factor between any two ages, and to ultimate."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats
from xlldf.notes import Noted
from xlldf.patterns.block import Block, Row
from xlldf.refusal import BadInput, NoFit, Refusal
from xlldf.table import Entry, Table, attempt, or_na
from xlldf.timeline import Timeline
from xlldf.triangles.links import LinkRatios

_LARGEST_LOG = 230.0
"""A factor beyond e to this power, about 1e100, is refused as overflow."""


@dataclass(frozen=True)
class Fit:
    """How well a curve fits, and to what. Only like likelihoods on like data can be compared."""

    likelihood: str
    log_likelihood: float
    parameters: int
    observations: int
    data: str
    """The fingerprint of the pairs fitted."""
    first_stage: float | None = None
    """The likelihood's maximum, where a second stage then moved the curve off it."""
    scale: float | None = None
    """What a likelihood in money is divided by before any test, prior or covariance."""
    repaired: bool = field(default=False, compare=False)
    """Whether the method's usual estimate failed, and a sturdier one stands in. Not stored."""

    @property
    def maximum(self) -> float:
        """The likelihood's maximum, which is what tests and rankings compare."""
        return self.log_likelihood if self.first_stage is None else self.first_stage


@dataclass(frozen=True, eq=False, kw_only=True)
class Pattern(Noted, ABC):
    """A development pattern, in the ages of its timeline.

    A subclass is one mathematical form. It gives the log of the development since the first age
    and the limit of that, and says how its own fields are stored in a model block.
    """

    FORM: ClassVar[str]
    """The name under which model blocks store the subclass. It never changes."""
    FORMS: ClassVar[dict[str, type["Pattern"]]] = {}

    curve: str
    timeline: Timeline
    horizon: float | None = None
    """The age at which development stops."""
    fit: Fit | None = None
    notes: tuple[str, ...] = ()
    links: LinkRatios | None = field(default=None, repr=False)
    """The data behind a fresh fit. A model block does not store them."""

    def __init_subclass__(cls) -> None:
        if "FORM" in vars(cls):
            Pattern.FORMS[cls.FORM] = cls

    def __post_init__(self) -> None:
        if self.horizon is not None and not self.timeline.last <= self.horizon < math.inf:
            raise BadInput(
                f"horizon must be the last age, {self.timeline.last:g}, or later, in the same "
                f"unit. It is {self.horizon:g}."
            )

    @abstractmethod
    def log_growth(self, ages: Floats) -> Floats:
        """The log of the factor from the first age to each of a row of ages, with no horizon."""

    @abstractmethod
    def log_limit(self) -> float:
        """The limit of `log_growth`. Raises `NoFit` if there is none."""

    @abstractmethod
    def stored(self) -> list[Row]:
        """The subclass's own rows of a model block."""

    @classmethod
    @abstractmethod
    def restored(cls, block: Block, **common: Any) -> Self:
        """The pattern of a model block, given the fields that all patterns share."""

    def age_to_age(self, ages: ArrayLike, to_ages: ArrayLike | None = None) -> Floats:
        """The factors from `ages` to `to_ages`, or else over the next development period."""
        start = _valid(ages)
        end = start + self._period_after(start) if to_ages is None else _valid(to_ages)
        try:
            start, end = np.broadcast_arrays(start, end)
        except ValueError:
            raise BadInput("to_ages must be one age, or have the shape of ages.") from None
        if (backwards := end < start).any():
            raise BadInput(
                f"Age {start[backwards][0]:g} is later than the age to develop it to, "
                f"{end[backwards][0]:g}."
            )
        growth = self._log_developed(np.stack([start, end]))
        return _factors(growth[1] - growth[0])

    def to_ultimate(self, ages: ArrayLike) -> Floats:
        """The factors from `ages` to ultimate, or to the horizon if there is one."""
        return _factors(self._log_ultimate - self._log_developed(_valid(ages)))

    @cached_property
    def factors(self) -> Floats:
        """The factor over each interval of the timeline."""
        return _factors(self._log_by_age[1:] - self._log_by_age[:-1])

    @property
    def tail(self) -> float:
        """The factor from the last age to ultimate."""
        return float(_factors(self._log_ultimate - self._log_by_age[-1:])[0])

    def notes_at(self, ages: ArrayLike) -> tuple[str, ...]:
        """The notes, with any that apply only to factors at these ages."""
        first = self.timeline.ages[0]
        if not (np.asarray(ages, dtype=np.float64) < first * (1 - 1e-9)).any():
            return self.notes
        early = (
            f"The pattern has no factor before age {first:g}. Earlier ages are estimated from its "
            "first factors, assuming that losses occur evenly through the origin period. Their "
            "factors lead to the whole period's ultimate."
        )
        return (*self.notes, early)

    def with_notes(self, *notes: str) -> Self:
        """The same pattern with more notes. What it has already worked out, it keeps."""
        if not notes:
            return self
        noted = copy.copy(self)
        vars(noted)["notes"] = (*self.notes, *notes)
        return noted

    def covs(self) -> Floats | None:
        """The CoV of each interval's average factor less 1, if the fit models it."""
        return None

    def table(self) -> Table:
        """A row per interval and one for the tail, beside the data if there are any.

        A tail that does not exist leaves the factors before it in view.
        """
        ages = self.timeline.ages
        ultimate = attempt(lambda: _factors(self._log_ultimate - self._log_by_age).tolist())
        to_ultimate = [ultimate] * ages.size if isinstance(ultimate, Refusal) else ultimate
        columns: dict[str, list[Entry]] = {
            "From": [*ages[:-1].tolist(), "Tail"],
            "To": [*ages[1:].tolist(), self.horizon],
        }
        if self.links is not None:
            columns["Actual"] = [*map(or_na, self.links.volume_average.tolist()), None]
        name = "Factor" if self.links is None else "Fitted"
        columns[name] = [*self.factors.tolist(), to_ultimate[-1]]
        columns["To ultimate"] = to_ultimate
        if (covs := self.covs()) is not None:
            columns["CoV"] = [*map(or_na, covs.tolist()), None]
        return Table(list(zip(*columns.values(), strict=True)), list(columns), self.notes)

    @cached_property
    def _log_ultimate(self) -> float:
        if self.horizon is None:
            return self.log_limit()
        return float(self._log_developed(np.array(self.horizon)))

    @cached_property
    def _log_by_age(self) -> Floats:
        """At the timeline's own ages, which no horizon comes before."""
        return self.log_growth(self.timeline.ages)

    def _log_developed(self, ages: Floats) -> Floats:
        stopped = ages if self.horizon is None else np.minimum(ages, self.horizon)
        return self.log_growth(stopped.ravel()).reshape(ages.shape)

    def _period_after(self, ages: Floats) -> Floats:
        whole = self.timeline.ages
        lengths = np.append(np.diff(whole), self.timeline.step)
        return np.asarray(lengths[np.maximum(np.searchsorted(whole, ages + 1e-9) - 1, 0)])


def _valid(ages: ArrayLike) -> Floats:
    ages = np.asarray(ages, dtype=np.float64)
    if not (valid := np.isfinite(ages) & (ages > 0)).all():
        raise BadInput(f"Ages must be above zero, and one is {ages[~valid][0]:g}.")
    return ages


def _factors(logs: Floats) -> Floats:
    if np.count_nonzero(abs(logs) < _LARGEST_LOG) < logs.size:
        raise NoFit("The pattern's factors are too large to mean anything at these ages.")
    return np.exp(logs)

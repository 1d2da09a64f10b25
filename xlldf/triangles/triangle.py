"""A cumulative triangle: amounts by origin and age."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, Indices, Mask, frozen
from xlldf.notes import Noted
from xlldf.refusal import BadInput, listed
from xlldf.table import Entry, Table
from xlldf.timeline import Timeline
from xlldf.triangles.shape import MISSING_MARK, upper_left

if TYPE_CHECKING:
    import pandas as pd

Label = str | int


@dataclass(frozen=True, eq=False)
class PartPeriod:
    """A latest diagonal that falls between the triangle's ages: an amount and age per origin.

    It gives no link ratios, but reserves are projected from it. NaN marks an origin without one.
    """

    amounts: Floats
    ages: Floats


@dataclass(frozen=True, eq=False, init=False)
class Triangle(Noted):
    """Cumulative amounts, a row per origin from the oldest, with NaN where not observed.

    Without `ages` they are 12, 24, ... months. The length of an origin is read from the slope of
    the latest diagonal, and origins follow one another without gaps unless `starts` says otherwise.
    """

    values: Floats
    origins: tuple[Label, ...]
    ages: Floats
    per_year: float
    origin_length: float
    starts: Floats
    """When each origin begins, in units of age. A cell is evaluated at its start plus its age."""
    part_period: PartPeriod | None
    rearranged: bool
    """Whether rows or columns lie otherwise than in the user's range."""
    notes: tuple[str, ...]

    def __init__(
        self,
        values: ArrayLike,
        origins: Sequence[Label] | None = None,
        ages: ArrayLike | None = None,
        *,
        per_year: float | None = None,
        origin_length: float | None = None,
        starts: ArrayLike | None = None,
        part_period: PartPeriod | None = None,
        rearranged: bool = False,
        notes: Iterable[str] = (),
    ) -> None:
        values = _amounts(values)
        rows, columns = values.shape
        origins = tuple(range(1, rows + 1) if origins is None else map(_label, origins))
        ages = Timeline.annual(columns).ages if ages is None else frozen(ages)
        if (len(origins), *ages.shape) != values.shape:
            raise BadInput(f"{rows} rows by {columns} columns need as many origins and ages.")
        if origin_length is None:
            origin_length = _diagonal_step(values, ages)
        timeline = Timeline.of(ages, per_year, origin_length)
        vars(self).update(
            values=values,
            origins=origins,
            ages=timeline.ages,
            _timeline=timeline,
            per_year=timeline.per_year,
            origin_length=timeline.origin_length,
            starts=frozen(timeline.origin_length * np.arange(rows) if starts is None else starts),
            part_period=part_period,
            rearranged=rearranged,
            notes=tuple(notes),
        )

    @property
    def timeline(self) -> Timeline:
        """The ages and their unit."""
        timeline: Timeline = vars(self)["_timeline"]
        return timeline

    @cached_property
    def observed(self) -> Mask:
        """Which cells hold an amount."""
        return ~np.isnan(self.values)

    @cached_property
    def diagonals(self) -> Indices:
        """For each cell, how many evaluations before the latest it lies: 0 on the latest."""
        evaluated = np.round((self.starts[:, None] + self.ages) / self.timeline.step, 4)
        evaluations = np.unique(evaluated[self.observed])
        return np.asarray(evaluations.size - 1 - np.searchsorted(evaluations, evaluated))

    @cached_property
    def last_columns(self) -> Indices:
        """The column of each origin's last amount."""
        return _last_columns(self.values)

    @property
    def latest(self) -> Floats:
        """Each origin's latest amount; NaN for an origin with none."""
        whole = self.values[np.arange(len(self.origins)), self.last_columns]
        part = self.part_period
        return whole if part is None else np.where(np.isnan(part.amounts), whole, part.amounts)

    @property
    def latest_ages(self) -> Floats:
        """The age of each origin's latest amount."""
        whole = self.ages[self.last_columns]
        part = self.part_period
        return whole if part is None else np.where(np.isnan(part.amounts), whole, part.ages)

    @property
    def increments(self) -> Floats:
        """The change in each period; NaN where it or the period before is not observed."""
        return np.diff(self.values, axis=1, prepend=0.0)

    def with_values(self, values: ArrayLike) -> "Triangle":
        """Other amounts on the same origins and whole ages."""
        return replace(self, values=frozen(values), part_period=None)

    def without_diagonals(self, count: int) -> "Triangle":
        """The triangle as it stood `count` evaluations ago, on the same origins and ages."""
        return self.with_values(np.where(self.diagonals >= count, self.values, np.nan))

    def where(self, cells: Mask) -> str:
        """Names the marked cells for a message: 'origin 2003 at age 36 and ...'."""
        rows, columns = np.nonzero(cells)
        return listed(
            (
                f"origin {self.origins[row]} at age {self.ages[column]:g}"
                for row, column in zip(rows, columns, strict=True)
            ),
            most=2,
        )

    def table(self) -> Table:
        """The triangle with its labels, in the form that reads back as the same triangle.

        A part period has columns of its own. The corner names the unit, if the ages do not show it.
        """
        cells = np.where(self.observed, self.values.astype(object), np.array(None))
        holes = ~self.observed & (self.diagonals >= 0) & ~upper_left(self.observed)
        cells[holes & self.observed.any(axis=1, keepdims=True)] = MISSING_MARK
        ages = self.ages
        if part := self.part_period:
            has = ~np.isnan(part.amounts)
            ages = np.union1d(ages, part.ages[has])
            whole, cells = cells, np.full((len(cells), ages.size), None)
            cells[:, np.searchsorted(ages, self.ages)] = whole
            cells[has, np.searchsorted(ages, part.ages[has])] = part.amounts[has]
        rows: list[list[Entry]] = [
            [origin, *row] for origin, row in zip(self.origins, cells.tolist(), strict=True)
        ]
        plain = Timeline.of(ages, None, self.origin_length).per_year == self.per_year
        corner = "Origin" if plain else f"Origin (ages in {self.timeline.unit})"
        return Table(rows, [corner, *ages.tolist()], self.notes)

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with origins as its index and ages as its columns."""
        frame = self.table().to_frame()
        frame = frame.set_index(frame.columns[0])
        return frame.where(frame != MISSING_MARK).astype(float)


def _label(origin: Any) -> Label:
    """A year is a whole number, also if it comes as 2023.0."""
    label: Label = int(origin) if isinstance(origin, float) and origin.is_integer() else origin
    return label


def _amounts(values: ArrayLike) -> Floats:
    try:
        amounts = frozen(values)
    except (TypeError, ValueError):
        raise BadInput("A triangle needs rows of equal length that hold only numbers.") from None
    if amounts.ndim != 2 or np.count_nonzero(np.isnan(amounts)) == amounts.size:
        raise BadInput("A triangle needs rows and columns, and at least one amount.")
    if np.count_nonzero(np.isinf(amounts)):
        raise BadInput("A triangle's amounts must be finite.")
    return amounts


def _last_columns(values: Floats) -> Indices:
    return np.asarray(values.shape[1] - 1 - np.isnan(values[:, ::-1]).argmin(axis=1))


def _diagonal_step(values: Floats, ages: Floats) -> float | None:
    """How much younger each origin usually is than the one before, if the diagonal shows it."""
    latest = np.unique(ages[_last_columns(values)])
    gaps = np.sort(np.diff(latest))
    return float(gaps[(gaps.size - 1) // 2]) if gaps.size else None

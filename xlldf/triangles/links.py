"""Link ratios, and the choice of which of them count."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np

from xlldf.arrays import Floats, Mask, divide
from xlldf.cells import Grid
from xlldf.docstrings import documented
from xlldf.notes import Noted
from xlldf.refusal import BadInput, counted, listed
from xlldf.table import Entry, Table
from xlldf.triangles.diagonals import diagonal_names, of_origins, on_diagonals
from xlldf.triangles.include import read_include
from xlldf.triangles.triangle import Triangle


class Selection(TypedDict, total=False):
    """The keywords of `link_ratios`, which every average and curve passes on."""

    last: int | None
    fit_from: float | None
    fit_to: float | None
    exclude_high_low: bool
    exclude_diagonals: Sequence[object] | str | int | None
    include: Grid | Floats | Mask | None
    exclude_origins: Sequence[object] | str | int | None
    exclude_above: float | None
    exclude_below: float | None
    last_factors: int | None
    exclude_high: int | None
    exclude_low: int | None


_BY_SIZE = ("exclude_high_low", "exclude_high", "exclude_low")


def drops_extremes(selection: Mapping[str, object]) -> bool:
    """Whether link ratios are left out for being high or low, which understates their scatter.

    Args:
        selection: Keywords of `link_ratios`.
    """
    bounded = any(selection.get(name) is not None for name in ("exclude_above", "exclude_below"))
    return bounded or any(map(selection.get, _BY_SIZE))


def looks_like_factors(row: Floats) -> bool:
    """Whether a line of numbers falls towards 1, or lies just under it, as no amounts would."""
    known = row[~np.isnan(row)]
    if known.size < 2 or known.min() < 0.5 or not 0.8 < known[-1] < 10:
        return False
    if known.size == 2:
        return bool(known[1] < 0.8 * known[0])
    return bool(known[0] > known[-1] or (known.min() > 0.8 and known.max() <= 1))


@dataclass(frozen=True, eq=False)
class LinkRatios(Noted):
    """Pairs of consecutive amounts, a row per origin and a column per interval."""

    triangle: Triangle
    kept: Mask
    """The pairs that are observed and not excluded."""
    fitted_ages: Mask
    """The intervals that a curve is fitted to."""
    notes: tuple[str, ...]
    kept_first: Mask
    """The origins whose amount at the first age counts, in a fit to the increments."""

    @property
    def before(self) -> Floats:
        """The amount at the start of each interval."""
        return self.triangle.values[:, :-1]

    @property
    def after(self) -> Floats:
        """The amount at the end of each interval."""
        return self.triangle.values[:, 1:]

    @cached_property
    def used(self) -> Mask:
        """The pairs that a curve is fitted to."""
        return self.kept & self.fitted_ages

    @cached_property
    def ratios(self) -> Floats:
        """Every link ratio, kept or not; NaN where unobserved or from zero."""
        return divide(self.after, self.before)

    @cached_property
    def loss(self) -> Floats:
        """The total of the kept amounts at the start of each interval."""
        return np.asarray(self.before.sum(axis=0, where=self.kept))

    @cached_property
    def development(self) -> Floats:
        """The total change of the kept pairs over each interval."""
        return np.asarray((self.after - self.before).sum(axis=0, where=self.kept))

    @cached_property
    def volume_average(self) -> Floats:
        """The volume-weighted factor of each interval; NaN where its losses total zero."""
        return 1 + divide(self.development, self.loss)

    @cached_property
    def with_losses(self) -> Mask:
        """The fitted intervals whose losses total more than zero: those that shape a curve."""
        return self.fitted_ages & (self.loss > 0)

    def fingerprint(self) -> str:
        """A short name for the data fitted, equal only for fits to the same pairs."""
        pairs = np.where(self.used, [self.before, self.after], 0.0) + 0.0
        return "data-" + hashlib.blake2s(pairs.tobytes(), digest_size=6).hexdigest()

    def intervals(self, chosen: Mask) -> list[str]:
        """The names of the marked intervals."""
        return [self.triangle.timeline.interval(index) for index in chosen.nonzero()[0].tolist()]

    def table(self) -> Table:
        """The kept link ratios with their labels; 'n/a' for a pair that starts from zero."""
        shown = self.ratios.astype(object)
        shown[self.before == 0] = "n/a"
        shown[~self.kept] = None
        rows: list[list[Entry]] = [
            [origin, *row] for origin, row in zip(self.triangle.origins, shown, strict=True)
        ]
        return Table(rows, ["Origin", *self.triangle.timeline.intervals()], self.notes)


@documented
def link_ratios(
    triangle: Triangle,
    *,
    last: int | None = None,
    fit_from: float | None = None,
    fit_to: float | None = None,
    exclude_high_low: bool = False,
    exclude_diagonals: Sequence[object] | str | int | None = None,
    include: Grid | Floats | Mask | None = None,
    exclude_origins: Sequence[object] | str | int | None = None,
    exclude_above: float | None = None,
    exclude_below: float | None = None,
    last_factors: int | None = None,
    exclude_high: int | None = None,
    exclude_low: int | None = None,
) -> LinkRatios:
    """The triangle's link ratios, with those chosen that count.

    Factors are left out by place and by bounds first. Then come `last_factors`, and last of all
    the highest and lowest of those that remain.

    Args:
        exclude_diagonals: Leave out the factors that end at these evaluations: years, quarters or
            dates, or where origins are not dated, the origin that is newest at each.
        include: A grid like the link ratios, with 0 for each to leave out.

    Example:
        >>> from xlldf import sample
        >>> link_ratios(sample("paid"), last_factors=5, exclude_high=1).kept.sum(axis=0).tolist()
        [4, 4, 4, 4, 4, 3, 2, 1, 1]
    """
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    kept = triangle.observed[:, :-1] & triangle.observed[:, 1:]
    first, notes = triangle.observed[:, 0].copy(), list(triangle.notes)
    if not np.count_nonzero(kept):
        raise BadInput("There are no link ratios: no origin has amounts at two consecutive ages.")
    if len(triangle.values) == 1 and looks_like_factors(triangle.values[0]):
        raise BadInput(
            "This row looks like factors, and a triangle of amounts is needed here. To fit a curve "
            "to selected factors, use LDF_FIT."
        )
    if last is not None:
        if last < 1:
            raise BadInput(f"last must be 1 or more diagonals, not {last}.")
        kept &= triangle.diagonals[:, 1:] < last
        first &= triangle.diagonals[:, 0] < last
    if names := diagonal_names(exclude_diagonals):
        kept &= ~on_diagonals(triangle, names)
        notes.append(f"Excluded: the factors that end in {listed(names)}.")
    if names := diagonal_names(exclude_origins):
        named = of_origins(triangle, names)
        kept &= ~named[:, None]
        first &= ~named
        notes.append(f"Excluded: the factors of {listed(names)}.")
    if include is not None:
        excluded = kept & ~read_include(include, triangle)
        kept &= ~excluded
        if excluded.any():
            notes.append(f"Excluded: the factor from {triangle.where(excluded)}.")
    if exclude_above is not None or exclude_below is not None:
        outside = kept & _outside(divide(after, before), exclude_below, exclude_above)
        kept &= ~outside
        if count := int(outside.sum()):
            notes.append(
                f"Excluded: {counted(count, 'factor')} outside the bounds, from "
                f"{triangle.where(outside)}."
            )
    if last_factors is not None:
        kept, first = _latest(kept, last_factors), _latest(first, last_factors)
    highest = int(exclude_high_low) if exclude_high is None else exclude_high
    lowest = int(exclude_high_low) if exclude_low is None else exclude_low
    if highest or lowest:
        kept &= ~_extremes(np.where(kept, divide(after, before), np.nan), highest, lowest)
    if np.count_nonzero(kept & (before <= 0)):
        notes += _start_notes(triangle, kept & (before == 0), kept & (before < 0))
    return LinkRatios(triangle, kept, _fitted_ages(triangle, fit_from, fit_to), tuple(notes), first)


def _start_notes(triangle: Triangle, from_zero: Mask, negative: Mask) -> Iterator[str]:
    if from_zero.any():
        yield (
            f"No link ratio from zero: {triangle.where(from_zero)}. "
            "The development still counts in volume-weighted totals."
        )
    if negative.any():
        yield f"A link ratio starts from a negative amount: {triangle.where(negative)}."


def _outside(ratios: Floats, low: float | None, high: float | None) -> Mask:
    """The ratios beyond either bound, by more than the rounding of a division."""
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    if not low <= high:
        raise BadInput(
            f"exclude_below is {low:g} and exclude_above is {high:g}, which leaves no factor. "
            "Give the lower bound as exclude_below."
        )
    return (ratios < low - 1e-12) | (ratios > high + 1e-12)


def _latest(kept: Mask, count: int) -> Mask:
    """The last so many marks of each column."""
    if count < 1:
        raise BadInput(f"last_factors must be 1 or more, not {count}.")
    return kept & (np.cumsum(kept[::-1], axis=0)[::-1] <= count)


def _extremes(ratios: Floats, highest: int, lowest: int) -> Mask:
    """So many highest and lowest ratios of each column that has more. Ties go by origin."""
    if min(highest, lowest) < 0:
        raise BadInput("exclude_high and exclude_low count factors, so they cannot be negative.")
    counts = (~np.isnan(ratios)).sum(axis=0)
    ranks = np.argsort(ratios, axis=0, kind="stable").argsort(axis=0)
    extreme = (ranks < lowest) | (ranks >= counts - highest)
    return np.asarray(extreme & (ranks < counts) & (counts > highest + lowest))


def _fitted_ages(triangle: Triangle, fit_from: float | None, fit_to: float | None) -> Mask:
    starts = triangle.ages[:-1]
    if fit_from is None and fit_to is None:
        return np.ones(starts.size, dtype=bool)
    low = -np.inf if fit_from is None else fit_from - 1e-9
    high = np.inf if fit_to is None else fit_to + 1e-9
    chosen = (starts >= low) & (starts <= high)
    if not chosen.any():
        raise BadInput(
            "No factor starts between fit_from and fit_to. "
            f"The factors start at ages {starts[0]:g} to {starts[-1]:g}."
        )
    return chosen

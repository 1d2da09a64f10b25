"""A short cut for the usual grid, which formulas read at every recalculation."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from xlldf.arrays import Floats
from xlldf.cells import Grid, is_error, number
from xlldf.table import attempt
from xlldf.timeline import Timeline
from xlldf.triangles.periods import Periods, periods_of
from xlldf.triangles.reading import plausibility
from xlldf.triangles.reading.ages import unlabelled_note
from xlldf.triangles.reading.origins import label_of
from xlldf.triangles.reading.words import (
    age_of,
    is_label,
    is_prior,
    is_working,
    series,
    stated_unit,
)
from xlldf.triangles.triangle import Label, Triangle

_SIZES = range(6, 61)
_MOST_LINES = 200
_NUMBER = {float, int}
_TEXT_OR_NUMBER = {*_NUMBER, str, NoneType}


class _Labels(NamedTuple):
    origins: Sequence[Label]
    step: int
    """From one age to the next, which is also the length of an origin."""
    per_year: int
    notes: tuple[str, ...] = ()


def plain_triangle(rows: Grid, notes: list[str]) -> Triangle | None:
    """What the full reader gives, if the grid leaves nothing to work out; otherwise None.

    That is positive amounts with a blank future: a bare square, or else with consecutive origins
    down the side and an age for each period across the top. It may have a title and blank margins.
    """
    if not 0 < len(rows) <= _MOST_LINES or {len(row) for row in rows} != {len(rows[0])}:
        return None
    rows = _without_margins(rows) if len(rows[0]) <= _MOST_LINES else []
    if len(rows) not in _SIZES or len(rows[0]) not in _SIZES:
        return None
    if isinstance(rows[0][0], float | int):
        return _bare(rows, notes)
    if _is_blank(rows[0][1:]) and _is_caption(rows[0][0]):
        rows = rows[1 + _is_blank(rows[1]) :]
    return _labelled(rows, notes)


def _bare(rows: Grid, notes: list[str]) -> Triangle | None:
    size, side = len(rows), [row[0] for row in rows]
    values = _amounts(rows) if len(rows[0]) == size else None
    if values is None or any(map(series, (side, side[1:], rows[0], rows[0][1:]))):
        return None
    plausibility.check_facing(values)
    timeline = Timeline.annual(size)
    notes = [*notes, unlabelled_note(timeline, has_origins=False)]
    return Triangle(values, None, timeline.ages, per_year=12, origin_length=12, notes=notes)


def _labelled(rows: Grid, notes: list[str]) -> Triangle | None:
    top, *body = rows
    side = [row[0] for row in body]
    if not _TEXT_OR_NUMBER.issuperset(map(type, [*top, *side])):
        return None
    labels = _labels(tuple(top), tuple(side))
    if labels is None or (values := _amounts([row[1:] for row in body])) is None:
        return None
    return Triangle(
        values,
        labels.origins,
        [labels.step * count for count in range(1, len(top))],
        per_year=labels.per_year,
        origin_length=labels.step,
        notes=[*notes, *labels.notes],
    )


@lru_cache(maxsize=256)
def _labels(top: tuple[object, ...], side: tuple[object, ...]) -> _Labels | None:
    """Remembered, as a workbook's triangles share their labels, and an edit leaves them alone."""
    corner, *headings = top
    if not _is_caption(corner) or not (consecutive := _consecutive(side)):
        return None
    origins, months = consecutive
    read, counts = [age_of(heading) for heading in headings], range(1, len(headings) + 1)
    if any(read == [(months * count, unit) for count in counts] for unit in (None, 1)):
        return _Labels(origins, step=months, per_year=12)
    if months == 12 and origins[0] != 1 and read == [(count, None) for count in counts]:
        return _Labels(origins, 1, 1, ("Ages are taken as years. If not so, set age_unit.",))
    return None


def _amounts(rows: Grid) -> Floats | None:
    """The newest origin has one amount, and each older one has one more, up to the last age."""
    height, width = len(rows), len(rows[0])
    values: list[list[Any]] = [[*row[: height - index]] for index, row in enumerate(rows)]
    amounts = list(chain.from_iterable(values))
    future = [cell for index, row in enumerate(rows) for cell in row[height - index :]]
    if width > height or not _is_blank(future) or not _NUMBER.issuperset(map(type, amounts)):
        return None
    if not all(0.0 < amount < 1e99 for amount in amounts):
        return None
    only_rise = values == list(map(sorted, values))
    grid = np.array([row + [math.nan] * (width - len(row)) for row in values], dtype=np.float64)
    return grid if only_rise or not plausibility.looks_incremental(grid) else None


def _consecutive(side: Sequence[object]) -> tuple[Sequence[Label], int] | None:
    """The origins and their length in months, if they run by years or quarters, or from 1."""
    first = number(side[0])
    if first is not None and (first == 1 or 1900 < first < 2100):
        numbered = range(int(first), int(first) + len(side))
        return (numbered, 12) if list(map(number, side)) == list(numbered) else None
    if not all(isinstance(cell, str) and not is_prior(cell) for cell in side):
        return None
    periods = attempt(lambda: periods_of(side, None))
    if not isinstance(periods, Periods) or periods.are_days or periods.notes:
        return None
    if periods.length not in (3, 12) or set(np.diff(periods.starts).tolist()) != {periods.length}:
        return None
    return [label_of(cell) for cell in side], periods.length


def _is_caption(cell: object) -> bool:
    """Whether a corner or a title is blank, or words that do not bear on how the grid is read."""
    return _says_nothing(cell) if isinstance(cell, str) else cell is None


@lru_cache(maxsize=256)
def _says_nothing(words: str) -> bool:
    return not any(test(words) for test in (is_label, is_prior, is_working, stated_unit, is_error))


def _without_margins(rows: Grid) -> Grid:
    rows = _without_blank_ends(rows)
    columns = list(zip(*rows, strict=True))
    filled = _without_blank_ends(columns)
    return rows if len(filled) == len(columns) else list(zip(*filled, strict=True))


def _without_blank_ends(lines: Grid) -> Grid:
    start, stop = 0, len(lines)
    while start < stop and _is_blank(lines[start]):
        start += 1
    while start < stop and _is_blank(lines[stop - 1]):
        stop -= 1
    return lines[start:stop]


def _is_blank(cells: Sequence[object]) -> bool:
    return cells.count(None) + cells.count("") == len(cells)

"""One triangle, from whatever holds it."""

from itertools import compress
from typing import Unpack

import numpy as np

from xlldf.docstrings import documented
from xlldf.notes import warning
from xlldf.refusal import BadInput, listed
from xlldf.sharing import shared
from xlldf.triangles.reading.addresses import located
from xlldf.triangles.reading.block import Layout
from xlldf.triangles.reading.columns import Coded, Columns
from xlldf.triangles.reading.grid import grid_layout, sheet_of
from xlldf.triangles.reading.long import Records, pivoted, records_of, unlabelled
from xlldf.triangles.reading.measure_names import measure_of
from xlldf.triangles.reading.observed import stack_of
from xlldf.triangles.reading.origins import timed
from xlldf.triangles.reading.plain import plain_triangle
from xlldf.triangles.reading.sources import rows_of
from xlldf.triangles.reading.tables import stacked_measures, table_in
from xlldf.triangles.reading.zeros import ends_early
from xlldf.triangles.settings import MOST_CELLS, Reading, checked
from xlldf.triangles.triangle import Triangle


@documented
@shared
@located
def read_triangle(data: object, **reading: Unpack[Reading]) -> Triangle:
    """The cumulative triangle in a grid, a long table, a DataFrame or a chainladder Triangle.

    What had to be inferred is in its notes. What cannot be is refused, and the refusal names the
    keyword that settles it.

    Args:
        data: Rows of cells, a DataFrame or a chainladder Triangle.

    Example:
        >>> triangle = read_triangle([["Year", 12, 24], [2022, 400, 600], [2023, 500, None]])
        >>> triangle.origins, triangle.latest.tolist()
        ((2022, 2023), [600.0, 500.0])
    """
    reading = checked(reading)
    if reading.get("measure") == "premium":
        raise BadInput(
            'Premium is not a triangle. LDF_TRIANGLE(table, "measure=premium") lists it.'
        )
    if isinstance(data, Triangle):
        if not reading:
            return data
        shown = data.table()
        data = [shown.header, *shown.rows]
    notes: list[str] = []
    rows = rows_of(data, reading, notes)
    if not reading and (plain := plain_triangle(rows, notes)):
        return plain
    if table := table_in(rows, reading, notes):
        return triangle_of(table, reading, notes)
    try:
        layout = grid_layout(sheet_of(rows, reading, notes), reading, notes)
    except BadInput:
        if "measure" in reading or not (table := stacked_measures(rows, reading, [])):
            raise
        names = table.coded(0).entries
        raise BadInput(
            f"There are triangles of {listed(repr(name[:30]) for name in names)}. Choose one, as "
            f"with measure={next(filter(None, map(measure_of, names)), 'paid')}."
        ) from None
    return _laid_out(layout, reading, notes)


def triangle_of(table: Columns, reading: Reading, notes: list[str]) -> Triangle:
    """The triangle of a long table, with its segments summed."""
    return _laid_out(_summed(table, reading, notes), reading, notes)


def _laid_out(layout: Layout, reading: Reading, notes: list[str]) -> Triangle:
    stack = stack_of(layout, reading)
    if stack.faults:
        raise stack.faults[0]
    return stack.triangle(stack.values[0], list(dict.fromkeys(notes)))


def _summed(table: Columns, reading: Reading, notes: list[str]) -> Layout:
    records = records_of(table, reading, notes)
    records = records[~records.idle]
    together = np.zeros(records.rows.size, dtype=np.intp)
    for refusal in unlabelled(records, together).values():
        raise refusal
    layout = pivoted(records, together, reading, notes)
    for column in table.named(reading.get("segment_columns")) or table.like(
        "segment", records.used
    ):
        _check_segments(records, column, layout, reading)
    return layout


def _warn_of_early_ends(
    records: Records, segments: Coded, layout: Layout, reading: Reading
) -> None:
    time = timed(pivoted(records, segments.codes, {**reading, "repeated_rows": "sum"}, []), reading)
    when, amounts = time.evaluations, time.amounts
    latest = np.full(len(segments.entries), (when * amounts.nonzero).max())
    if (early := ends_early(when, amounts.nonzero, amounts.numeric, latest)).any():
        names = listed(name[:30] for name in compress(segments.entries, early))
        layout.notes.append(
            warning(
                f"The rows of {names} stop before the others', so the total lacks their "
                "later payments."
            )
        )


def _check_segments(records: Records, column: int, layout: Layout, reading: Reading) -> None:
    """Cumulative segments can be added up only if none drops out while the others go on."""
    segments, heading = records.column(column), records.table.headings[column][:30]
    if len(segments.entries) == 1:
        return
    names = listed((entry[:20] for entry in segments.entries), most=2)
    layout.notes.append(f"The triangle is the total of '{heading}' {names}. Choose with where.")
    if reading.get("incremental"):
        if len(segments.entries) * layout.amounts.values.size <= MOST_CELLS // 10:
            _warn_of_early_ends(records, segments, layout, reading)
        return
    position = {age: index for index, age in enumerate(layout.headings or [])}
    ages = np.array([position[age] for age in records.ages.entries])[records.ages.codes]
    has = records.amounts.numeric
    origins, ages = records.origins.codes[has], ages[has]
    pairs, pair = np.unique(
        segments.codes[has] * layout.amounts.shape[1] + origins, return_inverse=True
    )
    cells = np.unique(pair * len(position) + ages)
    first = cells[np.unique(cells // len(position), return_index=True)[1]] % len(position)
    onward = layout.amounts.nonzero[0, :, ::-1].cumsum(axis=1)[:, ::-1]
    segment, origin = np.divmod(pairs, layout.amounts.shape[1])
    short = np.bincount(cells // len(position)) < onward[origin, first]
    if short.any():
        name, origin = segments.entries[segment[short][0]][:30], origin[short][0]
        raise BadInput(
            f"{heading} {name} lacks amounts for origin {records.origins.entries[origin]} that "
            f"others have, so they cannot be summed. Choose one with where={heading}: {name}."
        )

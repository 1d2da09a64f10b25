"""Reserves from any pattern, how they run off, and Mack's standard errors.

Args:
    premium: Premium or exposure for each origin, alone or beside the origins' labels.
    pattern: A model, selected factors, or a row of factors for each origin as LDF_LAYER_YEARS
        gives. The volume averages, with no tail, by default.
    on_level: For Cape Cod, the factor that brings each origin's premium to today's rates.
"""

from udfs.arguments import read_integer, read_number, read_text
from udfs.declaration import worksheet
from udfs.functions.tail_options import DECAY
from udfs.options import DETAIL, EXCLUSIONS, Option, Options, read_list, take
from udfs.reading_options import SEGMENT_READING
from xlldf import BadInput, Pattern, Table, Triangle, read_triangle
from xlldf.cells import Grid
from xlldf.ranges import mack
from xlldf.reserves import (
    Reserves,
    actual_against_expected,
    cash_flow,
    completed,
    reserves,
    segment_reserves,
)
from xlldf.reserves.pattern_rows import is_by_segment, read_patterns

METHOD = Option("method", read_text)
LOSS_RATIO = Option("loss_ratio", read_list)
TREND = Option("trend", read_number)
PERIODS = Option("periods", read_integer)
PERCENTILES = Option("percentiles", read_list, "The percentiles to show, such as 75, 95, 99.5.")
LAST_SIGMA = Option("last_sigma", read_text)
DISCOUNT_RATE = Option("discount_rate", read_number, "A yearly rate to discount at, such as 4%.")
TAIL = Option("tail", read_number)
TAIL_SIGMA = Option("tail_sigma", read_number)
TAIL_ERROR = Option("tail_error", read_number)
_PROJECTION = (METHOD, LOSS_RATIO, *EXCLUSIONS, DECAY, TREND)


@worksheet(*_PROJECTION, DETAIL, *SEGMENT_READING)
def LDF_RESERVES(
    triangle: Grid,
    pattern: Grid | None = None,
    premium: Grid | None = None,
    *,
    options: Options,
    on_level: Grid | None = None,
) -> Table:
    """Ultimates and reserves by origin, from any pattern at each origin's own latest age.

    The method is the chain ladder. With premium it is Cape Cod, and with `loss_ratio` too it is
    Bornhuetter-Ferguson, unless `method` says otherwise. `detail` adds the ages and loss ratios.

    With a table of segments, and LDF_PORTFOLIO's result as the pattern, there is a row for each
    segment, or with `detail` for each segment and origin. Its tails count if that result shows
    them (`detail=TRUE`). A `method` that needs premium takes it from the table.

    Args:
        triangle: Cumulative amounts, with or without their labels; or a table of segments.

    Example:
        =LDF_RESERVES(paid)
        =LDF_RESERVES(paid, model, premium, "method=Benktander; loss_ratio=0.7")
        =LDF_RESERVES(paid, model, premium, "decay=0.75; trend=3%")
    """
    detail, reading = options.pop("detail", False), take(options, SEGMENT_READING)
    if pattern is not None and is_by_segment(pattern):
        if premium is not None or on_level is not None:
            raise BadInput("For segments, put on-level premium in the table, and name a method.")
        return segment_reserves(triangle, pattern, reading, detail=detail, **options)
    if "segment_columns" in reading:
        raise BadInput("For reserves by segment, give LDF_PORTFOLIO's result as the pattern.")
    amounts = read_triangle(triangle, **reading)
    return _reserves(amounts, pattern, premium, on_level, options).table(detail)


@worksheet(*_PROJECTION)
def LDF_COMPLETED(
    triangle: Triangle,
    pattern: Grid | None = None,
    premium: Grid | None = None,
    *,
    options: Options,
    on_level: Grid | None = None,
) -> Table:
    """The triangle with its future filled in as LDF_RESERVES projects it, and the ultimates.

    Example:
        =LDF_COMPLETED(paid, model)
    """
    return completed(_reserves(triangle, pattern, premium, on_level, options))


@worksheet(*_PROJECTION, PERIODS, DISCOUNT_RATE)
def LDF_CASH_FLOW(
    triangle: Triangle,
    pattern: Grid | None = None,
    premium: Grid | None = None,
    *,
    options: Options,
    yield_curve: Grid | None = None,
    ultimates: Grid | None = None,
    on_level: Grid | None = None,
) -> Table:
    """The reserves of LDF_RESERVES by future calendar period: on a paid triangle, the payments.

    `discount_rate` or a yield curve adds a column and a row headed Discounted: present values at
    the valuation date, with each period's payments at its middle.

    Args:
        yield_curve: Yearly spot rates for 1, 2, ... years, or terms in years beside their rates.
        ultimates: Your selected ultimates by origin. The pattern then gives only their timing.

    Example:
        =LDF_CASH_FLOW(paid, model, , "periods=15")
        =LDF_CASH_FLOW(paid, model, , "discount_rate=4%")
    """
    periods, rate = options.pop("periods", None), options.pop("discount_rate", None)
    if rate is not None and yield_curve is not None:
        raise BadInput("Give discount_rate or yield_curve, but not both.")
    projection = _reserves(triangle, pattern, premium, on_level, options)
    if ultimates is not None:
        projection = projection.reaching(ultimates)
    return cash_flow(projection, periods, discount=yield_curve or rate)


@worksheet(*_PROJECTION)
def LDF_ACTUAL_EXPECTED(
    triangle: Triangle,
    pattern: Pattern | None = None,
    premium: Grid | None = None,
    *,
    options: Options,
    on_level: Grid | None = None,
) -> Table:
    """The latest diagonal's development by origin, beside what was expected one evaluation earlier.

    Args:
        pattern: The pattern of the last review. By default, the volume averages as they then stood.

    Example:
        =LDF_ACTUAL_EXPECTED(paid)
    """
    return actual_against_expected(triangle, pattern, premium, on_level=on_level, **options)


@worksheet(LAST_SIGMA, PERCENTILES, *EXCLUSIONS, DETAIL, TAIL, TAIL_SIGMA, TAIL_ERROR)
def LDF_MACK(
    triangle: Triangle,
    options: Options,
    include: Grid | None = None,
    pattern: Pattern | None = None,
) -> Table:
    """The chain ladder with Mack's standard errors, by origin and in total.

    It takes the volume averages with no tail, unless given `tail` or a pattern. `detail` spills
    each factor's standard error and sigma instead.

    Args:
        pattern: Selected factors and a tail, or any model, in place of the volume averages.

    Example:
        =LDF_MACK(paid)
        =LDF_MACK(paid, "percentiles=5, 95; last_sigma=log-linear")
        =LDF_MACK(paid, "tail=1.05")
        =LDF_MACK(paid, , , model)
    """
    detail, percentiles = options.pop("detail", False), options.pop("percentiles", ())
    result = mack(triangle, include=include, pattern=pattern, **options)
    return result.factor_table() if detail else result.table(percentiles)


def _reserves(
    triangle: Triangle,
    pattern: Grid | None,
    premium: Grid | None,
    on_level: Grid | None,
    options: Options,
) -> Reserves:
    patterns = None if pattern is None else read_patterns(pattern, triangle)
    return reserves(triangle, patterns, premium, on_level=on_level, **options)

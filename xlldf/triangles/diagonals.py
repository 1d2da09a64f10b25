"""Diagonals and origins by name. A diagonal's is the evaluation at which its link ratios end."""

import re
from collections.abc import Iterable

import numpy as np

from xlldf.arrays import Mask
from xlldf.cells import text
from xlldf.refusal import BadInput
from xlldf.triangles.periods import is_period, periods_of
from xlldf.triangles.triangle import Triangle


def diagonal_names(given: object) -> list[str]:
    """The names in a list, or in a text with commas or spaces between them."""
    if given is None:
        return []
    if isinstance(given, str):
        parts = [part.strip() for part in given.split(",")]
        years = re.compile(r"[0-9]+(\s+[0-9]+)+")
        return [n for p in parts for n in (p.split() if years.fullmatch(p) else [p]) if n]
    return list(filter(None, map(text, given if isinstance(given, Iterable) else [given])))


def on_diagonals(triangle: Triangle, names: list[str]) -> Mask:
    """The link ratios that end on a date named, or within a period named."""
    ends = triangle.starts[:, None] + triangle.ages[1:]
    paired = triangle.observed[:, :-1] & triangle.observed[:, 1:]
    chosen = np.zeros(ends.shape, dtype=bool)
    for name in names:
        start, end = span(triangle, name)
        named = paired & (ends > start + 1e-6) & (ends < end + 1e-6)
        if not named.any():
            raise BadInput(
                f"No factors end in '{name[:40]}'. Name a diagonal by its evaluation, or by the "
                f"origin that was then the newest, such as {triangle.origins[-1]}."
            )
        chosen |= named
    return chosen


def of_origins(triangle: Triangle, names: list[str]) -> Mask:
    """The origins named, or that lie within a period named: 2020 covers its four quarters."""
    ends = triangle.starts + triangle.origin_length
    chosen = np.zeros(ends.shape, dtype=bool)
    for name in names:
        start, end = span(triangle, name)
        named = (triangle.starts > start - 1e-6) & (ends < end + 1e-6)
        if not named.any():
            raise BadInput(
                f"exclude_origins names '{name[:40]}', which is not an origin. Name origins from "
                f"{triangle.origins[0]} to {triangle.origins[-1]}, with commas between them."
            )
        chosen |= named
    return chosen


def span(triangle: Triangle, name: str) -> tuple[float, float]:
    """The time that a name covers, measured as the triangle's starts are."""
    for origin, start in zip(triangle.origins, triangle.starts.tolist(), strict=True):
        if str(origin).casefold() == name.casefold():
            return start, start + triangle.origin_length
    origins = periods_of(triangle.origins) if is_period(name) else None
    named = periods_of([name]) if origins else None
    if not origins or not named:
        return 0, 0
    month = triangle.per_year / 12
    end = triangle.starts[0] + (named.ends[0] - origins.starts[0]) * month
    return end - (1 if named.are_days else named.length) * month, end

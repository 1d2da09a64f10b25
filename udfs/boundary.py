"""Values as Excel hands them over, and as it takes them back."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from xlldf.refusal import BadInput, NoFit, Refusal
from xlldf.table import Entry, Table

Cell = float | str

LONGEST_TEXT = 255
"""Excel fails a whole array from VBA if one of its strings is longer."""

SEVERAL_AREAS = "#AREAS!"
"""What the VBA sends for a reference such as (A1:B2, D1:E2)."""

_FIRST_ERROR = 0x800A0000 - 2**32
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2050: "#CALC!",
}


class Spill(list[list[Cell]]):
    """A function's result as rows of cells, with the reasons and notes that `LDF_WHY` shows."""

    remarks: tuple[str, ...] = ()

    def copy(self) -> "Spill":
        """The same cells and remarks, in rows of their own."""
        rows = Spill(map(list, self))
        rows.remarks = self.remarks
        return rows


def grid_from_excel(value: object) -> list[list[object]]:
    """An argument as a rectangle of cells, with errors as their text. A flat array is one row."""
    if value is None:
        return [[None]]
    if isinstance(value, np.ndarray):
        value = value.tolist()
    items: Sequence[Any] = value if isinstance(value, list | tuple) else [value]
    rows = items if items and all(isinstance(row, list | tuple) for row in items) else [items]
    if isinstance(value, str) and value == SEVERAL_AREAS:
        raise BadInput("A reference has several areas. Select one rectangle.")
    width = max(1, *map(len, rows))
    return [
        [_from_integer(cell) if type(cell) is int else cell for cell in row]
        + [None] * (width - len(row))
        for row in rows
    ]


def _from_integer(cell: int) -> float | str:
    """COM carries an error as an integer, and every number in a cell as a float."""
    code = cell - _FIRST_ERROR
    if 2000 <= code < 2100:
        return _ERRORS.get(code, "#ERROR!")
    return float(cell) if abs(cell) < 1e308 else "#NUM!"


def error_text(refusal: Refusal) -> str:
    """The text that the add-in's VBA turns into a real error."""
    return "#VALUE!" if isinstance(refusal, BadInput) else "#NUM!"


def spill(table: Table, spills: bool = True) -> Spill:
    """A table as a rectangle of plain floats and strings.

    If it `spills` and its last row ends in a refusal, the reason goes in the next cell.
    """
    entries = [list(row) for row in ([table.header] if table.header else []) + list(table.rows)]
    last = entries[-1]
    filled = [index for index, entry in enumerate(last) if entry is not None]
    if spills and filled and isinstance(last[filled[-1]], Refusal):
        last[filled[-1] + 1 :] = [str(last[filled[-1]])]
    width = max(map(len, entries))
    rows = Spill([[*map(_cell, row), *[""] * (width - len(row))] for row in entries])
    rows.remarks = table.remarks()
    return rows


def paragraphs(texts: Iterable[str]) -> Table:
    """Texts down a column, each on as many rows as Excel needs to take it whole."""
    return Table([[line] for text in texts for line in textwrap.wrap(text, LONGEST_TEXT)])


def _cell(entry: Entry) -> Cell:
    if type(entry) is float and math.isfinite(entry):
        return entry
    if entry is None:
        return ""
    if isinstance(entry, Refusal):
        return error_text(entry)
    if isinstance(entry, str):
        return str(entry) if len(entry) <= LONGEST_TEXT else entry[: LONGEST_TEXT - 3] + "..."
    if not math.isfinite(entry):
        raise NoFit("The result is not a finite number. Check the size of the inputs.")
    return float(entry)

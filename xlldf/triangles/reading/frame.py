"""Which row and column of a grid hold its labels, and which way it faces."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from xlldf.arrays import Mask
from xlldf.cells import text
from xlldf.refusal import BadInput
from xlldf.triangles.periods import is_period, periods_of
from xlldf.triangles.reading.addresses import BadCell
from xlldf.triangles.reading.block import ERROR, NOT_AVAILABLE, TEXT, Block
from xlldf.triangles.reading.words import (
    Series,
    is_label,
    is_prior,
    is_working,
    names_ages,
    names_origins,
    series,
)
from xlldf.triangles.settings import Reading
from xlldf.triangles.shape import any_along

TITLE_ROWS = 50
"""How far down the labels are looked for."""

_MOST_BESIDE = 5
"""Columns of other numbers, such as premiums, beside a triangle with few ages."""

_SURE = 5
"""So many labels in a regular series are not amounts that happen to look like one."""


@dataclass(frozen=True)
class Frame:
    """The row and the column of labels, where there are any, and the series that each runs in."""

    top: int | None
    side: int | None
    across: Series | None = None
    down: Series | None = None


def label_mask(sheet: Block) -> Mask:
    """The cells that hold a number, a date or a label such as '12 mo'."""
    mask, words = sheet.numeric, sheet.kinds == TEXT
    mask[words] = [is_label(cell) for cell in sheet.cells[words]]
    return mask


def longest_run(present: Mask) -> range:
    """The first of the longest unbroken runs."""
    runs = [
        list(run) for on, run in groupby(range(present.size), present.tolist().__getitem__) if on
    ]
    longest = max(runs, key=len, default=None)
    return range(longest[0], longest[-1] + 1) if longest else range(0)


def no_amounts(cells: Block, reason: str) -> BadInput:
    """The refusal of cells without a number. It names the error, if they hold one."""
    for error in cells.cells[(cells.kinds == ERROR) | (cells.kinds == NOT_AVAILABLE)]:
        return BadCell(
            f"The triangle holds {text(error)}. Correct the formula that gives it.", error
        )
    return BadInput(reason)


def find_frame(sheet: Block, reading: Reading) -> Frame:
    """Where the labels are, in a grid without blank columns."""
    labels = label_mask(sheet)
    counts = labels.sum(axis=1)
    if not counts.any():
        raise no_amounts(sheet, "The triangle holds no numbers.")
    wide = int(np.argmax(2 * counts > counts.max()))
    if stated := reading.get("labels"):
        return _stated(sheet, labels, wide, stated, bool(reading.get("origins_across")))
    for row in range(wide, max(wide - TITLE_ROWS, -1), -1):
        least = 1 if names_origins(sheet.cells[row, 0]) and counts.max() == 2 else 2
        spans = row == wide or counts[row] >= max(least, counts.max() - _MOST_BESIDE)
        if spans and (frame := _headed(sheet, labels, row)):
            return _lower_heading(sheet, labels, row) or frame
    return _unheaded(sheet, labels)


def _stated(sheet: Block, labels: Mask, top: int, stated: str, turned: bool) -> Frame:
    has_top = stated in ("both", "origins" if turned else "ages")
    has_side = stated in ("both", "ages" if turned else "origins")
    side = int(sheet.filled[top + has_top :].any(axis=0).argmax()) if has_side else None
    run = [column for column in longest_run(labels[top]) if column != side]
    return Frame(
        top if has_top else None,
        side,
        series(sheet.cells[top, run].tolist()) if has_top else None,
        None if side is None else _down(sheet, labels, top + has_top, side)[0],
    )


def _down(sheet: Block, labels: Mask, row: int, column: int) -> tuple[Series | None, bool]:
    """The series down a column from a row on, and whether it is surely one of labels."""
    cells: list[object] = []
    lonely = False
    beside = any_along(sheet.numeric[:, column + 1 :], 1)
    for index in (row + np.flatnonzero(labels[row:, column])).tolist():
        cell = sheet.cells[index, column]
        if cells and not labels[index - 1, column] and (cell == cells[0] or len(cells) >= _SURE):
            break
        cells.append(cell)
        lonely |= not beside[index]
    kind = series(cells) or ("periods" if len(cells) == 1 and is_period(cells[0]) else None)
    worded = bool((labels[row:, column] & ~sheet.numeric[row:, column]).any())
    return kind, kind is not None and (worded or len(cells) >= _SURE or not lonely)


def _side(sheet: Block, labels: Mask, row: int, before: int) -> tuple[int | None, Series | None]:
    """The column of labels among the first few: periods, another series, or else text."""
    kinds = {column: _down(sheet, labels, row, column)[0] for column in range(before)}
    for wanted in ("periods", "ages", "count"):
        if found := [column for column, kind in kinds.items() if kind == wanted]:
            return found[0], kinds[found[0]]
    words = (sheet.kinds[row:, :before] >= ERROR).sum(axis=0)
    return (int(words.argmax()) if words.any() else None), None


def _headed(sheet: Block, labels: Mask, row: int) -> Frame | None:
    """The frame with this row on top, if it is a row of labels."""
    run = longest_run(labels[row])
    if not run or row + 1 == len(labels):
        return None
    cells = sheet.cells[row, run].tolist()
    # Only the oldest origin reaches a triangle's last column, so a row above it is not amounts.
    covers = bool(sheet.numeric[row + 1 :, run[-1]].any())
    sure = len(run) > _SURE or not sheet.numeric[row, run[1:]].all()
    down, sure_down = _down(sheet, labels, row + 1, run[0])
    across, across_all = series(cells[1:]), series(cells)
    worded = (
        2 * (sheet.kinds[row + 1 :, run[0]] == TEXT).sum() > sheet.filled[row + 1 :, run[0]].sum()
    )
    side, beside = _side(sheet, labels, row + 1, run[0])
    # With origins to their left and an age above, amounts such as 1, 2, 3 are still amounts.
    origins = side is not None and (beside == "periods" or names_origins(sheet.cells[row, side]))
    amounts = origins and across_all is not None
    if ((sure_down and not amounts) or worded) and across and (covers or sure):
        return Frame(row, run[0], across, down)

    across, down = across_all, beside
    if side is None and run[0] and sheet.kinds[row, 0] == TEXT and sheet.numeric[row + 1, 0]:
        corner = sheet.cells[row, 0]
        figures = is_working(corner) or (is_prior(corner) and across == "periods")
        side = 0 if names_origins(corner) or (run[0] == 1 and not figures) else None
    if side is not None:
        corner = sheet.cells[row, side]
        if labels[row, side] or is_prior(corner):
            return None
        titled = names_origins(corner) or names_ages(corner) or not text(corner)
        named = titled and bool(down or text(corner)) and (len(run) > 1 or covers)
        fits = (across and (covers or sure or titled)) or (
            down and covers and _even(sheet[row, run])
        )
        return Frame(row, side, across, down) if named or fits else None
    if across == "count" and not sure and row + 2 == len(labels):
        return None
    if across == "count" and covers and not sure and len(run) < _SURE:
        raise BadInput("Is the first row ages or amounts? Set labels=ages or labels=none.")
    return Frame(row, None, across) if across and (covers or sure or len(run) == _SURE) else None


def _even(line: Block) -> bool:
    """Whether numbers mostly rise by one small step, as ages do wherever they start."""
    steps = np.diff(line.values)
    return any(2 * np.count_nonzero(steps == step) > steps.size for step in (1, 3, 6, 12))


def _lower_heading(sheet: Block, labels: Mask, row: int) -> Frame | None:
    """The ages, where a row that numbers the columns stands above them."""
    if row + 2 >= len(labels) or series(sheet.cells[row + 1, labels[row + 1]].tolist()) != "ages":
        return None
    frame = _headed(sheet, labels, row + 1)
    return frame if frame and frame.down == "periods" else None


def _unheaded(sheet: Block, labels: Mask) -> Frame:
    row = int(sheet.numeric.any(axis=1).argmax())
    first = int((2 * sheet.numeric.sum(axis=0) >= sheet.numeric.sum(axis=0).max()).argmax())
    side, down = _side(sheet, labels, row, first)
    if side is not None:
        named = [cell for cell in sheet.cells[row:, side] if text(cell) and not is_working(cell)]
        if 2 * len(named) > sheet.numeric[:, first].sum():
            return Frame(None, side, None, down)
    down, sure = _down(sheet, labels, row, first)
    if sure and down == "count" and sheet.numeric[:, first].sum() < _SURE:
        raise BadInput("Is the first column origins or amounts? Set labels=origins or labels=none.")
    return Frame(None, first, None, down) if sure else Frame(None, None)


def faces_across(sheet: Block, frame: Frame, reading: Reading) -> bool | None:
    """Whether origins run across the top, or None if the labels do not tell."""
    if (stated := reading.get("origins_across")) is not None:
        return stated
    if frame.across == frame.down == "periods":
        return _evaluated_down(sheet, frame, reading)
    if frame.across == "periods":
        if frame.down is None and _are_evaluations(sheet[frame.top :].transposed(), reading):
            return False
        return frame.side is None or frame.down is not None or _numbered(sheet, frame)
    if frame.down == "periods" and frame.top is None:
        return _are_evaluations(sheet[:, frame.side :], reading)
    if frame.across == "ages" or frame.down == "periods":
        return False
    if frame.down == "ages":
        return True
    corner = None if frame.top is None or frame.side is None else sheet.cells[frame.top, frame.side]
    if names_ages(corner) and not names_origins(corner) and frame.down:
        raise BadInput(
            f"Does '{text(corner)}' name the rows or the columns? Set origins_across=TRUE or FALSE."
        )
    return False if names_origins(corner) and not frame.down else None


def _numbered(sheet: Block, frame: Frame) -> bool:
    return bool(sheet.numeric[:, frame.side].sum() > (sheet.kinds[:, frame.side] == TEXT).sum())


def _are_evaluations(lines: Block, reading: Reading) -> bool:
    """Whether rows that begin with later periods have more amounts. Later origins have fewer."""
    lines = lines[[is_period(cell) for cell in lines.cells[:, 0]]]
    periods = periods_of(lines.cells[:, 0].tolist(), reading.get("day_first"))
    counts = lines.nonzero[np.argsort(periods.ends) if periods else slice(0), 1:].sum(axis=1)
    steps = np.diff(counts[counts > 0])
    return bool((steps > 0).sum() > 3 * (steps < 0).sum())


def _evaluated_down(sheet: Block, frame: Frame, reading: Reading) -> bool:
    """With periods both ways, the origins are those that have no amounts before they begin."""
    assert frame.top is not None
    lines = sheet.cells[:, frame.side], sheet.cells[frame.top]
    rows, columns = (
        [i for i, cell in enumerate(line) if i > after and is_period(cell)]
        for line, after in zip(lines, (frame.top, frame.side or 0), strict=True)
    )
    down = periods_of(lines[0][rows].tolist(), reading.get("day_first"))
    across = periods_of(lines[1][columns].tolist(), reading.get("day_first"))
    if not down or not across:
        return False
    later = np.subtract.outer(across.ends, down.ends).T[sheet.nonzero[np.ix_(rows, columns)]]
    return bool(np.sign(later).sum() < 0)

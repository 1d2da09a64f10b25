"""Results laid out for people: what a cell, the terminal and a DataFrame all show."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from xlldf.notes import Noted, warnings_first
from xlldf.refusal import Refusal

if TYPE_CHECKING:
    import pandas as pd

Entry = float | str | Refusal | None
"""A number, text, the reason why there is no number, or nothing to show."""

T = TypeVar("T")


@dataclass(frozen=True)
class Table(Noted):
    """Rows of entries under an optional header. Short rows end in empty entries."""

    rows: Sequence[Sequence[Entry]]
    header: Sequence[str | float] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def single(cls, entry: Entry, notes: Iterable[str] = ()) -> "Table":
        """One value and its notes."""
        return cls([[entry]], notes=tuple(notes))

    def column(self, heading: str | float) -> list[Entry]:
        """The entries under one heading."""
        index = list(self.header).index(heading)
        return [row[index] if index < len(row) else None for row in self.rows]

    def remarks(self) -> tuple[str, ...]:
        """The warnings, the reason for each refused entry, then the other notes, each once."""
        reasons = (str(entry) for row in self.rows for entry in row if isinstance(entry, Refusal))
        return warnings_first([*reasons, *self.notes])

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with refused entries missing, and the remarks in `attrs["notes"]`."""
        import pandas as pd

        rows = [[None if isinstance(entry, Refusal) else entry for entry in r] for r in self.rows]
        width = max(map(len, rows), default=0)
        frame = pd.DataFrame([[*row, *[None] * (width - len(row))] for row in rows])
        if self.header:
            frame = frame.reindex(columns=range(len(self.header)))
            frame.columns = pd.Index(self.header)
        frame.attrs["notes"] = self.remarks()
        frame.attrs["warnings"] = self.warnings
        return frame


def or_na(entry: Entry) -> Entry:
    """'n/a' in place of a number that does not apply, such as a ratio to zero."""
    if entry is None or isinstance(entry, (str, Refusal)):
        return entry
    return float(entry) if math.isfinite(entry) else "n/a"


def attempt(work: Callable[[], T]) -> T | Refusal:
    """The result of `work`, or its refusal as a value, so that it spoils no other entry."""
    try:
        return work()
    except Refusal as refusal:
        return refusal

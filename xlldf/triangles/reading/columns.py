"""The columns of a long table, found by their headings."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice, zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from xlldf.arrays import Indices, Mask
from xlldf.cells import Grid, is_blank, number, text
from xlldf.refusal import BadInput, listed, unknown
from xlldf.triangles.reading.block import Block
from xlldf.triangles.reading.frame import TITLE_ROWS
from xlldf.triangles.reading.measure_names import measure_of
from xlldf.triangles.reading.words import folded, is_label, key
from xlldf.triangles.settings import MOST_ROWS, Reading, check_size

_UNIT = r"(year|yr|y|half|hy|semester|quarter|qtr|q|month|mth|mo|period|date|dt|yyyy(mm|q)?|ym)s?"
_PERIOD = rf"({_UNIT}){{1,2}}(start(ing)?|begin(ning)?|end(ing|ed)?|key)?(date)?"
_EVENT = r"accident|acc|loss|occurrence|occ|injury|event|incident|origin"
_VALUED = r"dev(elop(ment)?)?|e?val(uation)?|valued|calendar|cal|as(of|at)"
_ROLES = {
    "origin": [
        rf"origin|cohort({_PERIOD})?|[aupr]y|a[qm]|uwy|yoa|do[lia]|yearofaccount|"
        rf"({_EVENT}|underwriting|uw|policy|treaty){_PERIOD}|{_UNIT}of({_EVENT})",
        rf"(incurred|incurral|service|exposure|contract|inception|claim){_PERIOD}|dateofservice|"
        r"period(start|begin)(date)?",
        rf"(report|fiscal|financial){_PERIOD}|fy",
        r"year|yr",
        r"period|quarter|halfyear",
    ],
    "age": [
        rf"({_VALUED})?(age|lag|maturity|delay)((in)?{_PERIOD})?|d[yqm]|cy|({_VALUED})({_PERIOD})?|"
        rf"{_UNIT}(of)?(development|maturity|valuation|evaluation|lag|elapsed|developed)",
        rf"(transaction|trans|txn|payment|pay|paid|accounting|report(ing)?){_PERIOD}|months|date|"
        rf"{_UNIT}(of)?(paid|payment)|duration",
    ],
    "amount": [
        r"(?!.*(date|year|(?<!pa)id|type|number|no|name|code|size|limit|ratio)$)"
        r".*(amount|amt|value|loss|paid|payment|incurred|reported|claims|count(?!r?y)|cumul|"
        r"increment|reserve|outstanding).*(?<!account)|case|cum|incr"
    ],
    "segment": [
        r"(segment|account|state|lob|line|lineofbusiness|company|gr|group|class|region|territory|"
        r"product|coverage|portfolio|programm?e?|country|entity|division|peril|insured|industry)"
        r"(name|code|id|number|no)?"
    ],
    "attribute": [r"size|retention|limit"],
    "other": [r".*(premium|prem|exposure|size|retention|limit|deductible|attachment).*"],
}


@dataclass(frozen=True, eq=False)
class Coded:
    """A column as its distinct entries, and which of them each row has."""

    entries: list[str]
    codes: Indices

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Coded":
        """The entries in order of appearance. 2019 and 2019.0 are one, as are Auto and AUTO."""
        first: dict[str, int] = {}
        entries: list[str] = []
        codes = dict.fromkeys(cells, 0)
        for cell in codes:
            codes[cell] = first.setdefault(folded(label := text(cell)), len(first))
            entries += [label] * (len(first) - len(entries))
        return cls(entries, np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)))

    @staticmethod
    def joint(columns: Sequence["Coded"]) -> Indices:
        """A number from 0 for each combination of the columns' entries."""
        joint = columns[0].codes
        for column in columns[1:]:
            joint = np.unique(joint * len(column.entries) + column.codes, return_inverse=True)[1]
        return joint

    def rows(self, test: Callable[[str], object]) -> Mask:
        """The rows whose entry passes a test."""
        return np.array([bool(test(entry)) for entry in self.entries], dtype=bool)[self.codes]

    def __getitem__(self, rows: Mask | Indices) -> "Coded":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.entries)) > 0
        return Coded(list(compress(self.entries, used)), (used.cumsum() - 1)[codes])


@dataclass(frozen=True)
class Columns:
    """A long table: its headings, and the rows under them. Each column is parsed once."""

    headings: list[str]
    rows: Grid
    restated: bool = False
    """Whether it is made from grids or a loss run, so that its headings are not the user's."""
    _coded: dict[int, Coded] = field(default_factory=dict, init=False)
    _amounts: dict[int, tuple[Block, list[str]]] = field(default_factory=dict, init=False)

    def cells(self, column: int) -> list[object]:
        """One column."""
        try:
            return list(map(itemgetter(column), self.rows))
        except IndexError:
            return [row[column] if column < len(row) else None for row in self.rows]

    def coded(self, column: int) -> Coded:
        """One column, as labels."""
        if column not in self._coded:
            self._coded[column] = Coded.of(self.cells(column))
        return self._coded[column]

    def amounts(self, column: int, reading: Reading, notes: list[str] | None = None) -> Block:
        """One column, as numbers."""
        if column not in self._amounts:
            own: list[str] = []
            self._amounts[column] = (
                Block.of(self.cells(column), reading.get("decimal_mark"), own),
                own,
            )
        block, own = self._amounts[column]
        if notes is not None:
            notes += own
        return block

    def named(self, names: str | Sequence[str] | None) -> list[int]:
        """The columns that the user names."""
        keys = [key(heading) for heading in self.headings]
        if isinstance(names, str):
            names = [names] if key(names) in keys else names.split(",")
        for name in names or ():
            if key(name) not in keys:
                raise unknown("column", text(name), list(filter(None, self.headings)))
            if keys.count(key(name)) > 1:
                raise BadInput(f"Two columns are headed '{text(name)}'.")
        return [keys.index(key(name)) for name in names or ()]

    def like(self, role: str, taken: Sequence[int] = ()) -> list[int]:
        """The columns with the most usual headings for a role."""
        for pattern in _ROLES[role]:
            found = [
                column
                for column, heading in enumerate(self.headings)
                if column not in taken and re.fullmatch(pattern, key(heading)[:80])
            ]
            if found:
                return found
        return []

    def holds_numbers(self, column: int) -> bool:
        """Whether most of the first cells that are filled hold digits and no words."""
        cells = [text(row[column]) for row in self.rows[:200] if column < len(row)]
        filled = [cell for cell in cells if re.search(r"\w", cell) and not cell.startswith("#")]
        numbers = [c for c in filled if number(c) is not None or not re.search(r"[^\W\d]", c)]
        return 2 * len(numbers) >= len(filled)

    def one(self, role: str, found: Sequence[int]) -> int:
        """The only column found for a role."""
        if len(found) == 1:
            return found[0]
        names = listed(f"'{self.headings[column][:30]}'" for column in found)
        problem = f"{names} could each be the" if found else "No column is headed as the"
        measures = [measure_of(self.headings[column]) for column in found if role == "amount"]
        sure = [name for name in measures if name and name != "bulk" and measures.count(name) == 1]
        other = f", or set measure={sure[0]}" if sure else ""
        raise BadInput(f"{problem} {role}. Name one with {role}_column{other}.")

    def where(self, wanted: str | Mapping[str, object]) -> "Columns":
        """Only the rows with the wanted entries."""
        if isinstance(wanted, str):
            pairs = [part.partition(":") for part in re.split(r",(?=[^,:]*:)", wanted)]
            if not all(colon for _, colon, _ in pairs):
                raise BadInput("Write where=heading: entry, such as where=State: NY, Line: Auto.")
            wanted = {name: entry for name, _, entry in pairs}
        table = self
        for name, entry in wanted.items():
            column = table.coded(self.named([name])[0])
            chosen = np.array([folded(e) == folded(text(entry)) for e in column.entries])[
                column.codes
            ]
            if not chosen.any():
                raise unknown(name.strip(), text(entry), column.entries[:10])
            table = Columns(self.headings, list(compress(table.rows, chosen)), self.restated)
        return table


def headed_tables(rows: Grid) -> Iterator[tuple[Columns, int]]:
    """Each row near the top that could head a table, without its rows, and where those begin.

    A heading is also tried with the words above it, and first so if it repeats itself.
    """
    filled = (index for index, row in enumerate(rows) if not all(map(is_blank, row)))
    above: list[list[str]] = []
    for index in islice(filled, TITLE_ROWS):
        own = [text(cell) for cell in rows[index]]
        if sum(number(heading) is not None for heading in own) > 1:
            above = []
            continue
        tall = [" ".join(filter(None, cells)) for cells in zip_longest(*above[-2:], own)]
        words = list(filter(None, own))
        ways = [tall, own] if len(set(words)) < len(words) else [own, tall]
        for headings in ways[: 1 + bool(above)]:
            if sum(heading[:1].isalpha() or key(heading).isalpha() for heading in headings) > 2:
                yield Columns(headings, ()), index + 1
        above = [*above, own] if len(words) > 1 else []


def body_of(rows: Grid, start: int) -> Grid:
    """The rows under a heading, without the blank ones."""
    body = [
        row
        for row in islice(rows, start, None)
        if row and ((type(row[0]) is str and row[0].strip()) or not all(map(is_blank, row)))
    ]
    check_size(len(body), MOST_ROWS, "rows in the table")
    if not body:
        raise BadInput("The table has headings but no rows.")
    return body


def long_table(rows: Grid, reading: Reading) -> Columns | None:
    """The table under the first row that heads origins, ages and more; None for a grid."""
    stated = {"origin": reading.get("origin_column"), "age": reading.get("age_column")}
    for table, start in headed_tables(rows):
        keys = [key(heading) for heading in table.headings]
        found = [
            key(name) in keys if name else bool(table.like(role)) for role, name in stated.items()
        ]
        if all(found) or (any(found) and all(stated.values())):
            # 'Report year' may head origins or ages. Alone among 'Dev 1' and so on, it is a corner.
            alone = not any(stated.values()) and table.like("origin") == table.like("age")
            if alone and 2 * sum(map(is_label, table.headings)) > len(keys):
                continue
            body = body_of(rows, start)
            if sum(map(bool, keys)) * 2 > sum(not is_blank(cell) for cell in body[0]):
                return Columns(table.headings, body)
    if any(stated.values()):
        names = listed(f"'{name}'" for name in stated.values() if name)
        raise BadInput(
            f"No row has headings for origins, ages and amounts that include {names}. Check the "
            "spelling."
        )
    return None

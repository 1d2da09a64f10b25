"""The `options` argument, and the options that many functions share.

An option reaches the library as the keyword of the same name, and only if the user gave it, so
defaults live in the library alone. One name means one thing in every function.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from udfs.arguments import Reader, read_flag, read_integer, read_number, read_numbers, read_text
from xlldf.cells import Grid, is_blank, is_error, text, trimmed
from xlldf.meanings import OPTIONS
from xlldf.refusal import BadInput, one_of

Options = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Option:
    """A name, how its value is read, and a sentence for the reference."""

    name: str
    read: Reader
    own_doc: str = ""
    """For an option that the library's functions do not describe."""

    @property
    def doc(self) -> str:
        """What the option does."""
        return self.own_doc or OPTIONS[self.name]


def read_list(cells: Grid, name: str) -> tuple[float, ...]:
    """Numbers with commas or spaces between them."""
    words = re.split(r"[,\s]+", read_text(cells, name))
    return tuple(read_numbers([words], name)[0].tolist())


def read_options(cells: Grid, known: Sequence[Option]) -> Options:
    """Options from text such as 'df=3; horizon=240', or from two columns of names and values."""
    if cells == [[None]]:
        return {}
    by_name = {option.name: option for option in known}
    options: Options = {}
    for typed, value in _pairs(cells):
        name = one_of("option", typed, by_name)
        if name in options:
            raise BadInput(f"The option {name} is given twice.")
        if not is_blank(value):
            options[name] = by_name[name].read([[value]], name)
    return options


def _pairs(cells: Grid) -> Iterator[tuple[str, object]]:
    two_columns = len(cells[0]) == 2
    for row in cells if two_columns else trimmed(cells):
        if two_columns and text(row[0]) and "=" not in text(row[0]) and not is_error(row[0]):
            yield text(row[0]), row[1]
            continue
        for setting in (part.strip() for cell in row for part in text(cell).split(";")):
            name, equals, value = setting.partition("=")
            if setting and not equals:
                raise BadInput(f"Cannot read the option '{setting}'. Write name=value; name=value.")
            if setting:
                yield name.strip(), value


DETAIL = Option("detail", read_flag, "TRUE spills the working.")
DF = Option("df", read_integer)
HORIZON = Option("horizon", read_number)
SHOW = Option("show", read_text)
SEED = Option("seed", read_integer)
LAST = Option("last", read_integer)
FIT_FROM = Option("fit_from", read_number)
FIT_TO = Option("fit_to", read_number)
EXCLUDE_HIGH_LOW = Option("exclude_high_low", read_flag)
EXCLUDE_DIAGONALS = Option("exclude_diagonals", read_text)
EXCLUDE_ORIGINS = Option("exclude_origins", read_text)
EXCLUDE_ABOVE = Option("exclude_above", read_number)
EXCLUDE_BELOW = Option("exclude_below", read_number)
LAST_FACTORS = Option("last_factors", read_integer)
EXCLUDE_HIGH = Option("exclude_high", read_integer)
EXCLUDE_LOW = Option("exclude_low", read_integer)
FACTORS = Option("factors", read_text)
TIME = Option("time", read_text)
CURVE = Option("curve", read_text)
CLAIM_SIZE = Option("claim_size", read_number)
SIMULATIONS = Option("simulations", read_integer)
RECIPE = Option("recipe", read_text)

EXCLUSIONS = (
    LAST,
    EXCLUDE_HIGH_LOW,
    EXCLUDE_DIAGONALS,
    EXCLUDE_ORIGINS,
    EXCLUDE_ABOVE,
    EXCLUDE_BELOW,
    LAST_FACTORS,
    EXCLUDE_HIGH,
    EXCLUDE_LOW,
)
"""Which link ratios count in an average."""
SELECTION = (*EXCLUSIONS, FIT_FROM, FIT_TO)
"""Which link ratios a curve is fitted to."""


def take(options: Options, group: Sequence[Option]) -> Options:
    """Removes a group's options and gives them: `read_segments(table, **take(options, group))`."""
    return {option.name: options.pop(option.name) for option in group if option.name in options}

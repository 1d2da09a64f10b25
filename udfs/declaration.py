"""One declaration per worksheet function.

Its signature and docstring yield the xlwings registration, the VBA wrapper, the Function Wizard
text and the reference page. The annotations say how each argument's cells are read.
"""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib.resources import files
from itertools import pairwise
from types import ModuleType, NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from udfs import functions
from udfs.arguments import READERS, Raw, read_flag
from udfs.boundary import Spill, grid_from_excel, spill
from udfs.docstrings import described, sections
from udfs.faults import fault
from udfs.options import Option, Options, read_options, take
from udfs.reading_options import READING
from xlldf import BadInput, Pattern, Refusal, Table, Triangle, read_pattern, read_triangle
from xlldf.cells import Grid, is_blank, is_error, trimmed
from xlldf.notes import Noted
from xlldf.sharing import Store, shared
from xlldf.table import attempt

Body = TypeVar("Body", bound=Callable[..., Table])
Spills = Callable[[Mapping[str, Grid]], bool]
"""Whether a call with these cells, by argument, would fill more than one cell."""

CATEGORY = "Loss development"
_USUAL = {
    "triangle": "Cumulative amounts, with or without their labels.",
    "include": "A grid shaped like the link ratios, with 0 for each to leave out.",
}
"""The arguments that need no description of their own."""
_FALLING: dict[str, Options] = {name: {"incremental": False} for name in ("open_counts", "case")}
"""How to read the triangles that fall with age by their nature."""
_DECLARED: dict[str, "Function"] = {}

RESULTS = Store(most_bytes=64_000_000)
"""What each call gave. Excel repeats calls: for LDF_WHY, and at each key in the Function Wizard."""
SHARED = Store(most_bytes=128_000_000)
"""The triangles, patterns and fits behind them, apart so that a large one displaces no result."""


@dataclass(frozen=True)
class Argument:
    """One argument of a worksheet function."""

    name: str
    kind: object
    required: bool
    doc: str


@dataclass(frozen=True)
class Function:
    """A worksheet function. Calling it takes what Excel passes and gives what Excel takes."""

    body: Callable[..., Table]
    own_options: tuple[Option, ...]
    spills: Spills

    @property
    def name(self) -> str:
        """The name in a formula."""
        return self.body.__name__

    @cached_property
    def listens(self) -> bool:
        """Whether it is about a cell's formula, where other functions want the cell's value."""
        return any(argument.kind is Raw for argument in self.arguments)

    @property
    def always_spills(self) -> bool:
        """Whether there is room for a reason beside its error, whatever its arguments."""
        return self.spills is _always

    @property
    def signature(self) -> str:
        """The name and arguments as Excel's own help would show them."""
        names = (a.name if a.required else f"[{a.name}]" for a in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def topic(self) -> str:
        """The first line of its module's docstring."""
        return (inspect.getdoc(inspect.getmodule(self.body)) or "").splitlines()[0].rstrip(".")

    @property
    def summary(self) -> str:
        """The docstring's first paragraph, for the Function Wizard."""
        return sections(self.body)[""].split("\n\n")[0].replace("\n", " ")

    @property
    def details(self) -> str:
        """The paragraphs after the summary."""
        return sections(self.body)[""].partition("\n\n")[2]

    @property
    def examples(self) -> list[str]:
        """The formulas under 'Example:', which may name the ranges of `udfs.examples`."""
        formulas = re.split(r"^(?==)", sections(self.body)["Example"], flags=re.MULTILINE)
        return [" ".join(formula.split()) for formula in formulas if formula]

    @cached_property
    def arguments(self) -> tuple[Argument, ...]:
        """The arguments in order, described under 'Args:' in its docstring or its module's."""
        hints = get_type_hints(self.body)
        docs = _USUAL | described(inspect.getmodule(self.body)) | described(self.body)
        arguments = []
        for name, parameter in inspect.signature(self.body).parameters.items():
            kind = _without_none(hints[name])
            required = parameter.default is parameter.empty and kind != Options
            doc = self._options_doc() if kind == Options else docs[name]
            arguments.append(Argument(name, kind, required, doc))
        return tuple(arguments)

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Its own options, then those for reading a triangle if it takes one."""
        return (*dict.fromkeys(self.own_options), *self._implied_options)

    @cached_property
    def _implied_options(self) -> tuple[Option, ...]:
        kinds = [argument.kind for argument in self.arguments]
        reads = Triangle in kinds and Options in kinds
        return tuple(option for option in READING if reads and option not in self.own_options)

    def __call__(self, *values: object) -> Spill:
        given = dict(zip((argument.name for argument in self.arguments), values, strict=False))
        spills = self.spills is not _never
        try:
            cells = self._with_options_in_place(
                {a.name: grid_from_excel(given.get(a.name)) for a in self.arguments}
            )
            spills = self.spills(cells)
            work = partial(self._calculate, cells, given, spills)
            return work() if self.listens else RESULTS.result(self.body, cells, work).copy()
        except Refusal as refusal:
            return spill(Table.single(refusal), spills)
        except Exception as error:
            return spill(Table.single(fault(self.name, error)), spills)

    def _with_options_in_place(self, cells: dict[str, Grid]) -> dict[str, Grid]:
        """Options may stand where an optional word was left out: LDF_FIT(paid, "horizon=240")."""
        for word, options in pairwise(self.arguments):
            optional_word = word.kind is str and not word.required
            if optional_word and options.kind == Options and _like_options(cells[word.name]):
                if trimmed(cells[options.name]):
                    raise BadInput(
                        f"The options stand in the place of {word.name}. Put {word.name}, or an "
                        f"extra comma, before them: {self.signature}."
                    )
                return cells | {word.name: cells[options.name], options.name: cells[word.name]}
        return cells

    def _calculate(
        self, cells: Mapping[str, Grid], given: Mapping[str, object], spills: bool
    ) -> Spill:
        """A refusal is a result like any other, and is kept. A fault is not."""
        try:
            # Whatever overflows is refused at the boundary, so numpy need not warn of it.
            with np.errstate(all="ignore"), SHARED.in_use():
                read = self._read(cells, given)
                table = self.body(**read)
            inherited = [
                w for value in read.values() if isinstance(value, Noted) for w in value.warnings
            ]
            return spill(Table(table.rows, table.header, (*table.notes, *inherited)), spills)
        except Refusal as refusal:
            return spill(Table.single(refusal), spills)

    def udf(self) -> Callable[..., Spill]:
        """The function as an ordinary `xw.func`, with raw cells in and out."""
        signature = inspect.Signature(
            [
                inspect.Parameter(
                    argument.name,
                    inspect.Parameter.POSITIONAL_OR_KEYWORD,
                    default=inspect.Parameter.empty if argument.required else None,
                )
                for argument in self.arguments
            ]
        )
        counts = range(sum(a.required for a in self.arguments), len(self.arguments) + 1)

        def udf(*values: object, **named: object) -> Spill:
            if not named and len(values) in counts:
                return self(*values)
            bound = signature.bind(*values, **named)
            bound.apply_defaults()
            return self(*bound.args)

        udf.__name__ = udf.__qualname__ = self.name
        udf.__doc__, udf.__annotations__ = self.summary, {}
        vars(udf)["__signature__"] = signature
        return register(udf, {argument.name: argument.doc for argument in self.arguments})

    def _read(self, cells: Mapping[str, Grid], given: Mapping[str, object]) -> dict[str, Any]:
        """The body's arguments. A pattern without ages takes those of the triangle before it."""
        options = read_options(cells["options"], self.options) if "options" in cells else {}
        reading = take(options, self._implied_options) if options else {}
        read: dict[str, Any] = {}
        first = None
        for argument in self.arguments:
            name, kind, grid = argument.name, argument.kind, cells[argument.name]
            if kind == Options:
                read[name] = options
            elif kind is Raw:
                read[name] = given.get(name)
            elif all(is_blank(cell) for row in grid for cell in row):
                if argument.required:
                    raise BadInput(f"{name} is empty.")
            elif kind is Triangle:
                read[name] = read_triangle(grid, **_FALLING.get(name, {}) | reading)
                first = first or read[name]
            elif kind is Pattern:
                read[name] = _pattern(grid, first)
            else:
                read[name] = READERS[kind](grid, name)
        return read

    def _options_doc(self) -> str:
        names = ", ".join(option.name for option in self.own_options)
        doc = 'Text such as "name=value; name=value", or two columns of names and values'
        return f"{doc}: {names}." if 0 < len(names) <= 170 else f"{doc}."


def worksheet(*options: Option, spills: bool | Spills = True) -> Callable[[Body], Body]:
    """Declare a worksheet function, with the options that it takes.

    A function that `spills` puts the reason for a refusal in the cell beside the error.
    """

    def declare(body: Body) -> Body:
        rule = spills if callable(spills) else _always if spills else _never
        _DECLARED[body.__name__] = Function(body, options, rule)
        return body

    return declare


def forget() -> None:
    """Empty the caches, so that the next call does all of its work."""
    RESULTS.clear()
    SHARED.clear()


def with_ranges(*names: str) -> Spills:
    """Spills when any of these arguments has several cells."""
    return lambda cells: any(len(cells[name]) * len(cells[name][0]) > 1 for name in names)


def with_detail(cells: Mapping[str, Grid]) -> bool:
    """Spills when the options say detail=TRUE, even if others among them are wrong."""
    flat = "=".join(str(cell) for row in cells["options"] for cell in row)
    found = re.search(r"\bdetail\s*=\s*(\w+)", flat, re.IGNORECASE)
    return found is not None and attempt(lambda: read_flag([[found[1]]], "detail")) is True


@cache
def catalogue() -> dict[str, Function]:
    """Every worksheet function by name, from every module of `udfs.functions`."""
    import_modules(functions)
    return dict(sorted(_DECLARED.items()))


def declared(name: str) -> Function | None:
    """One function. Only its own module is imported, so that a first result comes sooner."""
    for file in files(functions).iterdir():
        if file.name.endswith(".py") and f"\ndef {name}(".encode() in file.read_bytes():
            importlib.import_module(f"{functions.__name__}.{file.name.removesuffix('.py')}")
    return _DECLARED.get(name) or catalogue().get(name)


def import_modules(package: ModuleType) -> None:
    """Import every module of a package, so that its decorators run."""
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")


def register(function: Callable[..., Spill], docs: Mapping[str, str]) -> Callable[..., Spill]:
    """Make a function callable through xlwings, with none of its conversions in the way."""
    import xlwings as xw

    for name, doc in docs.items():
        function = xw.arg(name, "raw", doc=doc)(function)
    # Last, because each of the other decorators resets the category.
    return xw.func(category=CATEGORY)(xw.ret("raw")(function))


@shared
def _pattern(cells: Grid, like: Triangle | None) -> Pattern:
    return read_pattern(cells, like.timeline if like else None)


def _like_options(cells: Grid) -> bool:
    """Text such as name=value, or two columns that start with a name. A failed cell is neither."""
    rows = trimmed(cells)
    first = rows[0][0] if rows else None
    return isinstance(first, str) and not is_error(first) and ("=" in first or len(rows[0]) == 2)


def _always(cells: Mapping[str, Grid]) -> bool:
    return True


def _never(cells: Mapping[str, Grid]) -> bool:
    return False


def _without_none(hint: Any) -> object:
    if get_origin(hint) not in (Union, UnionType):
        return hint
    (kind,) = (option for option in get_args(hint) if option is not NoneType)
    return kind

"""Calls that are repeated, and work that several calls share."""

import tracemalloc

import numpy as np
import pytest

import udfs
from tests.support import paid_cells
from udfs.declaration import Function, forget
from xlldf import NoFit, Table, Triangle
from xlldf.cells import Grid
from xlldf.curves import gamma
from xlldf.sharing import Store, shared
from xlldf.triangles.reading import single


@pytest.fixture
def echo():
    """A function that shows the cells that it got, and the list of the calls that reached it."""
    calls = []

    def LDF_ECHO(include: Grid) -> Table:
        calls.append(include)
        if include == [["refuse"]]:
            raise NoFit("No.")
        if include == [["break"]]:
            raise MemoryError
        return Table([[repr(include)]], notes=("A note.",))

    return Function(LDF_ECHO, (), lambda cells: True), calls


def test_equal_cells_are_worked_out_once(echo):
    function, calls = echo
    text = "paid"
    first, again = function([[text, text, 1.0]]), function((("paid", "PAID".lower(), 1),))
    assert (again, again.remarks, len(calls)) == (first, ("A note.",), 1)


def test_cells_that_differ_in_kind_or_shape_are_not_confused(echo):
    function, _ = echo
    grids = [[[1.0]], [[True]], [["1"]], [[1.0, None]], [[1.0], [None]], [[1.0 + 2**-52]]]
    assert [function(grid)[0][0] for grid in grids] == list(map(repr, grids))


@pytest.mark.parametrize(("cell", "worked"), [("refuse", 1), ("break", 2)])
def test_a_refusal_is_kept_and_a_fault_is_not(echo, cell, worked):
    function, calls = echo
    assert function(cell) == function(cell)
    assert len(calls) == worked


def test_neither_a_result_nor_an_argument_can_be_changed_through_the_cache():
    cells = paid_cells()
    udfs.LDF_AVERAGE(cells)[0][-1] = 0.0
    assert udfs.LDF_AVERAGE(cells)[0][-1] == pytest.approx(7618 / 7440)
    cells[1][10] = 8184.0
    assert udfs.LDF_AVERAGE(cells)[0][-1] == pytest.approx(1.1)


def counted(monkeypatch, module, name):
    """The list that gains an entry at each call of this function."""
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or real(*given))
    forget()
    return calls


def test_functions_read_a_triangle_once_between_them(monkeypatch):
    reads = counted(monkeypatch, single, "plain_triangle")
    udfs.LDF_AVERAGE(paid_cells())
    udfs.LDF_SMIPOC(paid_cells(), "df=3")
    for name in ("TRIANGLE", "FIT", "RESERVES", "TAIL", "TAILS", "TAIL_BONDY", "ULTIMATES"):
        getattr(udfs, f"LDF_{name}")(paid_cells())
    assert len(reads) == 1


def test_functions_fit_a_curve_once_between_them(monkeypatch):
    fits = counted(monkeypatch, gamma, "two_stages")
    udfs.LDF_SMIPOC(paid_cells())
    udfs.LDF_DIPOC(paid_cells())
    udfs.LDF_FIT(paid_cells())
    udfs.LDF_TAILS(paid_cells())
    assert len(fits) == 2


def test_work_is_shared_only_inside_a_store_and_on_the_same_triangle(paid):
    fits = []

    @shared
    def fit(triangle: Triangle, *, df=2):
        fits.append(df)

    fit(paid), fit(paid)
    with Store(10**6).in_use():
        fit(paid), fit(paid, df=2), fit(paid, df=3), fit(paid.with_values(2 * paid.values), df=3)
    assert fits == [2, 2, 2, 3, 3]


@pytest.mark.parametrize(
    "make", [lambda: np.ones(10_000)[:5], lambda: Table(np.ones((50, 50)).tolist())]
)
def test_memory_is_bounded_and_what_is_used_stays(make):
    store, made = Store(1_000_000), []
    tracemalloc.start()
    for number in range(100):
        store.result("new", {0: number}, make)
        store.result("used", {}, lambda: made.append(1))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 500_000 < held < 1_100_000
    assert made == [1]

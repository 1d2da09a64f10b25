"""The tail functions as a sheet calls them."""

import numpy as np
import pytest

import udfs
from tests.support import cells, paid_cells
from xlldf import average, fit, sample
from xlldf.cells import transposed

FACTORS = average(sample("paid"), "simple").factors.tolist()
AGES = list(range(12, 109, 12))
INTERVALS = [f"{age}-{age + 12}" for age in AGES]


@pytest.mark.parametrize(
    ("options", "expected"), [("fit_from=36; horizon=444", 1.137), ("fit_from=36", 1.164)]
)
def test_sherman(options, expected):
    assert udfs.LDF_TAIL_SHERMAN([FACTORS], options) == [[pytest.approx(expected, abs=5e-4)]]


@pytest.mark.parametrize(
    ("grid", "options"),
    [
        ([FACTORS], None),
        (transposed([FACTORS]), None),
        ([AGES, FACTORS], None),
        (transposed([["Age", *INTERVALS], ["Selected", *FACTORS]]), None),
        ([[*INTERVALS, "Tail"], [*FACTORS, 1.5]], None),
        (paid_cells(), "average=simple"),
        ([row[1:] for row in paid_cells()[1:]], "average=simple"),
    ],
)
def test_factors_and_triangles_in_every_layout(grid, options):
    assert udfs.LDF_TAIL_EXPONENTIAL(grid, options) == [[pytest.approx(1.032, abs=5e-4)]]


def test_a_model_or_a_fitted_table_gives_its_own_factors():
    fitted = udfs.LDF_IPOC(paid_cells(), "time=start")
    for grid in (fitted, udfs.LDF_FIT(paid_cells(), "IPOC", "time=start")):
        assert udfs.LDF_TAIL_SHERMAN(grid) == [[pytest.approx(fitted[-1][3])]]


@pytest.mark.parametrize(
    "grid",
    [
        [[1202, 2685, 4132, 5323]],
        [[1202, 2685, 4132], [1297, 2712, None]],
        [[4000, 2000, 1000, 500]],
        [[1.2, 2.7, 4.1, 5.3]],
        [FACTORS, FACTORS],
        [AGES, FACTORS, FACTORS],
        [["Selections", None, None, None], ["Age", 12, 24, 36], ["Factor", 1.01, 1.02, 1.03]],
        [[age, age + 12, factor] for age, factor in zip(AGES, FACTORS, strict=True)],
        [row[1:] for row in udfs.LDF_RATIOS(paid_cells())[1:-1]],
        udfs.LDF_RATIOS(paid_cells()),
    ],
)
def test_what_could_be_misread_is_refused(grid):
    assert udfs.LDF_TAIL_BONDY(grid) == [["#VALUE!"]]


def test_one_labelled_origin_is_a_triangle():
    assert udfs.LDF_TAIL_BONDY(paid_cells()[:2]) == [[pytest.approx(7618 / 7440)]]


def test_rising_factors_are_an_error_with_a_reason():
    result = udfs.LDF_TAIL_EXPONENTIAL([[1.01, 1.02, 1.03]])
    assert result == [["#NUM!"]]
    assert "rise" in udfs.LDF_WHY(result)[0][0]


def test_the_working_outlives_a_tail_that_does_not_exist():
    rows = udfs.LDF_TAIL_EXPONENTIAL([[1.01, 1.02, 1.04]], "detail=TRUE")
    assert [rows[0][:2], rows[1][:2]] == [["Tail", "#NUM!"], ["r", pytest.approx(2)]]
    assert any(row[0] == "Note" and "horizon" in row[1] for row in rows)


def test_lag_true_is_the_three_parameter_fit():
    found = udfs.LDF_TAIL_SHERMAN([FACTORS], "fit_from=36; horizon=444; lag=TRUE")
    assert found == [[pytest.approx(1.087, abs=5e-4)]]


def test_all_tails():
    header, *rows = udfs.LDF_TAILS(paid_cells(), cells(sample("incurred").table()))
    found = {name: tail for name, tail, note, *_ in rows if note}
    assert header[:3] == ["Method", "Tail", "Note"]
    assert found["Equalizing paid and incurred"] == pytest.approx(7987 / 7618)
    assert found["SMIPOD"] == fit(sample("paid"), "SMIPOD").tail
    assert len(found) == len(udfs.LDF_TAILS(paid_cells())[1:]) + 3 == 24


def test_a_triangles_notes_reach_the_result():
    unlabelled = [row[1:] for row in paid_cells()[1:]]
    for function in (udfs.LDF_TAILS, udfs.LDF_TAIL_PIPIA, udfs.LDF_TAIL_ENGLAND_VERRALL):
        assert any("no labels" in remark for remark in function(unlabelled).remarks)


def test_england_verrall_takes_increments_whole_or_with_gaps():
    times = np.array([0.5, 1, 2, 3, 4, 5])
    payments = times**-2.0 * [0.5, 1, 1, 1, 1, 1]
    expected = [[pytest.approx(1 + (6**-2 + 7**-2) / payments.sum())]]
    for first_known in (0, 2):
        grid = [["Origin", *range(12, 73, 12)]] + [
            [2000 + w, *(p if first_known <= w + d < 6 else None for d, p in enumerate(payments))]
            for w in range(6)
        ]
        assert udfs.LDF_TAIL_ENGLAND_VERRALL(grid, "incremental=TRUE; horizon=96") == expected


def test_quarterly_factors_can_be_given_their_units():
    quarters = np.arange(1, 21)
    paid = -np.expm1(-0.1 * quarters)
    grid = [quarters[:-1].tolist(), (paid[1:] / paid[:-1]).tolist()]
    rows = udfs.LDF_TAIL_SKURNICK(grid, "age_unit=quarters; detail=TRUE")
    assert [rows[0][1], rows[1][1]] == pytest.approx([1 / paid[-1], np.exp(-0.4)])

"""The short cut for ordinary grids gives just what the full reader gives."""

from dataclasses import fields
from itertools import product
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_equal

from xlldf import read_triangle, sample
from xlldf.triangles.reading import single
from xlldf.triangles.reading.plain import plain_triangle

COUNTS = range(1, 11)
AMOUNTS = [[None if np.isnan(x) else x for x in row] for row in sample("paid").values.tolist()]
ORIGINS = {
    "years": [1999.0 + n for n in COUNTS],
    "years as text": [str(1999 + n) for n in COUNTS],
    "named years": [f"AY {1999 + n}" for n in COUNTS],
    "numbered": [float(n) for n in COUNTS],
    "quarters": [f"{2020 + n // 4}Q{n % 4 + 1}" for n in COUNTS],
}
AGES = {
    "months": [12.0 * n for n in COUNTS],
    "months as text": [f"{12 * n} months" for n in COUNTS],
    "years": [float(n) for n in COUNTS],
    "named years": [f"Dev {n}" for n in COUNTS],
    "quarters": [3.0 * n for n in COUNTS],
}
CORNERS = [None, "", "Accident year", "Paid", "AY / Dev", "Age", "Amount", "Segment", "Incremental"]
FRAMES = {
    "as it is": lambda rows: rows,
    "in margins": lambda rows: [[None] * 13, *([None, *row, ""] for row in rows), [None] * 13],
    "under a title": lambda rows: [["Paid losses ($000)", *[None] * 10], [None] * 11, *rows],
    "with fewer ages": lambda rows: [row[:8] for row in rows],
}
ODD = [None, "", 0.0, -5.0, 1.0, 12.0, 2004.0, True, "x", "Total", "Prior", "#N/A", "1,234", "2003"]


def grid(origins, ages, corner="Origin"):
    return [
        [corner, *AGES[ages]],
        *([o, *r] for o, r in zip(ORIGINS[origins], AMOUNTS, strict=True)),
    ]


def takes_the_short_cut(rows, monkeypatch):
    if (short := plain_triangle(rows, [])) is None:
        return False
    with monkeypatch.context() as patch:
        patch.setattr(single, "plain_triangle", lambda *arguments: None)
        full = read_triangle(rows)
    for field in fields(full):
        assert_equal(getattr(short, field.name), getattr(full, field.name), err_msg=str(rows))
    return True


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize(
    ("origins", "ages"),
    [
        *product(["years", "years as text", "named years"], list(AGES)[:-1]),
        ("numbered", "months"),
        ("quarters", "quarters"),
    ],
)
def test_ordinary_labels_take_it(origins, ages, frame, monkeypatch):
    assert takes_the_short_cut(FRAMES[frame](grid(origins, ages)), monkeypatch)


@pytest.mark.parametrize("amount", [10**400, np.inf, np.nan], ids=["huge", "inf", "nan"])
def test_it_stands_aside_for_an_amount_that_is_no_finite_float(amount):
    rows = grid("years", "months")
    rows[1][3] = amount
    assert plain_triangle(rows, []) is None


def test_labels_that_are_remembered_do_not_take_true_for_one():
    rows = grid("numbered", "months")
    assert plain_triangle(rows, []) is not None
    rows[1][0] = True
    assert plain_triangle(rows, []) is None


@pytest.mark.parametrize("origins", list(ORIGINS)[:-1])
@pytest.mark.parametrize("first", [range(1, 11), range(10), range(10, 0, -1), range(12, 121, 12)])
def test_first_amounts_that_run_like_labels_are_amounts_to_the_full_reader(origins, first):
    rows = grid(origins, "months")
    for row, amount in zip(rows[1:], first, strict=True):
        row[1] = float(amount)
    triangle = read_triangle(rows, incremental=False, leading_zeros="data")
    assert triangle.ages.tolist() == AGES["months"]
    assert triangle.values[:, 0].tolist() == list(first)


def test_a_corner_that_could_head_origins_or_ages_makes_no_long_table(monkeypatch):
    assert takes_the_short_cut(grid("years", "named years", "Report year"), monkeypatch)


def test_it_agrees_or_stands_aside_on_any_other_grid(monkeypatch):
    random, taken = Random(0), 0
    for _ in range(1000):
        rows = grid(*(random.choice(list(choices)) for choices in (ORIGINS, AGES, CORNERS)))
        rows = random.choice(list(FRAMES.values()))(rows)
        if random.random() < 0.7:
            row = random.choice(rows)
            row[random.randrange(len(row))] = random.choice(ODD)
        taken += takes_the_short_cut(rows, monkeypatch)
    assert 200 < taken < 800

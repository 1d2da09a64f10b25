"""How the benchmarks time things, and the baseline that several share."""

import compileall
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import udfs
import xlldf
from udfs.declaration import forget
from xlldf import Triangle


def seconds(work: Callable[[], object], budget: float = 2.0, cached: bool = False) -> float:
    """The least CPU time of a call, over three or more runs that take about `budget` in all.

    Unless it is `cached`, the worksheet functions forget everything before each call.
    """
    timer = timeit.Timer(work if cached else lambda: (forget(), work()), timer=time.process_time)
    first = max(timer.timeit(1), 1e-5)
    calls = max(int(0.02 / first), 1)
    return min(timer.repeat(max(int(budget / (first * calls)), 3), calls)) / calls


def process_seconds(*programs: str, rounds: int = 9) -> list[float]:
    """The least wall time of a new Python process that runs each program, taken by turns.

    CPU time would count the threads that numpy and scipy leave spinning, for which nobody waits.
    """
    for package in (xlldf, udfs):  # As pip does when it installs them.
        compileall.compile_dir(package.__path__[0], quiet=1)
    runs = [partial(subprocess.run, [sys.executable, "-c", code], check=True) for code in programs]
    times = [[timeit.timeit(run, number=1) for run in runs] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def in_turn(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The `seconds` of each, taken by turns, so that a busy moment slows them all alike."""
    times = [[seconds(work, budget=0.2) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def long_frame(triangles: Sequence[Triangle]) -> pd.DataFrame:
    """Annual triangles of one shape, as chainladder takes them."""
    values = np.stack([triangle.values for triangle in triangles])
    segment, row, column = np.nonzero(~np.isnan(values))
    columns = {"segment": segment, "origin": 2000 + row, "valued": 2000 + row + column}
    return pd.DataFrame({**columns, "paid": values[segment, row, column]})


def chainladder_triangle(frame: pd.DataFrame, index: str | None = None) -> Any:
    """chainladder's Triangle of a `long_frame`."""
    import chainladder

    return chainladder.Triangle(frame, "origin", "valued", "paid", index, cumulative=True)

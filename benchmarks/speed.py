"""Each speed target beside its baseline, in one run.

    python -m pip install -e ".[benchmark]" && python -m benchmarks.speed [PART ...]

With no part named, it runs all but `wine`, which installs Wine as .ci/windows does, and
`schedule_p`, which reads the file that XLLDF_SCHEDULE_P names. Times are the best of several runs,
and uncached unless a row says otherwise: CPU time, but wall time for a new process. Other triangles
than Schedule P's and the CAS report's are simulated.
"""

import os
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy import optimize, stats

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

import udfs
from benchmarks import reading
from benchmarks.recalculation import calls_around_an_edit
from benchmarks.schedule_p import backtest_cases
from benchmarks.timing import chainladder_triangle, in_turn, long_frame, process_seconds, seconds
from udfs.addin import bridge
from udfs.boundary import Spill, spill
from udfs.declaration import forget
from xlldf import Triangle, link_ratios, natural_spline, read_triangle, sample, smipoc
from xlldf.arrays import Floats
from xlldf.curves import smipoc_stack

Row = tuple[str, str, str, str, str]
PAID, INCURRED = sample("paid"), sample("incurred")
FIRST_FIT = "import xlldf; xlldf.smipoc(xlldf.sample()).tail"
FIRST_CELL = (
    "from udfs.addin.server import load_xlwings; load_xlwings(); "
    f"import udfs; assert udfs.LDF_SMIPOC({spill(PAID.table())})[0][0] == 'From'"
)
ROOT = Path(__file__).resolve().parent.parent


def compared(work: str, ours: float, baseline: float, target: float | None) -> Row:
    """A row for a target of so many times as fast as the baseline."""
    ratio = baseline / ours
    verdict = "" if target is None else f"{target:g}x, {'met' if ratio >= target else 'missed'}"
    return work, _time(ours), _time(baseline), f"{ratio:.1f}x", verdict


def labellings() -> dict[str, list[list[object]]]:
    """The CAS report's triangle as users have it, with blanks as Excel sends them."""
    header, *body = [[None if cell == "" else cell for cell in row] for row in spill(PAID.table())]
    ages, blank = header[1:], [None] * len(header)
    named = [[f"AY {row[0]:g}", *row[1:]] for row in body]
    return {
        "years by months": [header, *body],
        "labels as text": [["Paid", *(f"{age:g} months" for age in ages)], *named],
        "titled, ages in years": [["Paid", *blank[1:]], [None, *(a / 12 for a in ages)], *body],
        "newest origin first (the full reader)": [header, *body[::-1]],
    }


def chainladder_tail(triangle: Triangle) -> reading.Work:
    """Builds chainladder's triangle from a long table, and fits its inverse power tail."""
    import chainladder

    frame = long_frame([triangle])
    return lambda: chainladder.TailCurve("inverse_power").fit(chainladder_triangle(frame))


def against_chainladder() -> Iterator[Row]:
    import chainladder

    grid = spill(PAID.table())
    fits = {name: _checked(partial(udfs.LDF_SMIPOC, rows)) for name, rows in labellings().items()}
    tail, *times = in_turn(chainladder_tail(PAID), *fits.values())
    for name, ours in zip(fits, times, strict=True):
        yield compared(f"`LDF_SMIPOC`, cells to cells: {name}", ours, tail, 40)
    all_tails = partial(udfs.LDF_TAILS, grid, spill(INCURRED.table()))
    yield compared("`LDF_TAILS`, paid and incurred", seconds(all_tails), tail, 1)

    noise = np.random.default_rng(0).gamma(100, 0.01, (1000, *PAID.values.shape))
    many = [PAID.with_values(values) for values in np.cumsum(PAID.increments * noise, axis=2)]
    theirs = chainladder_triangle(long_frame(many[:100]), "segment")
    clark = seconds(lambda: chainladder.ClarkLDF().fit(theirs)) / 100
    stack = seconds(lambda: smipoc_stack(many)) / len(many)
    yield compared("A triangle in a stack of 1,000", stack, clark, 30)

    importing, first_fit, first_cell = process_seconds("import chainladder", FIRST_FIT, FIRST_CELL)
    yield compared("New process to first fit", first_fit, importing, 4)
    server = (
        f"New server to first result, with{'' if find_spec('matplotlib') else 'out'} matplotlib"
    )
    yield compared(server, first_cell, importing, 3)


def schedule_p() -> Iterator[Row]:
    """The median over the backtest's cases. Most have a factor of 1 or less, so two stages."""
    path = os.environ.get("XLLDF_SCHEDULE_P") or sys.exit("Set XLLDF_SCHEDULE_P to the file.")
    times = []
    for case in backtest_cases(Path(path)):
        fit = partial(udfs.LDF_SMIPOC, spill(case.triangle.table()))
        if len(fit()) > 1:
            times.append(in_turn(fit, chainladder_tail(case.triangle), rounds=1))
    ours, theirs = np.median(times, axis=0)
    yield compared(f"`LDF_SMIPOC`, {len(times)} Schedule P triangles", ours, theirs, None)


def by_scipy(triangle: Triangle, regression_start: bool) -> float:
    """SMIPOC's maximum by `minimize` with numerical gradients, which stands in for Solver."""
    links = link_ratios(triangle)
    excess, loss = links.ratios[links.used] - 1, links.before[links.used]
    t, ages = triangle.ages[1:] / triangle.per_year, np.nonzero(links.used)[1]
    design = np.c_[np.ones(t.size), natural_spline(np.log(t), 2)][ages]

    def negative(p: Floats) -> float:
        shape = loss / np.exp(2 * (p[3] + p[4] * t[ages]))
        return -float(stats.gamma.logpdf(excess, shape, scale=np.exp(design @ p[:3]) / shape).sum())

    mean = np.linalg.lstsq(design, np.log(excess))[0] if regression_start else [0, -1, -1]
    return -float(optimize.minimize(negative, np.array([*mean, 1.0, 0.1])).fun)


def against_scipy() -> Iterator[Row]:
    for triangle in (PAID, read_triangle(reading.grid(40))):
        size, ours = triangle.ages.size, seconds(partial(smipoc, triangle))
        for start, regression in (("a regression", True), ("round numbers", False)):
            reached = by_scipy(triangle, regression)
            short = " (it stops short)" * (reached < smipoc(triangle).fit.log_likelihood - 1e-3)
            theirs = seconds(partial(by_scipy, triangle, regression))
            yield compared(f"SMIPOC {size}x{size}; scipy from {start}{short}", ours, theirs, 25)


def caching() -> Iterator[Row]:
    """The baseline is the first call. For LDF_WHY the add-in asks for remarks, then calls again."""
    for size, grid in ((10, spill(PAID.table())), (40, reading.grid(40))):
        call = _checked(partial(udfs.LDF_LOOKBACK, grid))
        first = seconds(call)

        def why(grid: object = grid, call: reading.Work = call) -> None:
            heard = bridge.remarks("LDF_LOOKBACK", [grid])
            call()
            udfs.LDF_WHY(heard[0][0])

        for name, again in (("repeated", call), ("replayed by `LDF_WHY`", why)):
            work = f"`LDF_LOOKBACK` {size}x{size}, {name}"
            yield compared(work, seconds(again, 0.5, cached=True), first, 50)


def review() -> Iterator[Row]:
    """Excel would repeat only the calls that depend on the edit. Here every call is made."""
    before, after, changed = calls_around_an_edit()
    times = []
    for _ in range(5):
        forget()
        times.append([_once(before), _once(after)])
    first, edited = map(min, zip(*times, strict=True))
    for work, taken, limit in (
        (f"The review's {len(before)} calls, with nothing cached", first, 1),
        (f"The review after one exclusion, which changes {changed} calls", edited, 0.5),
    ):
        yield work, _time(taken), "", "", f"{limit:g} s, {'met' if taken < limit else 'missed'}"


def _once(calls: Iterable[reading.Work]) -> float:
    start = time.process_time()
    for call in calls:
        call()
    return time.process_time() - start


def buttons() -> Iterator[Row]:
    """In a process of its own, as the headless host stands in for parts of xlwings."""
    subprocess.run([sys.executable, "-m", "benchmarks.buttons"], cwd=ROOT, check=True)
    yield from ()


def wine() -> Iterator[Row]:
    """Wall time, through xlwings' DLL and real COM."""
    command = [ROOT / ".ci" / "windows", "", "time_formulas.py"]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    for work, taken in re.findall(r"^(Under Wine.*): (.* s)", output, re.MULTILINE):
        yield work, taken, "", "", ""


def scaling() -> Iterator[Row]:
    """Ten times the cells should take about ten times as long."""
    for name, small, large, prepare in (
        ("`LDF_SMIPOC`, {0}x{0}", 38, 120, _fit_grid),
        ("`LDF_TRIANGLE`, {0:,} rows", 50_000, 500_000, _read_table),
    ):
        for size in (small, large):
            time, megabytes = reading.measure_alone(partial(prepare, size))
            verdict = f"1 GB, {'met' if megabytes < 1000 else 'missed'}" * (size == large)
            yield name.format(size), f"{_time(time)}, {megabytes:.0f} MB", "", "", verdict


def _fit_grid(size: int, folder: Path) -> reading.Work:
    return _checked(partial(udfs.LDF_SMIPOC, reading.grid(size)))


def _read_table(count: int, folder: Path) -> reading.Work:
    return _checked(partial(udfs.LDF_TRIANGLE, reading.table(count)))


def _checked(call: Callable[[], Spill]) -> reading.Work:
    if len(result := call()) == 1:
        raise SystemExit(f"Refused: {result[0]}")
    return call


def _time(value: float) -> str:
    return f"{value:.2f} s" if value >= 0.1 else f"{1000 * value:.3g} ms"


def main() -> None:
    """Print the rows as a Markdown table."""
    warnings.simplefilter("ignore")
    # Memory first: a child process inherits its parent's peak.
    parts = [scaling, against_scipy, caching, review, against_chainladder, buttons]
    known = {part.__name__: part for part in [*parts, wine, schedule_p]}
    if not known.keys() >= set(sys.argv[1:]):
        raise SystemExit(f"The parts are: {', '.join(known)}.")
    parts = [known[name] for name in sys.argv[1:]] or parts
    if against_chainladder in parts and not find_spec("chainladder"):
        parts.remove(against_chainladder)
        print("chainladder is not installed, so the rows that compare with it are left out.\n")
    print("| Work | xlldf | Baseline | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    for part in parts:
        for row in part():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

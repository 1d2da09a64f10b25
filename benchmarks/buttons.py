"""The COM calls that each button makes, counted in the headless host, as rows of speed's table.

    python -m benchmarks.buttons [SIZE ...]

A call is a property read or set, or a method called, on one of Excel's objects. The triangles are
simulated. The host works out every formula in Python, so the 40x40 takes minutes.
"""

import gc
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import tests.excel.windows  # noqa: F401  Before any function is registered with xlwings.
from tests.excel.host import Excel
from tests.excel.object_model import Dispatch
from tests.support import cells, simulated
from tests.udfs.exhibits.reviews import saved
from udfs.addin.build import build_addin
from udfs.exhibits import BUTTONS
from udfs.exhibits.review import review
from xlldf.triangles import Measures

MOST_CALLS = 1000
REVIEW, ROLL = "Reserve review", "Roll forward"
AFTER_A_REVIEW = ("Repair formulas", "Save a portable copy")


def counts(addin: Path, size: int) -> Iterator[tuple[str, int]]:
    """Each button on a triangle of this size. Those that work on a workbook get the review."""
    triangle = simulated(1, size, i=0.0, j=0.02, volume=1e6)
    rows = cells(triangle.with_values(triangle.values.round()).table())
    table = [["Segment", "Origin", "Age", "Paid"]] + [
        [f"Segment {segment}", row[0], age, amount ** (1 + segment / 100)]
        for segment in range(3)
        for row in rows[1:]
        for age, amount in zip(rows[0][1:], row[1:], strict=True)
        if amount
    ]
    for label in (REVIEW, *BUTTONS):
        excel = Excel(addin)
        excel["A1"] = table if label == "Credibility" else rows
        excel.answers = [False, False]  # There is no incurred triangle, and no premium.
        excel.range("B2").vba_get("Select")
        yield label, _pressed(excel, label)
        if label == REVIEW:
            yield from ((other, _pressed(excel, other)) for other in AFTER_A_REVIEW)
    prior = saved(addin.with_name(f"prior {size}.xlsx"), review(Measures(triangle)))
    excel = Excel(addin)
    excel["A1"] = rows
    excel.answers = [str(prior), False, False]
    excel.range("B2").vba_get("Select")
    yield ROLL, _pressed(excel, ROLL)


def _pressed(excel: Excel, label: str) -> int:
    Dispatch.calls = 0
    message = excel.press(label)
    if message and not message.startswith(("Entered", "Saved", "This and")):
        raise SystemExit(f"{label}: {message}")
    return Dispatch.calls


def _print(work: str, calls: int) -> None:
    verdict = "met" if calls <= MOST_CALLS else "missed"
    print(f"| {work} | {calls:,} COM calls | | | {MOST_CALLS:,}, {verdict} |", flush=True)


def main() -> None:
    """Print a row for each button and size."""
    gc.set_threshold(100_000, 50, 100)
    with TemporaryDirectory() as folder:
        build_addin(addin := Path(folder, "xlldf.xlam"))
        for size in map(int, sys.argv[1:] or (10, 40)):
            for label, calls in counts(addin, size):
                _print(f"{label}, {size}x{size}", calls)
        for label in () if sys.argv[1:] else ("Self-test", "Examples"):
            _print(label, _pressed(Excel(addin), label))


if __name__ == "__main__":
    main()

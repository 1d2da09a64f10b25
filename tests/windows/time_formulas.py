"""How long 2,000 formulas take over COM, first and repeated. `benchmarks.speed wine` runs it."""

import sys

from client import Launcher

from udfs.addin.source import launch_command
from udfs.boundary import spill
from xlldf import sample

TRIANGLES = 100


def formulas(addin, triangle):
    """Twenty on one triangle, as a user's own sheet might have them."""
    for name in ("LDF_RATIOS", "LDF_AVERAGE", "LDF_IPOC", "LDF_SMIPOC", "LDF_RIPOD", "LDF_TAILS"):
        yield addin.call(name, triangle)
    yield addin.call("LDF_AVERAGE", triangle, None, "last=5")
    yield addin.call("LDF_MACK", triangle)
    yield (model := addin.call("LDF_FIT", triangle))
    yield addin.call("LDF_RESERVES", triangle, model)
    for age in range(12, 132, 12):
        yield addin.call("LDF_TO_ULTIMATE", model, age)


def test_two_thousand_formulas():
    addin, paid = Launcher(launch_command(sys.executable)), sample("paid")
    # Simulated: the CAS report's triangle, with development stretched a little more in each.
    stretched = (paid.with_values(paid.values ** (1 + n / 1000)) for n in range(TRIANGLES))
    triangles = [spill(triangle.table()) for triangle in stretched]
    addin.call("LDF_VERSION")
    print(f"\nUnder Wine, starting Python: {addin.seconds:.1f} s")
    results = []
    for label in ("first", "repeated"):
        addin.seconds = 0.0
        results.append([result for cells in triangles for result in formulas(addin, cells)])
        print(f"Under Wine, {len(results[-1]):,} formulas, {label}: {addin.seconds:.1f} s")
    addin.stop()
    assert results[0] == results[1]
    assert not any(str(result).startswith(("#", "['#")) for result in results[0])

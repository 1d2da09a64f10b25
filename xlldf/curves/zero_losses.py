"""Link ratios from zero, which are infinite: Korn's two remedies (2.1), and ours."""

import numpy as np

from xlldf.arrays import Floats, Mask
from xlldf.refusal import listed, one_of
from xlldf.triangles import LinkRatios

TOTALS, SMALL, AVERAGE = "totals", "small", "average"
_SMALL_SHARE = 1e-6
"""What stands for zero, as a share of the mean amount, whatever the unit of money."""

Pairs = tuple[Floats, Floats, Mask]
"""The amounts before and after each interval, and which pairs are used."""


def remedied(links: LinkRatios, fitted: Mask, zero_losses: str) -> tuple[Pairs, list[str]]:
    """The pairs at the fitted ages after the remedy, and a note on it.

    'totals' leaves them as they are, to count in each age's total development. 'small' starts them
    from a very small amount. 'average' puts the volume average in place of all that age's factors.
    """
    remedy = one_of("zero_losses", zero_losses, (TOTALS, SMALL, AVERAGE))
    before, after, used = links.before, links.after, links.used & fitted
    if remedy == TOTALS or not (infinite := used & (before == 0) & (after > 0)).any():
        return (before, after, used), []
    ages = infinite.any(axis=0)
    names = listed(links.intervals(ages))
    if remedy == SMALL:
        small = _SMALL_SHARE * abs(after[used]).mean()
        note = f"Amounts of zero are taken as {small:.3g} at {names}, so that they have a factor."
        return (np.where(infinite, small, before), after, used), [note]
    first = (np.arange(len(used)) == 0)[:, None]
    pairs = (
        np.where(ages, links.loss, before),
        np.where(ages, links.loss + links.development, after),
        np.where(ages, first, used),
    )
    return pairs, [f"Some factors start from zero at {names}, so the average is fitted there."]

"""IPOC: Sherman's inverse power curve, by ordinary regression (Korn 2.1)."""

from typing import Unpack

import numpy as np

from xlldf.arrays import any_in_column, frozen
from xlldf.curves.factor_curve import Basis, FactorCurve
from xlldf.curves.recipe import is_korn
from xlldf.curves.soundness import vetted
from xlldf.docstrings import documented
from xlldf.notes import warning
from xlldf.refusal import NoFit, listed, one_of
from xlldf.sharing import shared
from xlldf.triangles import Selection, Triangle, link_ratios


@documented
@shared
def ipoc(
    triangle: Triangle,
    *,
    factors: str = "average",
    time: str = "end",
    horizon: float | None = None,
    recipe: str | None = None,
    **selection: Unpack[Selection],
) -> FactorCurve:
    """Unweighted least squares of ln(LDF - 1) = A + B ln t.

    It is fitted to the volume averages, or to the `individual` factors. Those at or below 1 have
    no logarithm, and are left out with a note. These defaults are Korn's `recipe`.

    Example:
        >>> from xlldf import sample
        >>> ipoc(sample("paid")).factors[:3].round(3).tolist()
        [2.376, 1.519, 1.259]
    """
    is_korn(recipe)
    links = link_ratios(triangle, **selection)
    if one_of("kind of factors", factors, ("individual", "average")) == "average":
        ratios, usable = links.volume_average[None], links.with_losses[None]
    else:
        ratios, usable = links.ratios, links.used & (links.before > 0)
    above = usable & (ratios > 1)
    if (ages := above.any(axis=0).sum()) < 2:
        raise NoFit(f"IPOC needs factors above 1 at two ages, and has them at {ages}.")
    basis = Basis.over(triangle.timeline, any_in_column(above), None, time)
    design = basis.design(basis.times(triangle.timeline))[np.nonzero(above)[1]]
    notes = links.notes
    if left_out := links.intervals(any_in_column(usable & ~above)):
        notes += (
            warning(
                f"Factors at or below 1 are left out at {listed(left_out)}, so the curve "
                "overstates development."
            ),
        )
    return vetted(
        FactorCurve(
            curve="IPOC",
            timeline=triangle.timeline,
            horizon=horizon,
            basis=basis,
            coefficients=frozen(np.linalg.lstsq(design, np.log(ratios[above] - 1))[0]),
            notes=notes,
            links=links,
        ),
        links,
    )

"""When the second stage of a gamma fit strays from the data, and what then takes its place.

Under the gamma, an age at which losses do not grow pulls the curve down equally hard however low it
already is. A few such ages can lever it far above the data elsewhere. Under the quasi-Poisson
likelihood that pull fades as the curve falls.
"""

import numpy as np

from xlldf.arrays import Floats, Mask, frozen
from xlldf.curves.chain_ladder_check import is_close
from xlldf.curves.factor_curve import Basis
from xlldf.curves.newton import PLAIN_STEPS, maximise
from xlldf.curves.quasi_poisson import QuasiPoisson
from xlldf.curves.soundness import NOTED_MISS
from xlldf.patterns.bounds import projection
from xlldf.triangles import LinkRatios

STEADIED = (
    "Losses do not grow at some ages, which pulled the gamma fit far from the averages at the "
    "others. The same curve is fitted by quasi-Poisson regression instead."
)
_MISPLACED = 0.3
"""The share of all development that a curve may put at the wrong ages, beyond the sturdier one."""


def may_stray(development: Floats, loss: Floats, factors: Floats) -> Mask:
    """For each row of ages: whether losses do not grow at one, and the factors are well off."""
    wrong_total, misplaced = _misses(development, loss, factors)
    flat = ((loss > 0) & (development <= 0)).any(axis=-1)
    return np.asarray(flat & (wrong_total | (misplaced > _MISPLACED)))


def steadied(links: LinkRatios, factors: Floats, basis: Basis) -> Floats | None:
    """The quasi-Poisson coefficients if these factors have strayed, and otherwise None.

    They have if they expect too much or too little development in all, or put so much at the wrong
    ages that the reserve is far from the chain ladder's.
    """
    fitted = links.with_losses
    development, loss = fitted * links.development, fitted * links.loss
    if not may_stray(development, loss, factors):
        return None
    design = basis.design(basis.times(links.triangle.timeline))
    likelihood = QuasiPoisson.of(development[None], loss[None], design)
    best = maximise(likelihood, likelihood.start(), PLAIN_STEPS)
    if not best.converged[0]:
        return None
    coefficients = frozen(best.parameters[0])
    wrong_total, misplaced = _misses(development, loss, factors)
    unavoidable = _misses(development, loss, 1 + np.exp(fitted * (design @ coefficients)))[1]
    latest, ultimates = projection(links.triangle, factors)
    usual = projection(
        links.triangle, np.where(links.volume_average > 0, links.volume_average, factors)
    )[1]
    close = is_close((ultimates - latest).sum(), (usual - latest).sum(), latest)
    return (
        coefficients
        if wrong_total or (misplaced - unavoidable > _MISPLACED and not close)
        else None
    )


def _misses(development: Floats, loss: Floats, factors: Floats) -> tuple[Mask, Floats]:
    """Whether the development expected in all is far out, and the share put at the wrong ages."""
    expected, growth = loss * (factors - 1), np.maximum(development, 0)
    with np.errstate(all="ignore"):
        ratio = expected.sum(axis=-1) / growth.sum(axis=-1)
        return np.maximum(ratio, 1 / ratio) > NOTED_MISS, abs(expected - growth).sum(
            axis=-1
        ) / growth.sum(axis=-1)

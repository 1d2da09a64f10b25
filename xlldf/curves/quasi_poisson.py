"""The quasi-Poisson spline: SMIPOC's curve, with variance in proportion to the development."""

from dataclasses import dataclass, replace
from typing import Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, frozen
from xlldf.curves.dispersion import dispersion_notes, dispersions
from xlldf.curves.factor_curve import Basis, FactorCurve
from xlldf.curves.newton import (
    PLAIN_STEPS,
    Derivatives,
    Rows,
    cross_product,
    least_squares,
    maximise,
)
from xlldf.curves.soundness import floor_notes, vetted
from xlldf.docstrings import documented
from xlldf.patterns import Fit
from xlldf.refusal import NoFit
from xlldf.sharing import shared
from xlldf.triangles import LinkRatios, Selection, Triangle, link_ratios


@dataclass(frozen=True, eq=False)
class QuasiPoisson:
    """(development ln mu - loss mu) / scale, with mu = exp(X b) the factor less 1.

    Data have a row per problem and a column per age: the factors of one age add up.
    """

    development: Floats
    loss: Floats
    design: Floats

    @classmethod
    def of(cls, development: Floats, loss: Floats, design: Floats, scale: ArrayLike = 1.0) -> Self:
        """From each age's total development, which is floored at zero, and its total loss.

        An age counts if its loss is above zero. `scale` is one dispersion, or one per problem.
        """
        weight = (loss > 0) / np.reshape(np.asarray(scale, dtype=np.float64), (-1, 1))
        return cls(weight * np.maximum(development, 0), weight * loss, design)

    def __call__(self, parameters: Floats, rows: Rows) -> Derivatives:
        development, loss = self.development[rows], self.loss[rows]
        log_mean = parameters @ self.design.T
        expected = loss * np.exp(log_mean * (loss > 0))
        return (
            (development * log_mean - expected).sum(axis=1),
            (development - expected) @ self.design,
            cross_product(self.design, -expected, self.design),
        )

    def start(self) -> Floats:
        """Regress the log averages, weighted by their development."""
        grows = self.development > 0
        excess = np.where(grows, self.development, 1.0) / np.where(grows, self.loss, 1.0)
        return least_squares(self.design, np.log(excess), self.development)


@documented
@shared
def quasi_poisson(
    triangle: Triangle,
    *,
    df: int = 2,
    time: str = "end",
    horizon: float | None = None,
    **selection: Unpack[Selection],
) -> FactorCurve:
    """ln(LDF - 1) is a natural spline in ln t, and development is over-dispersed Poisson.

    It takes factors of any size, and expects as much development in all as took place.
    """
    links, timeline = link_ratios(triangle, **selection), triangle.timeline
    fitted = links.with_losses
    basis = Basis.over(timeline, fitted, df, time)
    design = basis.design(basis.times(timeline))
    likelihood = QuasiPoisson.of(links.development[None], (fitted * links.loss)[None], design)
    best = maximise(likelihood, likelihood.start(), PLAIN_STEPS)
    if not best.converged[0]:
        raise NoFit(
            f"The quasi-Poisson spline has no fit: losses grow at too few ages "
            f"({(likelihood.development > 0).sum()}). Try df=1, or the volume averages."
        )
    coefficients = frozen(best.parameters[0])
    excess = np.exp(np.clip(design @ coefficients, -200, 200))
    fit, notes = _summary(links, excess, float(best.value[0]), basis.size)
    curve = FactorCurve(
        curve="quasi-Poisson",
        timeline=timeline,
        horizon=horizon,
        basis=basis,
        coefficients=coefficients,
        fit=fit,
        notes=(*links.notes, *floor_notes(links), *notes),
        links=links,
    )
    return vetted(curve, links)


def _summary(links: LinkRatios, excess: Floats, value: float, size: int) -> tuple[Fit, list[str]]:
    """With the dispersion of the pairs that start above zero, if there are enough."""
    pairs = links.used & (links.before > 0) & (links.loss > 0)
    actual, expected = (links.after - links.before)[pairs], (links.before * excess)[pairs]
    scale, pearson = map(float, dispersions(actual, expected, expected.size, size))
    fit = Fit("quasi-Poisson", value, size, expected.size, links.fingerprint())
    if expected.size <= size or not pearson > 0:
        return fit, []
    return replace(fit, scale=scale), dispersion_notes("quasi-Poisson", actual, scale, pearson)

"""From derivatives by two linear predictors, X b and Z c, to derivatives by b and c."""

from functools import cache, cached_property

import numpy as np

from xlldf.arrays import Floats, Indices
from xlldf.curves.newton import cross_product

_SMALL = 5000
"""Observations times parameters squared. Up to here, numpy's cost per call outweighs arithmetic."""


class ChainRule:
    """For a sum over observations, each of which has a row in both designs."""

    def __init__(self, x: Floats, z: Floats) -> None:
        self.x, self.z = x, z
        self.size = x.shape[1] + z.shape[1]

    def __call__(self, *derivatives: Floats) -> tuple[Floats, Floats]:
        """The gradient and the Hessian of each problem.

        Args:
            derivatives: By X b, by Z c, by X b twice, by both, and by Z c twice. Each has a row per
                problem and a column per observation.
        """
        if len(derivatives[0]) != 1 or len(self.x) * self.size**2 > _SMALL:
            return self._by_blocks(*derivatives)
        # One product gives more sums than are needed, and is still the quicker way.
        sums = np.concatenate(derivatives).dot(self._products)
        gradient, hessian = _places(self.x.shape[1], self.size)
        return sums.take(gradient), sums.take(hessian)

    def _by_blocks(
        self, by_x: Floats, by_z: Floats, by_x_twice: Floats, by_both: Floats, by_z_twice: Floats
    ) -> tuple[Floats, Floats]:
        x, z, split = self.x, self.z, self.x.shape[1]
        hessian = np.empty((len(by_x), self.size, self.size))
        hessian[:, :split, :split] = cross_product(x, by_x_twice, x)
        hessian[:, :split, split:] = mixed = cross_product(x, by_both, z)
        hessian[:, split:, :split] = mixed.mT
        hessian[:, split:, split:] = cross_product(z, by_z_twice, z)
        return np.concatenate([by_x @ x, by_z @ z], axis=1), hessian

    @cached_property
    def _products(self) -> Floats:
        """Each column of [X Z], and then the product of each pair."""
        both = np.concatenate([self.x, self.z], axis=1)
        pairs = both[:, :, None] * both[:, None, :]
        return np.concatenate([both, pairs.reshape(len(both), self.size**2)], axis=1)


@cache
def _places(split: int, size: int) -> tuple[Indices, Indices]:
    """Where a gradient and a Hessian lie among the sums of every derivative times every product."""
    places = np.arange(5 * (size + size**2)).reshape(5, 1 + size, size)
    column = np.arange(size)
    in_z = (column >= split).astype(int)
    gradient = places[in_z, 0, column]
    hessian = places[2 + in_z[:, None] + in_z, 1 + column[:, None], column]
    return gradient[None], hessian[None]

"""The natural cubic spline basis, column for column as R's `splines::ns` gives it."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from xlldf.arrays import Floats, frozen
from xlldf.refusal import BadInput

MOST_DF = 30


@dataclass(frozen=True)
class NaturalSpline:
    """Cubic between its knots, whose first and last are the boundary, and straight beyond them."""

    knots: tuple[float, ...]

    def __post_init__(self) -> None:
        if not 1 <= self.df <= MOST_DF:
            raise BadInput(f"A spline needs 2 to {MOST_DF + 1} knots, with its boundaries.")
        least = 1e-9 * abs(self.knots[-1] - self.knots[0])  # Any nearer, and rounding joins them.
        if not all(high - low > least for low, high in pairwise(self.knots)):
            raise BadInput("The spline's knots must differ and lie between its boundaries.")

    @classmethod
    def over(
        cls, x: Floats, df: int, lower: float | None = None, upper: float | None = None
    ) -> "NaturalSpline":
        """Knots at even quantiles of the values of `x` inside the boundaries."""
        if not 1 <= df <= MOST_DF:
            raise BadInput(f"df must be from 1 to {MOST_DF}, not {df}.")
        lower = float(x.min()) if lower is None else lower
        upper = float(x.max()) if upper is None else upper
        # A boundary typed to Excel's 15 digits must still hold the value that it stands for.
        slack = 1e-12 * abs(upper - lower)
        inside = np.sort(x[(x >= lower - slack) & (x <= upper + slack)])
        if not inside.size:
            raise BadInput("No value of x lies between the spline's boundaries.")
        inner = np.interp(np.arange(1, df) / df * (inside.size - 1), range(inside.size), inside)
        return cls((lower, *inner.tolist(), upper))

    @property
    def df(self) -> int:
        """The number of columns."""
        return len(self.knots) - 1

    @property
    def weights(self) -> Floats:
        """The matrix that takes `truncated_powers` to R's columns."""
        return _weights(self.knots)

    def __call__(self, x: Floats) -> Floats:
        """A row per value of `x`."""
        return truncated_powers(x, self.knots) @ self.weights


def natural_spline(
    x: ArrayLike,
    df: int,
    lower: float | None = None,
    upper: float | None = None,
    knots: ArrayLike | None = None,
) -> Floats:
    """R's `ns(x, df, knots, Boundary.knots = c(lower, upper))`.

    Args:
        x: The values, such as the logs of the ages.
        df: Degrees of freedom: the number of columns.
        lower: The lower boundary knot. The least x by default.
        upper: The upper boundary knot. The greatest x by default.
        knots: The df - 1 inner knots. By default, quantiles of the x inside the boundaries.
    """
    x = np.ravel(np.asarray(x, dtype=np.float64))
    if knots is None:
        return NaturalSpline.over(x, df, lower, upper)(x)
    inner = sorted(np.ravel(np.asarray(knots, dtype=np.float64)).tolist())
    if df != len(inner) + 1:
        raise BadInput(f"With {len(inner)} inner knots, df must be {len(inner) + 1}, not {df}.")
    low = float(x.min()) if lower is None else lower
    high = float(x.max()) if upper is None else upper
    return NaturalSpline((low, *inner, high))(x)


def truncated_powers(x: Floats, knots: tuple[float, ...]) -> Floats:
    """A plain basis of the natural splines that are zero at the first knot.

    With x and the knots scaled so that the boundaries are 0 and 1, its columns are x and
    d(k) - d(last inner knot) for each earlier knot k, where d(k) = max(x - k, 0)^3 / (1 - k),
    continued as a straight line past 1.
    """
    span = knots[-1] - knots[0]
    x = ((x - knots[0]) / span)[:, None]
    k = (np.array(knots[:-1]) - knots[0]) / span
    d = np.maximum(np.minimum(x, 1) - k, 0) ** 3 / (1 - k) + 3 * (1 - k) * np.maximum(x - 1, 0)
    return np.concatenate([x, d[:, :-1] - d[:, -1:]], axis=1)


@lru_cache(maxsize=256)
def _weights(knots: tuple[float, ...]) -> Floats:
    """R drops the first cubic B-spline, and rotates the rest by a QR decomposition onto the
    combinations with no curvature at either boundary. Their values at the knots fix them."""
    k = np.array(knots)
    curvature = np.zeros((k.size + 2, 2))
    curvature[:3, 0] = _end_curvature(k - k[0])
    curvature[:-4:-1, 1] = _end_curvature(k[-1] - k[::-1])
    rotation = np.linalg.qr(curvature[1:], mode="complete").Q[:, 2:]
    at_knots = _b_splines_at_knots(k)[1:, 1:] @ rotation
    return frozen(np.linalg.solve(truncated_powers(k[1:], knots), at_knots))


def _end_curvature(distances: Floats) -> tuple[float, float, float]:
    """Second derivatives, at a boundary, of the three B-splines nearest to it."""
    near, far = distances[1], distances[min(2, distances.size - 1)]
    return 6 / near**2, -6 / near * (1 / near + 1 / far), 6 / (near * far)


def _b_splines_at_knots(k: Floats) -> Floats:
    """A row per knot, a column per cubic B-spline. Three are above zero at an inner knot."""
    padded = np.concatenate([k[:1], k, k[-1:]])
    values = np.zeros((k.size, k.size + 2))
    values[0, 0] = values[-1, -1] = 1
    for i in range(1, k.size - 1):
        two_back, back, here, on, two_on = padded[i - 1 : i + 4]
        falling = (on - here) ** 2 / ((on - two_back) * (on - back))
        rising = (here - back) ** 2 / ((two_on - back) * (on - back))
        values[i, i : i + 3] = falling, 1 - falling - rising, rising
    return values

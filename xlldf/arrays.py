"""Names for the arrays that the library passes around."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy as floats, for the fields of frozen results.

    It is stored by rows, whatever its source, as the order in memory affects how sums round.
    """
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array


def any_in_column(cells: Mask) -> Mask:
    """Which columns have a marked cell."""
    return np.asarray(cells.any(axis=0))


def divide(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """`top / bottom`, with NaN where `bottom` is zero."""
    bottom = np.asarray(bottom, dtype=np.float64)
    return np.asarray(np.asarray(top, dtype=np.float64) / np.where(bottom == 0, np.nan, bottom))

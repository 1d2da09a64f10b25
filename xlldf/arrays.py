"""Names for the arrays that the library passes around."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy as floats, for the fields of frozen results."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def any_in_column(cells: Mask) -> Mask:
    """Which columns have a marked cell."""
    return np.asarray(cells.any(axis=0))


def nan_to_zero(values: Floats) -> Floats:
    """Zero in place of NaN. Infinities stay."""
    return np.where(np.isnan(values), 0.0, values)


def divide(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """`top / bottom`, with NaN where `bottom` is zero."""
    bottom = np.asarray(bottom, dtype=np.float64)
    return np.asarray(np.asarray(top, dtype=np.float64) / np.where(bottom == 0, np.nan, bottom))

"""Array types, and the freezing that keeps models and results immutable."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def frozen(values: Any) -> Floats:
    """A read-only copy of `values`."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array

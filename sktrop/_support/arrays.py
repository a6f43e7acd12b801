"""Array types, and the one layout in which kernels take their input."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]

EPSILON = float(np.finfo(np.float64).eps)


def frozen(values: ArrayLike) -> Floats:
    """Return a read-only C-ordered float64 view, copying only if the layout differs.

    Numba compiles a kernel again for each layout, and read-only is one that all input can take.
    """
    view = np.require(values, np.float64, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view

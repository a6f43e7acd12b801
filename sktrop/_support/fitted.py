"""Hand fitted arrays to kernels, which check no bounds. A pickle or a user may have set them."""

import numpy as np

from sktrop._support.arrays import Floats, frozen


def fitted_array(
    estimator: object, name: str, shape: tuple[int | None, ...], least: int = 1
) -> Floats:
    """Return an attribute as finite floats of `shape`, where None is any length from `least`."""
    try:
        values = frozen(getattr(estimator, name))
    except (AttributeError, TypeError, ValueError):
        fault = "is missing, or is not an array of numbers"
    else:
        has_shape = values.ndim == len(shape) and all(
            length >= least if wanted is None else length == wanted
            for length, wanted in zip(values.shape, shape, strict=True)
        )
        if has_shape and np.isfinite(values).all():
            return values
        lengths = ", ".join(f"{least} or more" if n is None else str(n) for n in shape)
        fault = "is not finite" if has_shape else f"has shape {values.shape}, not ({lengths})"
    raise ValueError(f"This {type(estimator).__name__} is damaged: {name} {fault}. Fit it again.")

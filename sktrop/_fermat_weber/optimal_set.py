"""The object that `fermat_weber_set` returns."""

from typing import Any

from numpy.typing import ArrayLike

from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.stored import from_plain, to_plain
from sktrop._fermat_weber.tolerance import COARSE, warn_undecided
from sktrop._support.arrays import Floats, frozen
from sktrop._support.validation import check_point


class FermatWeberSet:
    """All Fermat-Weber points of some data, as `fermat_weber_set` returns them.

    The set is a polytrope: it is convex both tropically and classically. `bounds`, `vertices`
    and `dimension` take an n x n table, which is built when one of them is first read.

    See Also
    --------
    fermat_weber_set : Makes it. The constructor is private.
    """

    __module__ = "sktrop"

    def __init__(self, optimum: Optimum) -> None:
        self._optimum = optimum

    def __getstate__(self) -> dict[str, Any]:
        return to_plain(self._optimum)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1 stored the private classes themselves.
        self._optimum = state["_optimum"] if "_optimum" in state else from_plain(state)

    def __repr__(self) -> str:
        return f"FermatWeberSet(cost={self.cost!r}, point={self.point!r})"

    @property
    def cost(self) -> float:
        """The least weighted sum of tropical distances to the rows."""
        return self._optimum.cost

    @property
    def point(self) -> Floats:
        """The canonical member, which `fermat_weber_point` returns."""
        return self._optimum.point.copy()

    @property
    def bounds(self) -> Floats:
        """The tight bounds, read-only: members are the y with ``y[j] - y[k] <= bounds[j, k]``."""
        return frozen(self._optimum.bounds)

    @property
    def vertices(self) -> Floats:
        """The ``dimension + 1`` points whose max-plus convex hull is the set, one in each row."""
        return self._optimum.max_vertices()

    @property
    def dimension(self) -> int:
        """The dimension in the torus; 0 for a single point."""
        return len(self._optimum.free_columns) - 1

    def contains(self, y: ArrayLike) -> bool:
        """Tell whether a point is a member, as `is_fermat_weber_point` does.

        Parameters
        ----------
        y : array-like of shape (n_features,)
            The point.

        Returns
        -------
        bool
            Whether `y` is a Fermat-Weber point, up to rounding.

        Warns
        -----
        UserWarning
            If the answer is yes, and that rounding is over 1e-4 of the median row's distance.
        """
        optimum = self._optimum
        point = check_point(y, len(optimum.point), "y")
        if not optimum.contains(point):
            return False
        if (tolerance := optimum.tolerance_at(point)) > COARSE * optimum.scale > 0:
            warn_undecided("whether y is a Fermat-Weber point", tolerance, optimum.scale)
        return True

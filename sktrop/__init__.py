"""Map and cluster phylogenetic trees with tropical projections that keep the centre."""

import importlib as _importlib
import typing as _typing

from sktrop import _moved
from sktrop._version import __version__

if _typing.TYPE_CHECKING:
    from sktrop._estimators.clustering import TropicalClustering
    from sktrop._estimators.imputer import TropicalImputer
    from sktrop._estimators.kmedians import TropicalKMedians
    from sktrop._estimators.pca import TropicalPCA
    from sktrop._estimators.projector import NoTriangleError, TropicalTriangleProjector
    from sktrop._fermat_weber import fermat_weber_point, fermat_weber_set, is_fermat_weber_point
    from sktrop._fermat_weber.optimal_set import FermatWeberSet

__all__ = [
    "FermatWeberSet",
    "NoTriangleError",
    "TropicalClustering",
    "TropicalImputer",
    "TropicalKMedians",
    "TropicalPCA",
    "TropicalTriangleProjector",
    "__version__",
    "fermat_weber_point",
    "fermat_weber_set",
    "is_fermat_weber_point",
]

# Names load at first use, so that `sktrop --help` does not wait for scikit-learn and Numba.
_HOMES = {
    "FermatWeberSet": "_fermat_weber.optimal_set",
    "NoTriangleError": "_estimators.projector",
    "TropicalClustering": "_estimators.clustering",
    "TropicalImputer": "_estimators.imputer",
    "TropicalKMedians": "_estimators.kmedians",
    "TropicalPCA": "_estimators.pca",
    "TropicalTriangleProjector": "_estimators.projector",
    "fermat_weber_point": "_fermat_weber",
    "fermat_weber_set": "_fermat_weber",
    "is_fermat_weber_point": "_fermat_weber",
}
_SUBMODULES = ("datasets", "diagnostics", "geometry", "metrics", "plot", "trees")

_moved.register()


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES])


if not _typing.TYPE_CHECKING:  # so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _importlib.import_module(f"sktrop.{name}")
        if name in _HOMES:
            return getattr(_importlib.import_module(f"sktrop.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'sktrop' has no attribute {name!r}")

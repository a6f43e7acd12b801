"""The one table of private paths that released pickles name, and where each class is now."""

import importlib
import sys
from functools import partial
from types import ModuleType

MOVED = {
    "sktrop._projector": {
        "TropicalTriangleProjector": "sktrop:TropicalTriangleProjector",
        "NoTriangleError": "sktrop:NoTriangleError",
    },
    "sktrop._pca": {"TropicalPCA": "sktrop:TropicalPCA"},
    "sktrop._kmedians": {"TropicalKMedians": "sktrop:TropicalKMedians"},
    "sktrop._fermat_weber.wide": {
        "WidePolytrope": "sktrop._fermat_weber.release_0_1:WidePolytrope"
    },
    # These are where they were, and need no stand-in. They must keep taking their old attributes.
    "sktrop._fermat_weber.optimal_set": {
        "FermatWeberSet": "sktrop._fermat_weber.optimal_set:FermatWeberSet"
    },
    "sktrop._fermat_weber.optimum": {"Optimum": "sktrop._fermat_weber.optimum:Optimum"},
    "sktrop._fermat_weber.polytrope": {
        "TablePolytrope": "sktrop._fermat_weber.polytrope:TablePolytrope"
    },
}


def _look_up(old_module: str, name: str) -> object:
    if name not in MOVED[old_module]:
        raise AttributeError(f"module {old_module!r} has no attribute {name!r}")
    module, _, new_name = MOVED[old_module][name].partition(":")
    return getattr(importlib.import_module(module), new_name)


def register() -> None:
    """Let pickle find the old modules. Nothing is imported until it asks for a class."""
    for old_module, classes in MOVED.items():
        if any(home.startswith(f"{old_module}:") for home in classes.values()):
            continue
        stand_in = sys.modules[old_module] = ModuleType(old_module)
        vars(stand_in)["__getattr__"] = partial(_look_up, old_module)

"""Read the attributes that release 0.1 pickled, where today's classes hold others."""

from typing import Any

import numpy as np

from sktrop._fermat_weber.assignment import AssignmentPolytrope
from sktrop._fermat_weber.wall import CEILING, FLOOR, Wall
from sktrop._support.arrays import Floats, frozen


def _wall(bounds: Floats, sign: float) -> Wall:
    each, zeros = np.arange(len(bounds)), np.zeros(len(bounds))
    return Wall(frozen(bounds), each, zeros, zeros, each, sign)


class WidePolytrope(AssignmentPolytrope):
    """It held each wall as a table of minus the room between the bounds and the base."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        base = state["base"]
        floor = _wall(base + state["to_floor"], FLOOR)
        super().__init__(base, state["core"], floor, _wall(base - state["to_ceiling"], CEILING))

"""A Fermat-Weber set as plain data, so that its pickle names no private class."""

from typing import Any

from sktrop._fermat_weber.assignment import AssignmentPolytrope
from sktrop._fermat_weber.optimum import Optimum
from sktrop._fermat_weber.polytrope import Polytrope, TablePolytrope
from sktrop._fermat_weber.wall import Wall
from sktrop._support.arrays import frozen

Plain = dict[str, Any]

_FORMAT = 2
_FIELDS = ("point", "cost", "scale", "tolerance")


def _plain_polytrope(polytrope: Polytrope) -> Plain:
    if isinstance(polytrope, AssignmentPolytrope):
        walls = {"floor": polytrope.floor._asdict(), "ceiling": polytrope.ceiling._asdict()}
        return {"base": polytrope.base, "core": _plain_polytrope(polytrope.core), **walls}
    return dict(vars(polytrope))


def _polytrope(plain: Plain) -> Polytrope:
    if "core" not in plain:
        return TablePolytrope(**plain)
    floor, ceiling = (Wall(**plain[k] | {"X": frozen(plain[k]["X"])}) for k in ("floor", "ceiling"))
    return AssignmentPolytrope(plain["base"], TablePolytrope(**plain["core"]), floor, ceiling)


def to_plain(optimum: Optimum) -> Plain:
    """Return arrays and numbers alone."""
    fields = {name: getattr(optimum, name) for name in _FIELDS}
    return {"format": _FORMAT, "set": _plain_polytrope(optimum.polytrope), **fields}


def from_plain(plain: Plain) -> Optimum:
    """Undo `to_plain`."""
    if plain["format"] > _FORMAT:
        raise ValueError(
            f"This set was pickled in format {plain['format']} by a later release. Upgrade sktrop."
        )
    return Optimum(_polytrope(plain["set"]), *(plain[name] for name in _FIELDS))

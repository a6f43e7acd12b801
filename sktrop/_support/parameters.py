"""Checks on parameters, in scikit-learn's words. Its own machinery for them is private."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np


class InvalidParameterError(ValueError, TypeError):
    """A parameter has the wrong value or type."""


class Rule(NamedTuple):
    """What a parameter must be."""

    accepts: Callable[[object], bool]
    wording: str


def _is_integer(value: object, least: int) -> bool:
    return isinstance(value, Integral) and int(value) >= least


def one_of(*options: str) -> Rule:
    """Return the rule for a choice among strings."""
    return Rule(
        lambda value: isinstance(value, str) and value in options,
        "a str among {" + ", ".join(map(repr, options)) + "}",
    )


def either(*rules: Rule) -> Rule:
    """Return the rule that any of `rules` satisfies."""
    return Rule(
        lambda value: any(rule.accepts(value) for rule in rules),
        " or ".join(rule.wording for rule in rules),
    )


def integer(least: int, most: float = np.inf) -> Rule:
    """Return the rule for a whole number in a closed range. A bool is not one."""
    return Rule(
        lambda value: (
            isinstance(value, Integral)
            and not isinstance(value, bool)
            and least <= int(value) <= most
        ),
        f"an int in the range [{least}, {'inf)' if most == np.inf else f'{most}]'}",
    )


def number(low: float, high: float = np.inf, ends: str = "[)") -> Rule:
    """Return the rule for a real number in a range. `ends` has the range's two brackets."""

    def accepts(value: object) -> bool:
        if not isinstance(value, Real):
            return False
        x = float(value)
        return low < x < high or (x == low and ends[0] == "[") or (x == high and ends[1] == "]")

    return Rule(accepts, f"a float in the range {ends[0]}{low:g}, {high:g}{ends[1]}")


NONE = Rule(lambda value: value is None, "None")
BOOLEAN = Rule(lambda value: isinstance(value, bool | np.bool_), "a bool")
POSITIVE_INTEGER = integer(1)
NON_NEGATIVE_NUMBER = number(0)
N_JOBS = Rule(
    lambda value: value is None or (isinstance(value, Integral) and value != 0),
    "None or an int other than 0",
)
VERBOSE = Rule(
    lambda value: isinstance(value, np.bool_) or _is_integer(value, 0),
    "a bool or an int in the range [0, inf)",
)
RANDOM_STATE = Rule(
    lambda value: (
        value is None
        or isinstance(value, np.random.RandomState)
        or (_is_integer(value, 0) and not _is_integer(value, 2**32))
    ),
    "an int in the range [0, 4294967295], an instance of 'numpy.random.RandomState' or None",
)


def check_parameter(owner: str, name: str, value: object, rule: Rule) -> None:
    """Raise `InvalidParameterError` unless `value` obeys `rule`."""
    if not rule.accepts(value):
        raise InvalidParameterError(
            f"The {name!r} parameter of {owner} must be {rule.wording}. Got {value!r} instead."
        )


def check_arguments(owner: str, **arguments: tuple[object, Rule]) -> None:
    """Check each named argument of a function, given with its rule."""
    for name, (value, rule) in arguments.items():
        check_parameter(owner, name, value, rule)


def check_parameters(estimator: object, **rules: Rule) -> None:
    """Check each named parameter of an estimator."""
    for name, rule in rules.items():
        check_parameter(type(estimator).__name__, name, getattr(estimator, name), rule)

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


POSITIVE_INTEGER = Rule(
    lambda value: _is_integer(value, 1) and not isinstance(value, bool),
    "an int in the range [1, inf)",
)
NON_NEGATIVE_NUMBER = Rule(
    lambda value: isinstance(value, Real) and 0 <= float(value) < np.inf,
    "a float in the range [0, inf)",
)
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


def check_parameters(estimator: object, **rules: Rule) -> None:
    """Check each named parameter of an estimator."""
    for name, rule in rules.items():
        check_parameter(type(estimator).__name__, name, getattr(estimator, name), rule)

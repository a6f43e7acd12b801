"""Run the examples of the estimators: doctest skips a class whose ``__module__`` is elsewhere."""

import doctest

import numpy as np
import pytest

import sktrop

PUBLIC = {name: getattr(sktrop, name) for name in sktrop.__all__}


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if hasattr(value, "fit")])
def test_the_example_runs(name):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(PUBLIC[name], module=False, globs=PUBLIC | {"np": np}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)

"""An estimator is whole or unfitted, and no kernel reads the arrays of a damaged one."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from sktrop import NoTriangleError, TropicalKMedians, TropicalPCA, TropicalTriangleProjector
from sktrop._estimators import kmedians, polytope_projector
from sktrop._support.advice import Advice

X = np.random.default_rng(0).normal(size=(30, 6))
WIDE = np.random.default_rng(1).normal(size=(10, 200))
QUICK = {"n_init": 1, "max_iter": 20, "random_state": 0}


@pytest.fixture(
    params=[TropicalTriangleProjector(**QUICK), TropicalPCA(**QUICK), TropicalKMedians(2, **QUICK)],
    ids=lambda estimator: type(estimator).__name__,
)
def estimator(request):
    return clone(request.param)


def _interrupt(*arguments):
    raise KeyboardInterrupt


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_failed_fit_changes_nothing(estimator, monkeypatch, is_interrupted):
    fitted = clone(estimator).fit(X)
    expected, before = fitted.transform(X), pickle.dumps(fitted)
    monkeypatch.setattr(polytope_projector, "certify", _interrupt)
    monkeypatch.setattr(kmedians, "cluster_rows", _interrupt)
    for model in (estimator, fitted):
        with pytest.raises(KeyboardInterrupt if is_interrupted else ValueError):
            model.fit(WIDE if is_interrupted else WIDE * np.nan)
    assert pickle.dumps(fitted) == before
    assert_array_equal(fitted.transform(X), expected)
    with pytest.raises(ValueError, match="200 features"):
        fitted.transform(WIDE)
    assert not hasattr(estimator, "n_features_in_")
    with pytest.raises(NotFittedError):
        estimator.transform(X)


@pytest.mark.parametrize(
    "damage",
    [
        lambda array: array[:, :3],
        lambda array: array[:0],
        lambda array: array[0],
        lambda array: array * np.nan,
        lambda array: "text",
        lambda array: None,
    ],
)
def test_a_damaged_array_is_refused(estimator, damage):
    name = "vertices_" if hasattr(estimator.fit(X), "vertices_") else "cluster_centers_"
    setattr(estimator, name, damage(getattr(estimator, name)))
    for method in ("transform", "predict", "score", "score_samples"):
        if hasattr(estimator, method):
            with pytest.raises(ValueError, match=f"is damaged: {name}"):
                getattr(estimator, method)(X)


@pytest.mark.parametrize("forget", [False, True])
def test_the_recorded_number_of_columns_is_not_trusted(estimator, forget):
    estimator.fit(X).n_features_in_ = 200
    if forget:
        del estimator.n_features_in_
    for method in (estimator.transform, estimator.score):
        with pytest.raises(ValueError, match=r"has shape \(\d, 6\), not \(\d or more, 200\)"):
            method(WIDE)


def test_a_damaged_point_is_refused():
    fitted = TropicalPCA(**QUICK).fit(X)
    fitted.fermat_weber_point_ = WIDE[0]
    for method, rows in ((fitted.transform, X), (fitted.inverse_transform, X[:, :2])):
        with pytest.raises(ValueError, match=r"fermat_weber_point_ has shape \(200,\)"):
            method(rows)


def test_a_size_that_is_changed_after_the_fit_waits_for_the_next(estimator):
    expected = estimator.fit_transform(X)
    estimator.set_params(**dict.fromkeys({"n_components", "n_clusters"} & set(vars(estimator)), 5))
    assert_array_equal(estimator.transform(X), expected)
    with pytest.raises(ValueError, match="'n_jobs' parameter"):
        estimator.set_params(n_jobs="all").transform(X)


def test_pickles_name_public_paths_only(estimator):
    error = NoTriangleError(Advice("None found.", "Do this.", "Do that."))
    for stored in (estimator.fit(X), error):
        assert b"sktrop." not in pickle.dumps(stored)
    assert str(pickle.loads(pickle.dumps(error))) == "None found. Do this."

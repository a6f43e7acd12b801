import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import NearestCentroid
from sklearn.utils.estimator_checks import parametrize_with_checks

from sktrop import TropicalImputer, fermat_weber_point
from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, make_tree_pipeline
from tests import naive
from tests.generators import matrices_with_gaps

NAN = np.nan


def with_gaps(m, n, seed=0, share=0.25):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(m, n)) + rng.normal(0, 5, (m, 1)) + 4 * np.eye(n)[rng.integers(3, size=m)]
    X[:, 2:][rng.random((m, n - 2)) < share] = NAN
    return X


@parametrize_with_checks([TropicalImputer()])
@pytest.mark.filterwarnings("ignore:Rows with fewer than two values")
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:No row joins", "ignore:Rows with fewer")
@given(matrices_with_gaps())
def test_filling_keeps_the_fermat_weber_point(case):
    X, imputer = case[0], TropicalImputer()
    filled, point = imputer.fit_transform(X), imputer.fermat_weber_point_
    assert np.isfinite(filled).all()
    assert_array_equal(filled[~np.isnan(X)], X[~np.isnan(X)])
    least = pytest.approx(naive.optimal_cost(X), abs=1e-7)
    assert naive.cost(X, point) == least
    assert naive.cost(filled, point) == least
    assert naive.optimal_cost(filled) == least
    assert naive.cost(X, naive.some_optimal_point(filled)) == least


def slow_fill(row, X, point, n_neighbors):
    means, has = np.nanmean(X, axis=0), ~np.isnan(row)
    variance = np.var((row - means)[has])

    def cost(donor):
        shared = (row - donor)[~np.isnan(row - donor)]
        return len(shared) * shared.var() + (has.sum() - len(shared)) * variance

    nearest, filled = sorted(X, key=cost), row.copy()
    for j in np.flatnonzero(~has):
        values = [d[j] + np.nanmean(row - d) for d in nearest if not np.isnan(d[j])]
        band = np.nanmin(row - point), np.nanmax(row - point)
        filled[j] = point[j] + np.clip(np.mean(values[:n_neighbors]) - point[j], *band)
    return filled


@pytest.mark.parametrize("n_neighbors", [2, 5])
def test_new_rows_are_filled_as_the_slow_way_fills_them(n_neighbors):
    X, new = with_gaps(40, 9), with_gaps(25, 9, seed=1)
    imputer = TropicalImputer(n_neighbors=n_neighbors).fit(X)
    point = fermat_weber_point(X, nan_policy="omit")
    assert_array_equal(imputer.fermat_weber_point_, point)
    assert_allclose(imputer.transform(new), [slow_fill(row, X, point, n_neighbors) for row in new])


def test_a_gap_that_no_neighbour_can_fill_follows_its_row_s_level():
    X = with_gaps(300, 6)
    X[1:, 5] = NAN
    imputer = TropicalImputer(n_neighbors=1).fit(X)
    assert_allclose(imputer.transform(X + 100), imputer.transform(X) + 100)


def test_a_row_is_filled_alike_in_any_block_on_any_threads_and_after_pickling():
    X = with_gaps(900, 600)
    imputer = TropicalImputer().fit(X)
    whole, stored = imputer.transform(X), pickle.dumps(imputer)
    assert b"sktrop._" not in stored
    assert len(stored) < X.nbytes / 2
    again = pickle.loads(stored).set_params(n_jobs=1)
    assert_array_equal(np.vstack([again.transform(part) for part in np.split(X, [1, 77])]), whole)
    assert_array_equal(TropicalImputer().fit_transform(np.asfortranarray(X)), whole)


def test_the_input_changes_only_when_that_is_asked():
    X = with_gaps(20, 5)
    filled = TropicalImputer().fit_transform(X)
    assert np.isnan(X).any()
    assert TropicalImputer(copy=False).fit_transform(X) is X
    assert_array_equal(X, filled)


def test_columns_and_rows_without_values_are_named():
    frame = pd.DataFrame({"a": [1, 2, NAN], "b": [2, 4, NAN], "c": NAN}, index=list("xyz"))
    with pytest.warns(UserWarning, match="column 'c'|row 2") as caught:
        filled = TropicalImputer().set_output(transform="pandas").fit_transform(frame)
    assert len(caught) == 2
    assert (filled.index.tolist(), filled.columns.tolist()) == (list("xyz"), list("abc"))
    assert filled.to_numpy().min() >= 1


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("((A:1,B:1):1,(C:1,E:2):1);", "never occur together.*'D' and 'E'"),
        ("((W:1,X:1):1,(Y:1,Z:2):1);", "No tree joins 'W', 'X', 'Y', 'Z' to 'A'"),
        ("(A:1,B:1,C:1);", "fewer than 4 .*tree 3"),
        ("(A:1);", "fewer than 4 .*tree 3"),
    ],
)
@pytest.mark.filterwarnings("ignore:No row joins", "ignore:Rows with fewer")
def test_the_pipeline_names_what_it_must_guess(more, words):
    trees = ["((A:1,B:1):1,(C:1,D:2):1);", "((A:1,C:1):1,(B:1,D:2):1);", more]
    with pytest.warns(UserWarning, match=words):
        X = make_tree_pipeline().fit_transform(trees)
    assert np.isfinite(X).all()
    assert X.min() >= 0


def test_filled_paths_are_nearer_the_truth_than_column_medians():
    whole, _ = make_gene_trees(200, n_taxa=12, n_species_trees=4, random_state=0)
    gappy, _ = make_gene_trees(200, n_taxa=12, n_species_trees=4, missing=0.2, random_state=0)
    truth, X = (TreeVectorizer(missing="nan").fit_transform(trees) for trees in (whole, gappy))
    by_medians = np.where(np.isnan(X), np.nanmedian(X, axis=0), X)
    ours = TropicalImputer().fit_transform(X)
    assert np.abs(ours - truth).sum() < 0.6 * np.abs(by_medians - truth).sum()


def test_the_pipeline_is_plain_and_can_be_searched():
    pipeline = make_tree_pipeline(NearestCentroid(), scale="max")
    assert list(pipeline.named_steps) == ["treevectorizer", "tropicalimputer", "nearestcentroid"]
    settings = TreeVectorizer(missing="nan", scale="max", power=0.5, rooted=False).get_params()
    assert pipeline[0].get_params() == settings
    trees, labels = make_gene_trees(60, missing=0.15, random_state=0)
    grid = {"tropicalimputer__n_neighbors": [1, 5], "treevectorizer__power": [0.5, 1]}
    assert GridSearchCV(pipeline, grid, cv=2).fit(trees, labels).best_score_ > 0.9


@pytest.mark.parametrize("name", ["fermat_weber_point_", "_means", "_donors"])
def test_a_damaged_imputer_is_refused(name):
    imputer = TropicalImputer().fit(X := with_gaps(20, 5))
    setattr(imputer, name, getattr(imputer, name)[..., :3])
    with pytest.raises(ValueError, match="damaged"):
        imputer.transform(X)

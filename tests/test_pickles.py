"""What a release stored opens, whole, in every later one. Never rewrite a stored file."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sktrop
from sktrop._moved import MOVED
from sktrop.plot import TreeReport
from tests.store_release import everything

# scikit-learn says this of its own Pipeline in any other version. The results are checked below.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator Pipeline")

STORED = {path.stem: path.read_bytes() for path in Path(__file__).parent.glob("release_*.pickle")}
OLD_CLASSES = [(module, name) for module, classes in MOVED.items() for name in classes]


def _private_classes(data):
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add((module, name))
            return super().find_class(module, name)

    Recorder(io.BytesIO(data)).load()
    return {pair for pair in named if pair[0].startswith("sktrop") and "._" in ".".join(pair)}


@pytest.fixture(scope="module")
def today():
    return pickle.dumps(everything())


@pytest.fixture(params=[*sorted(STORED), "today"])
def stored(request):
    return pickle.loads(STORED.get(request.param) or request.getfixturevalue("today"))


def test_stored_objects_give_the_results_that_they_gave(stored):
    X = stored["vectorizer"].transform(stored["trees"])
    assert_allclose(X, stored["X"])
    for estimator, expected in stored["estimators"]:
        assert_allclose(estimator.transform(X), expected, atol=1e-12)
        assert estimator.score(X) < 0
        assert estimator.fit_transform(X).shape == expected.shape
    for old, rows in stored["sets"]:
        for optimal in (old, pickle.loads(pickle.dumps(old))):
            assert_allclose(optimal.bounds, sktrop.fermat_weber_set(rows).bounds, atol=1e-12)
            assert optimal.contains(optimal.point)
            assert not optimal.contains(optimal.point + 100 * np.arange(rows.shape[1]))
    assert stored["quality"].n_samples == len(X)
    if "pipeline" not in stored:  # release 0.1 had nothing more
        return
    pipeline, trees, filled, labels = stored["pipeline"]
    assert_allclose(pipeline[:-1].transform(trees), filled)
    assert_array_equal(pipeline.predict(trees), labels)
    for exploration, summary in stored["explorations"]:
        assert str(exploration) == summary
        assert exploration.taxa[0] in TreeReport(exploration).to_html()
    assert "stored column" in stored["report"].to_html()
    if "embedding" not in stored:  # nor had release 0.2
        assert stored["explorations"][0][0].concordance is None
        return
    assert_allclose(stored["embedding"][0].transform(trees), stored["embedding"][1], atol=1e-5)
    assert_array_equal(stored["clustering"][0].predict(trees), stored["clustering"][1])
    assert all(tree.to_newick(labels=True) == text for tree, text in stored["labelled"])
    windows = stored["explorations"][2][0]
    assert windows.regions[0].distinction.moves[0].taxa == ("Heliconius_hecale",)
    assert windows.concordance.votes.shape == (150, 9)


def test_new_pickles_name_public_paths_only(today):
    assert _private_classes(today) == set()
    assert _private_classes(pickle.dumps(pickle.loads(STORED["release_0_1"]))) == set()


def test_the_table_has_every_private_path_that_a_release_stored():
    named = set().union(*map(_private_classes, STORED.values()))
    assert named | {("sktrop._projector", "NoTriangleError")} == set(OLD_CLASSES)


@pytest.mark.parametrize(("module", "name"), OLD_CLASSES)
def test_each_old_path_leads_to_its_class(module, name):
    assert pickle.loads(f"c{module}\n{name}\n.".encode()).__name__ == name


def test_a_set_from_a_later_release_is_refused():
    optimal = sktrop.fermat_weber_set([[0, 1], [0, 2]])
    with pytest.raises(ValueError, match="later release"):
        optimal.__setstate__(optimal.__getstate__() | {"format": 3})

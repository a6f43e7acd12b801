import io
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure
from matplotlib.path import Path
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

from sktrop import TropicalPCA, TropicalTriangleProjector
from sktrop.datasets import make_gene_trees
from sktrop.plot import TriangleDisplay
from sktrop.plot._outline import triangle_outline
from sktrop.trees import TreeVectorizer, read_trees

X = np.random.default_rng(0).normal(size=(60, 6))
QUICK = {"n_init": 1, "max_iter": 50, "random_state": 0}
AXES = np.array([[-(3**0.5) / 2, -0.5], [3**0.5 / 2, -0.5], [0, 1]])


@pytest.fixture(scope="module")
def projector():
    return TropicalTriangleProjector(**QUICK).fit(X)


def draw(estimator, data, y=None, **options):
    return TriangleDisplay.from_estimator(estimator, data, y, ax=Figure().subplots(), **options)


def legend_of(display):
    return [text.get_text() for text in display.ax_.get_legend().get_texts()]


def distances_to_path(points, path):
    starts, steps = path[:-1], np.diff(path, axis=0)
    offsets = points[:, None] - starts
    along = (offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-300)
    return np.linalg.norm(offsets - along.clip(0, 1)[..., None] * steps, axis=2).min(axis=1)


@given(
    arrays(
        float,
        st.tuples(st.just(3), st.integers(2, 7)),
        elements=st.integers(-6, 6),
        fill=st.nothing(),
    )
)
def test_outline_is_the_true_shape(vertices):
    def lambdas(points):
        return (points[:, None] - vertices).min(axis=2)

    centre = vertices.max(axis=0)
    origin = lambdas(centre[None])
    outline = triangle_outline(vertices, centre)

    shifts = np.linspace(-13, 13, 105)[:, None]
    sides = np.vstack([np.maximum(vertices[k], vertices[k - 1] + shifts) for k in range(3)])
    assert distances_to_path((lambdas(sides) - origin) @ AXES, outline).max() < 1e-9

    # A point of the plane is in the triangle when it is its own projection.
    trials = np.random.default_rng(0).uniform(-8, 8, size=(300, 3))
    projected = lambdas((trials[:, :, None] + vertices).max(axis=1))
    is_member = np.ptp(projected - trials, axis=1) < 1e-9
    assert np.array_equal(Path(outline).contains_points((trials - origin) @ AXES), is_member)


def test_a_side_with_very_many_corners_is_thinned_within_its_bound():
    u = np.sort(np.random.default_rng(0).normal(size=30_000))
    vertices = np.array([u, -(u**3), np.zeros_like(u)])  # every column makes a step
    outline = triangle_outline(vertices, vertices[2])
    assert len(outline) < 4100

    shifts = np.quantile(vertices[0] - vertices[1], np.linspace(0, 1, 200))
    on_side = [np.maximum(vertices[0], vertices[1] + shift) for shift in shifts]
    lambdas = np.array([(point - vertices).min(axis=1) for point in on_side])
    points = (lambdas - (vertices[2] - vertices).min(axis=1)) @ AXES
    assert 1e-9 < distances_to_path(points, outline).max() < np.ptp(shifts) / 2000


@pytest.mark.parametrize("output", ["planar", "torus", "ambient"])
@pytest.mark.parametrize("kind", [TropicalTriangleProjector, TropicalPCA])
def test_every_output_draws_the_planar_points(kind, output):
    estimator = kind(output=output, **QUICK).set_output(transform="pandas").fit(X)
    display = draw(estimator, X)
    np.testing.assert_allclose(display.scatters_[0].get_offsets(), kind(**QUICK).fit_transform(X))
    assert estimator.output == output
    assert legend_of(display) == ["Fermat-Weber point", "tropical triangle"]


def test_pipeline_from_trees():
    trees, labels = make_gene_trees(30, random_state=0)
    inner = make_pipeline(TropicalTriangleProjector(**QUICK))
    pipeline = make_pipeline(TreeVectorizer(), inner).fit(trees)
    display = draw(pipeline, trees, labels)
    for label, scatter in enumerate(display.scatters_):
        np.testing.assert_allclose(
            scatter.get_offsets(), pipeline.transform(trees)[labels == label]
        )
    assert legend_of(display)[:2] == ["0", "1"]


def test_extreme_points_are_marked_at_the_edge_and_counted():
    wild = X * np.append([300, 500], np.ones(58))[:, None]
    estimator = TropicalTriangleProjector(**QUICK).fit(wild)
    display = draw(estimator, wild)
    assert display.outside_.tolist() == [0, 1]
    assert "2 outside the view" in legend_of(display)
    view = np.array([display.ax_.get_xlim(), display.ax_.get_ylim()]).T
    assert np.ptp(display.points[2:], axis=0).max() > 0.5 * np.ptp(view, axis=0).max()
    (marks,) = [c.get_offsets() for c in display.ax_.collections if len(c.get_offsets()) == 2]
    assert all(np.isclose(mark, view).any() for mark in np.asarray(marks))
    assert not len(draw(estimator, wild, view="all").outside_)


def test_values_get_a_colour_bar_that_an_extreme_does_not_take(projector):
    values = np.append(np.linspace(0, 1, 58), [1e6, np.nan])
    scatter = draw(projector, X, values, legend_title="rate").scatters_[0]
    assert scatter.get_clim()[1] == 1
    assert scatter.colorbar.ax.get_ylabel() == "rate"
    assert not np.ma.is_masked(scatter.get_offsets())


def test_names_stay_text(projector):
    names = ["$\\nonsense{$", "_hidden"]
    display = draw(projector, X, names * 30, legend_title="$x^$")
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        display.figure_.savefig(picture, format="svg")
    assert all(f">{name}<" in picture.getvalue() for name in [*names, "$x^$"])


def test_many_categories_are_all_drawn(projector):
    display = draw(projector, X, np.arange(60) // 2, s=3, lw=1)
    assert sum(len(scatter.get_offsets()) for scatter in display.scatters_) == 60
    assert legend_of(display)[-3] == "11 more"


@pytest.mark.parametrize("rows", [X[:1], np.ones((5, 4)), X[:, :2]], ids=["one", "equal", "line"])
def test_degenerate_data_is_in_view(rows):
    display = draw(TropicalTriangleProjector(**QUICK).fit(rows), rows, np.zeros(len(rows)))
    display.figure_.savefig(io.BytesIO())
    assert not len(display.outside_)


def test_makes_its_own_figure(projector):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    display = TriangleDisplay.from_estimator(projector, X)
    assert plt.fignum_exists(display.figure_.number)
    plt.close(display.figure_)


def test_bad_input(projector):
    with pytest.raises(TypeError, match="got KMeans"):
        draw(make_pipeline(projector, KMeans()), X)
    with pytest.raises(NotFittedError):
        draw(clone(projector), X)
    with pytest.raises(ValueError, match="n_components=2"):
        draw(TropicalPCA(3, **QUICK).fit(X), X)
    with pytest.raises(ValueError, match="each of the 60 points"):
        draw(projector, X, [1, 2])
    with pytest.raises(ValueError, match="'view' parameter"):
        draw(projector, X, view="some")


def test_imports_without_matplotlib_and_says_how_to_get_it():
    code = (
        "import sys; sys.modules['matplotlib'] = None; import sktrop.plot; print('imported');"
        "sktrop.plot.TriangleDisplay.from_estimator(None, None)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout == "imported\n"
    assert 'pip install "sktrop[plot]"' in result.stderr.splitlines()[-1]


@pytest.mark.parametrize("name", ["apicomplexa.nwk", "lungfish.nwk"])
def test_real_trees_are_not_squashed(real_data, name):
    rows = TreeVectorizer().fit_transform(read_trees(real_data / name))
    display = draw(TropicalTriangleProjector(**QUICK).fit(rows), rows)
    spread = np.ptp(np.percentile(display.points, [5, 95], axis=0), axis=0).max()
    assert spread > 0.2 * max(np.ptp(display.ax_.get_xlim()), np.ptp(display.ax_.get_ylim()))
    assert 0 < len(display.outside_) < 0.1 * len(rows)

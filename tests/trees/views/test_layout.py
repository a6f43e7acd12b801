import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from sktrop.trees._views.layout import choose_anchors, lay_out


def lay(points, labels, separation):
    table = separation * (1 - np.eye(labels.max() + 1))
    return lay_out(points, labels, table, choose_anchors(points[:150]))


@pytest.mark.parametrize(
    ("sizes", "method"),
    [([380, 20], "discriminant axes"), ([100] * 3, "discriminant axes"), ([50] * 7, "t-SNE")],
)
def test_groups_show_beside_an_axis_of_wide_noise(sizes, method):
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    points = rng.normal(10 * np.eye(20)[1 + labels], [4, *[1] * 19])
    layout, used = lay(points, labels, 5)
    assert (layout.shape, used) == ((len(labels), 2), method)
    found = KMeans(len(sizes), n_init=10, random_state=0).fit_predict(layout)
    assert adjusted_rand_score(labels, found) > 0.97


def test_one_cloud_is_drawn_as_it_is_even_if_it_was_cut():
    points = np.random.default_rng(0).normal(size=(200, 20))
    layout, method = lay(points, np.zeros(200, int), 0)
    assert (method, layout.tolist()) == ("scaling", points[:, :2].tolist())
    assert lay(points, np.arange(200) % 5, 0.5)[1] == "discriminant axes"


def test_chance_does_not_part_the_groups_of_a_small_sample():
    points, labels = np.random.default_rng(0).normal(size=(22, 20)), np.arange(22) % 2
    along = lay(points, labels, 0)[0][:, 0]
    a, b = along[labels == 0], along[labels == 1]
    assert abs(a.mean() - b.mean()) < 2 * (a.std() + b.std())

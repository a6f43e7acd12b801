"""Hypothesis strategies: matrices of floats, and of small integers, which tie often."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

# Floats lie on a grid of 1e-3, so that near-ties stay clear of the tolerances of HiGHS.
FLOATS = st.integers(-10_000, 10_000).map(lambda k: k / 1000)
SMALL_INTEGERS = st.integers(-3, 3).map(float)


@st.composite
def matrices(draw, rows=(1, 12), columns=(2, 7)):
    shape = draw(st.integers(*rows)), draw(st.integers(*columns))
    if draw(st.booleans()):
        return np.random.default_rng(draw(st.integers(0, 2**16))).normal(0, 3, shape).round(4)
    elements = draw(st.sampled_from([FLOATS, SMALL_INTEGERS]))
    return draw(arrays(float, shape, elements=elements, fill=st.nothing()))


@st.composite
def weighted_matrices(draw, **sizes):
    X = draw(matrices(**sizes))
    elements = st.sampled_from([0.0, 0.1, 0.2, 0.3, 1 / 3, 1.0, 2.0, np.pi, 50.0])
    weights = draw(arrays(float, len(X), elements=elements, fill=st.nothing()).filter(np.any))
    return X, weights


@st.composite
def matrices_with_gaps(draw, **sizes):
    X, weights = draw(weighted_matrices(**sizes))
    share = draw(st.sampled_from([0.1, 0.3, 0.5, 0.8]))
    return np.where(draw(SEEDS).random(X.shape) < share, np.nan, X), weights


@st.composite
def rows_and_vertices(draw):
    X = draw(matrices())
    return X, draw(matrices(rows=(1, 5), columns=(X.shape[1], X.shape[1])))


SEEDS = st.integers(0, 2**16).map(np.random.default_rng)

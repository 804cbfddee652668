"""The sparse inverse and the statistics, against dense algebra and integration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, sparse

from survey_tools.core.adjustment.sparse_algebra import Factor
from survey_tools.core.adjustment.statistics import radius_95, variance_limits
from survey_tools.core.precision import Ellipse
from tests.support import near


@given(st.integers(1, 250), st.floats(0.5, 4), st.integers(0, 10**6))
def test_the_selected_inverse_is_that_of_the_dense_matrix(size, entries_a_row, seed):
    random = np.random.default_rng(seed)
    count = int(size * entries_a_row)
    places = random.integers(0, size, (2, count))
    design = sparse.csr_matrix((random.normal(size=count), tuple(places)), (size, size))
    matrix = design.T @ design + sparse.identity(size) / 10

    rows, columns, values = Factor(matrix).selected_inverse()

    assert abs(values - np.linalg.inv(matrix.toarray())[rows, columns]).max() < 1e-9
    assert len(values) == sparse.tril(matrix).nnz


@pytest.mark.parametrize("minor", [0.02, 0.3, 0.7, 1])
def test_the_positional_uncertainty_holds_95_percent(minor):
    radius = radius_95(Ellipse(1, minor**2, 0))

    def held_towards(turn):
        return 1 - np.exp(-(radius**2) / (np.cos(turn) ** 2 + (minor * np.sin(turn)) ** 2) / 2)

    assert integrate.quad(held_towards, 0, np.pi)[0] / np.pi == near(0.95, 5e-4)


def test_the_variance_limits_are_those_of_the_chi_square_table():
    assert variance_limits(10) == near((0.3247, 2.0483), 5e-5)

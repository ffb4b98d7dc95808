import numpy as np
import pytest
from hypothesis import given

import loopdemog as ld
from loopdemog.engine import megamatrix
from tests import plain
from tests.support import life_cycle, rows, seeds


@given(seeds)
def test_against_lapack_and_finite_differences(seed):
    matrix = life_cycle(seed)[0]
    result, (root, elasticity) = ld.eigen_analysis(matrix), plain.elasticity(matrix)
    assert result.lambda_a == pytest.approx(root, rel=1e-12)
    np.testing.assert_allclose(result.elasticity, elasticity, atol=1e-10)
    nudge = np.zeros_like(matrix)
    nudge[0, -1] = 1e-7
    slope = (plain.elasticity(matrix + nudge)[0] - plain.elasticity(matrix - nudge)[0]) / 2e-7
    assert result.sensitivity[0, -1] == pytest.approx(slope, rel=1e-4, abs=1e-7)


@given(seeds)
def test_units_of_wildly_different_size_change_no_elasticity(seed):
    matrix = life_cycle(seed)[0]
    units = 10 ** np.random.default_rng(seed).uniform(-60, 60, len(matrix))
    result = ld.stochastic_elasticity(matrix * units / units[:, None])
    np.testing.assert_allclose(result.elasticity, plain.elasticity(matrix)[1], atol=1e-9)


def test_a_long_leslie_matrix_solves_the_euler_lotka_equation():
    leslie = np.diag(np.full(499, 0.9), -1)
    leslie[0] = 8
    assert ld.stochastic_elasticity(leslie).lambda_a == pytest.approx(8.9, rel=1e-12)


def test_eigenvectors_reach_stages_upstream_and_downstream():
    matrix = rows(".3 0 0 0; .2 0 1.2 0; 0 .6 .7 0; 0 0 .2 .9")
    result = ld.eigen_analysis(matrix)
    w, v = result.stable_structure, result.reproductive_value
    np.testing.assert_allclose(matrix @ w, result.lambda_a * w, atol=1e-14)
    np.testing.assert_allclose(v @ matrix, result.lambda_a * v, atol=1e-14)
    assert w[0] == v[3] == 0
    assert (w.sum(), v @ w) == pytest.approx((1, 1))


def test_timing_of_reproduction_matches_a_life_table():
    leslie = rows("0 1 4; .5 0 0; 0 .4 0")
    ages, offspring = np.array([2, 3]), np.array([0.5, 0.8])
    result = ld.eigen_analysis(leslie)
    mean_age = ages @ offspring / offspring.sum()
    assert result.net_reproductive_rate == pytest.approx(1.3)
    assert result.cohort_generation_time == pytest.approx(mean_age)
    assert result.dispersion**2 == pytest.approx((ages - mean_age) ** 2 @ offspring / 1.3)
    assert result.generation_time == pytest.approx(ages @ (offspring / result.lambda_a**ages))
    moduli = sorted(abs(np.roots([1, 0, -0.5, -0.8])))
    assert result.damping_ratio == pytest.approx(moduli[2] / moduli[1])


def test_without_death_only_the_lifetime_figures_are_undefined():
    result = ld.eigen_analysis(rows("0 2; .5 1"))
    assert result.net_reproductive_rate is result.cohort_generation_time is None
    assert result.generation_time == pytest.approx(1 / 0.2763932)
    assert "never die" in result.warnings[-1]


def test_the_megamatrix_and_its_matrix_free_form(ardisia, monkeypatch):
    big = ld.megamatrix(ardisia)
    assert big[8 + 1, 16] == ardisia.environment.transitions[1, 2] * ardisia.matrices[2, 1, 0]
    root, blocks = plain.elasticity(big)
    for largest in (600, 0):
        monkeypatch.setattr(megamatrix, "_LARGEST_DENSE", largest)
        assert megamatrix.growth_rate(ardisia) == pytest.approx(root)
        expected = blocks.reshape(7, 8, 7, 8).sum(axis=(0, 2))
        np.testing.assert_allclose(megamatrix.elasticity(ardisia), expected, atol=1e-9)

"""What many tests share: matrices by rows, random life cycles, and common checks."""

import numpy as np
from hypothesis import strategies as st

import loopdemog as ld

AWKWARD_NAMES = ["age 1: small", "<5 cm>", "a\\", '5" pot', "Keimling ü", "=A1"]
MARKUP_NAMES = ["</script><b>x", "[bold]y[/]", "$a_1$", "&amp;", "_hidden", "{{ 7*7 }} \\N"]
GOOD, BAD = np.array([[0, 3], [0.5, 0.8]]), np.array([[0, 1], [0.3, 0.6]])

seeds = st.integers(0, 2**32 - 1)


def rows(text):
    return np.array([row.split() for row in text.split(";")], dtype=float)


def life_cycle(seed, size=None, years=1, density=0.4, spread=1.0):
    """Random matrices [year, to, from] on a strongly connected graph."""
    random = np.random.default_rng(seed)
    size = size or random.integers(2, 7)
    arcs = (random.random((size, size)) < density) | np.roll(np.eye(size, dtype=bool), 1, axis=0)
    return (
        arcs
        * random.lognormal(-1, spread, (size, size))
        * random.lognormal(0, 0.4, (years, size, size))
    )


def named_model(names, years=2):
    return ld.Model(life_cycle(5, len(names), years), names)


def by_stages(result):
    return {loop.stages: loop.elasticity for loop in result.loops}


def assert_valid(result, tolerance=1e-10):
    """The loops are non-negative, sum to 1 and rebuild every arc."""
    rebuilt = np.zeros_like(result.elasticity)
    for loop in result.loops:
        assert loop.characteristic >= 0
        for source, to in loop.arcs:
            rebuilt[result.stages.index(to), result.stages.index(source)] += loop.characteristic
    np.testing.assert_allclose(rebuilt, result.elasticity, rtol=0, atol=tolerance)
    assert abs(sum(loop.elasticity for loop in result.loops) - 1) < tolerance


def assert_agrees(value, se, expected, expected_se=0.0, slack=1e-6):
    """Within five combined standard errors."""
    gap = abs(np.asarray(value) - expected)
    np.testing.assert_array_less(gap, 5 * np.hypot(se, expected_se) + slack)

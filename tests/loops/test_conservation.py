import dataclasses

import numpy as np
import pytest
from hypothesis import given

import loopdemog as ld
from loopdemog.engine import sensitivity
from loopdemog.engine.noisy import Noisy
from tests import plain
from tests.support import BAD, GOOD, assert_valid, by_stages, life_cycle, rows, seeds

TEASEL = ld.analyze(ld.example("teasel"))


def test_the_raw_imbalance_is_reported_and_falls_with_the_steps(hudsonia):
    short, long = (ld.analyze(hudsonia, steps).checks for steps in (10_000, 10_000_000))
    assert 0 < long.max_imbalance < short.max_imbalance / 30
    assert short.max_imbalance < short.imbalance_allowed
    assert short.total == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    ("fault", "message"), [([0.01, -0.01, 0], "enters the stage"), ([0, 0, 0.01], "sum to 1.01")]
)
def test_a_broken_engine_would_be_caught(monkeypatch, fault, message):
    honest = sensitivity.estimate

    def broken(*arguments):
        raw = honest(*arguments)
        spoiled = raw.contractions["elasticity"] + Noisy.exact(fault)
        return dataclasses.replace(raw, contractions={**raw.contractions, "elasticity": spoiled})

    monkeypatch.setattr(sensitivity, "estimate", broken)
    with pytest.raises(ld.LoopdemogError, match=message):
        ld.analyze([GOOD, BAD], 100_000)


@pytest.mark.parametrize(
    "printed",
    [
        lambda x: round(x, 3),
        lambda x: round(100 * x, 1),
        lambda x: float(f"{x:.3g}"),
        lambda x: round(x, 2),
    ],
    ids=["decimals", "percent", "figures", "coarse"],
)
def test_a_published_table_gives_the_same_loops(printed):
    table = np.vectorize(printed)(TEASEL.elasticity)
    result = ld.decompose(table, TEASEL.stages)
    assert_valid(result)
    assert result.checks.max_imbalance > 0
    assert not result.elasticity[table == 0].any()
    assert result.loops[0].elasticity == pytest.approx(TEASEL.loops[0].elasticity, abs=0.015)
    assert result.to_dict()["log_lambda_s"] is None


@given(seeds)
def test_balancing_undoes_a_diagonal_similarity(seed):
    table = plain.elasticity(life_cycle(seed)[0])[1]
    scale = np.random.default_rng(seed).uniform(0.95, 1.05, len(table))
    result = ld.decompose(table * scale / scale[:, None], tolerance=0.2)
    np.testing.assert_allclose(result.elasticity, table, atol=1e-12)


def test_a_table_with_separate_components_and_a_stray_arc():
    result = ld.decompose(rows("0 .3 0; .3 0 0; 0 .001 .4"))
    assert by_stages(result) == pytest.approx({("1", "2"): 0.6, ("3",): 0.4})
    assert "'2' → '3'" in result.warnings[0]


def test_tables_that_are_not_conserved_are_refused():
    with pytest.raises(ld.LoopdemogError, match=r"0.25 enters the stage '1' and 0.35 leaves"):
        ld.decompose(rows("0 .25; .35 .4"))
    with pytest.raises(ld.LoopdemogError, match="never conserved"):
        ld.decompose(ld.stochastic_elasticity(ld.example("claessen-9"), 10_000).elasticity_mean)

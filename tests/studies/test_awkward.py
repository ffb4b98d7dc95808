"""Small inputs that break similar tools."""

import numpy as np
import pytest

import loopdemog as ld
from tests.support import assert_agrees, assert_valid, by_stages, life_cycle, rows

PERIODIC = rows("0 0 0 90; .2 0 0 0; 0 .5 0 0; 0 0 .4 0")
TWO_LOOPS = rows("0 3 0 8; .4 0 0 0; 0 .5 0 0; 0 0 .5 0")
REDUCIBLE = rows("0 1.2 0; .6 .7 0; 0 .2 .9")


def varied(matrix, years=3):
    return matrix * np.random.default_rng(0).lognormal(0, 0.6, (years, *matrix.shape))


@pytest.mark.parametrize(
    ("matrix", "root", "loops"),
    [
        (PERIODIC, 1.3774493, {"1234": 1}),
        (TWO_LOOPS, 1.2950031, {"12": 0.5570860}),
        (REDUCIBLE, 1.2678780, {"12": 0.6186857, "2": 0.3813143, "3": 0}),
        (rows("0 2 1e9; .5 0 0; 0 1e-11 0"), None, {"123": 0.0074258}),
        (rows("0 2; .5 1"), None, {"2": 0.4472136}),
        (rows(".5 .5; .5 .5"), 1, {"1": 0.25, "2": 0.25, "12": 0.5}),
        (1.1, 1.1, {"1": 1}),
    ],
)
def test_right_answers(matrix, root, loops):
    result = ld.analyze(matrix)
    assert_valid(result)
    assert result.lambda_a == pytest.approx(root or result.lambda_s, abs=1e-7)
    for stages, expected in loops.items():
        assert by_stages(result)[tuple(stages)] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("environment", [None, ld.GivenSequence([0, 1, 2, 2, 1, 0])])
def test_one_loop_has_a_quarter_on_each_arc_however_the_rates_vary(environment):
    result = ld.analyze(ld.Model(varied(PERIODIC), environment=environment), 100_001)
    assert result.loops[0].characteristic == pytest.approx(0.25, abs=1e-14)
    assert result.loops[0].se < 1e-14


def test_a_long_periodic_run_stays_finite_and_right():
    matrices = varied(TWO_LOOPS)
    result = ld.analyze(matrices, 20_000_000)
    assert_valid(result)
    # Two years together are an aperiodic model of the even stages.
    pairs = ld.stochastic_elasticity([(a @ b)[::2, ::2] for a in matrices for b in matrices])
    assert_agrees(
        2 * result.log_lambda_s,
        2 * result.log_lambda_s_se,
        pairs.log_lambda_s,
        pairs.log_lambda_s_se,
    )
    assert not result.warnings


@pytest.mark.parametrize("environment", [ld.Markov(rows("0 1; 1 0")), ld.GivenSequence([1, 0])])
def test_a_biennial_in_alternating_years_follows_its_luckier_cohort(environment):
    result = ld.analyze(ld.Model([rows("0 8; .1 0"), rows("0 1; .5 0")], environment=environment))
    assert result.lambda_s == pytest.approx(np.sqrt(8 * 0.5))


@pytest.mark.parametrize("matrices", [REDUCIBLE, varied(REDUCIBLE) * rows("2 2 2; 2 2 2; 1 1 1")])
def test_a_note_names_the_stages_outside(matrices):
    result = ld.analyze(matrices)
    assert "Stage '3'" in result.warnings[0]
    assert result.loop("3").elasticity == 0


def test_the_component_that_wins_on_average_can_lose_in_the_long_run():
    result = ld.analyze([rows("3 0; .1 1.2"), rows(".1 0; .1 1.1")])
    assert result.lambda_a == pytest.approx(1.55)
    assert result.lambda_s == pytest.approx(np.sqrt(1.2 * 1.1))
    assert result.loops[0].stages == ("2",)


def test_larger_components_race():
    block = life_cycle(1, 2, 2, density=1)
    result = ld.analyze(np.kron(np.diag([1, 1.001]), block))
    assert set(result.loops[0].stages) <= {"3", "4"}
    with pytest.raises(ld.LoopdemogError, match=r"\('1', '2'\) and \('3', '4'\)"):
        ld.analyze(np.kron(np.eye(2), block))


@pytest.mark.parametrize(
    ("matrices", "message", "cause"),
    [
        (rows(".9 0; .1 .9"), r"\('1'\) and \('2'\)", "tied components"),
        ([rows(".9 0; .1 .5"), rows(".5 0; .1 .9")], r"\('1'\) and \('2'\)", "tied components"),
        (rows("0 0 0; .6 0 0; 0 .3 0"), "λ is 0.*Is reproduction missing", "no loop"),
        (
            [rows("0 5; .5 0"), rows("0 0; .5 0")],
            "run of bad years.*ends the population",
            "extinction",
        ),
    ],
)
def test_refusals(matrices, message, cause):
    with pytest.raises(ld.LoopdemogError, match=message) as caught:
        ld.analyze(matrices)
    assert caught.value.cause == cause


@pytest.mark.parametrize("environment", [ld.IID([1 - 1e-9, 1e-9]), ld.GivenSequence([0, 1, 1])])
def test_extinction_is_found_however_rare_its_years(environment):
    with pytest.raises(ld.LoopdemogError, match="ends the population"):
        ld.analyze(ld.Model([rows("1 5; .5 0"), rows("0 0; .5 0")], environment=environment))


def test_a_fatal_run_that_the_chain_forbids_is_no_extinction():
    never_twice = ld.Markov(rows(".5 1; .5 0"))
    assert_valid(
        ld.analyze(ld.Model([rows("1 5; .5 0"), rows("0 0; .5 0")], environment=never_twice))
    )


@pytest.mark.parametrize("scale", [1000, 0.001, 1e150, 1e-150])
def test_growth_far_from_one(scale):
    matrices = varied(ld.example("teasel").mean)
    for model in (matrices, matrices[0]):
        base, scaled = ld.analyze(model, 1_000_000), ld.analyze(model * scale, 1_000_000)
        np.testing.assert_allclose(scaled.elasticity, base.elasticity, atol=1e-10)
        assert scaled.log_lambda_s == pytest.approx(base.log_lambda_s + np.log(scale))

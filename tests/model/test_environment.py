import numpy as np
import pytest

import loopdemog as ld
from loopdemog.model.graphs import stationary
from tests.support import BAD, GOOD, rows

YEARS = {"good": GOOD, "bad": BAD}


def test_two_states_in_closed_form():
    chain = ld.Markov(rows(".9 .3; .1 .7"))
    np.testing.assert_allclose(chain.stationary, [0.75, 0.25])
    assert ld.Markov(rows(".2 .8; .8 .2")).autocorrelation == pytest.approx(-0.6)


def test_tiny_probabilities_keep_their_digits():
    np.testing.assert_allclose(
        stationary(np.array([[1, 0.5], [1e-200, 0.5]])), [1, 2e-200], rtol=1e-14
    )


def test_a_transposed_chain_is_refused_with_the_way_to_pass_it():
    with pytest.raises(ld.LoopdemogError, match=r"looks transposed.*transpose=True"):
        ld.Markov(rows(".9 .1; .3 .7"))
    assert ld.Markov(rows(".9 .1; .3 .7"), transpose=True).transitions[0, 1] == 0.3


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ld.Markov(np.eye(2)), "no single long run"),
        (lambda: ld.Markov(rows(".5 .2; .2 .2")), "sum to 0.4"),
        (lambda: ld.Markov(rows("1.1 .5; -.1 .5")), "row 2, column 1.*negative"),
        (lambda: ld.IID([0.2, 0.2]), "sum to 0.4"),
        (lambda: ld.IID([1.5, -0.5]), "probability 2"),
        (lambda: ld.IID([np.nan, 1]), "probability 1"),
        (lambda: ld.IID([1]), "number of matrices is 2"),
        (lambda: ld.IID({"good": 0.5, "dry": 0.5}), "'bad'"),
        (lambda: ld.GivenSequence(["good", "wet"]), "year 2 of the sequence is 'wet'"),
        (lambda: ld.GivenSequence([]), "empty"),
        (lambda: [0.5, 0.5], "must be IID"),
    ],
)
def test_bad_environments(build, message):
    with pytest.raises(ld.LoopdemogError, match=message):
        ld.Model(YEARS, environment=build())


def test_states_are_matched_by_name():
    chain = ld.Markov(rows(".7 .1; .3 .9"), ["bad", "good"])
    for environment in (chain, ld.IID({"bad": 0.25, "good": 0.75})):
        np.testing.assert_allclose(
            ld.Model(YEARS, None, environment).environment.stationary, [0.75, 0.25]
        )


def test_a_rounded_chain_is_rescaled_with_a_note(ardisia):
    np.testing.assert_allclose(ardisia.environment.transitions.sum(axis=0), 1, atol=1e-15)
    assert "rescaled" in ardisia.notes[0]
    assert round(ardisia.environment.autocorrelation, 2) == 0.89


def test_an_environment_that_never_recurs_is_left_out():
    result = ld.analyze(ld.Model(YEARS, environment=ld.Markov(rows("1 .5; 0 .5"))))
    assert result.lambda_s == pytest.approx(ld.analyze(GOOD).lambda_s)
    assert "never 'bad'" in result.warnings[0]

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

import loopdemog as ld
from tests.support import BAD, GOOD, life_cycle, rows, seeds


def frame(matrix, names, columns=None):
    return pd.DataFrame(matrix, index=list(names), columns=list(columns or names))


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, pd.DataFrame, sparse.csr_array, sparse.coo_matrix]
)
def test_every_form_of_matrix(form):
    assert ld.Model(form(GOOD)).matrices.tolist() == [GOOD.tolist()]
    model = ld.Model([form(GOOD), form(BAD)])
    assert model.stages == model.environments == ("1", "2")
    np.testing.assert_allclose(model.mean, (GOOD + BAD) / 2)


def test_a_frame_may_have_its_names_in_the_first_column():
    table = pd.DataFrame({"stage": ["a", "b"], "a": [0, 0.5], "b": [3, 0.8]})
    assert ld.Model(table).stages == ("a", "b")


def test_a_model_is_immutable_and_keeps_its_own_copy():
    matrix = GOOD.copy()
    model = ld.Model(matrix)
    matrix[0, 1] = 99
    assert model.matrices[0, 0, 1] == 3
    with pytest.raises(ValueError, match="read-only"):
        model.matrices[0, 0, 0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.stages = ("x", "y")
    assert not pickle.loads(pickle.dumps(model)).matrices.flags.writeable


@pytest.mark.parametrize(
    ("matrix", "message", "cause"),
    [
        ([[0, None], [0.9, 0.9]], "row 1, column 2.*from '2' to '1' is missing", "missing value"),
        (np.ma.masked_equal(GOOD, 3), "row 1, column 2.*missing", "missing value"),
        (rows("0 2; -.001 .8"), r"row 2, column 1.*negative \(-0.001\)", "negative rate"),
        (rows("0 inf; .1 .8"), "row 1, column 2.*infinite", "infinite rate"),
        ([[0, "two"], [1, 0]], "row 1, column 2 holds 'two'", "not a number"),
        ([[0, 1j], [1, 0]], "not a real number", "not a number"),
        ([[0, 1, 2], [1, 0, 0]], "2 × 3", "not square"),
        ([[0, 1], [1]], "differ in length", "not square"),
        ({"2001": GOOD, "2002": np.eye(3)}, "'2002': it has 3 stages", "stages differ"),
        ([frame(GOOD, "ab"), frame(BAD, "ac")], "matrix '2'.*'c'", "stages differ"),
        (frame(GOOD, "ab", "ax"), "row 2 is named 'b' but column 2 is named 'x'", "names disagree"),
        ([], "no matrix", "bad input"),
        ("teasel.csv", "loopdemog.read", "bad input"),
        (sparse.eye(100_000), "limit of 2,000", "too large"),
    ],
)
def test_faults_are_named(matrix, message, cause):
    with pytest.raises(ld.LoopdemogError, match=message) as caught:
        ld.Model(matrix)
    assert caught.value.cause == cause == pickle.loads(pickle.dumps(caught.value)).cause


def test_the_same_names_in_another_order_are_aligned():
    model = ld.Model([frame(GOOD, "ab"), frame(BAD[::-1, ::-1], "ba")])
    assert model.matrices[1].tolist() == BAD.tolist()
    assert ld.Model(frame(GOOD, "ab"), ["b", "a"]).mean.tolist() == GOOD[::-1, ::-1].tolist()


def test_repeated_names_are_told_apart():
    model = ld.Model(np.ones((3, 3)), ["adult", "adult", "adult (2)"])
    assert model.stages == ("adult", "adult (3)", "adult (2)")
    assert "'adult'" in model.notes[0]


def test_parts_make_the_matrix():
    model = ld.Model(U=rows("0 0; .5 .8"), F=rows("0 3; 0 0"))
    assert model.mean.tolist() == GOOD.tolist()
    assert not model.parts["C"].any()


@pytest.mark.parametrize("fertility", ["0 nan; 0 0", "0 2; 0 0"])
def test_bad_parts_leave_the_matrix_and_no_kinds(fertility):
    model = ld.Model(GOOD, U=rows("0 0; .5 .8"), F=rows(fertility))
    result = ld.analyze(model)
    assert result.lambda_a == pytest.approx(1.6884099)
    assert "kinds are unavailable" in result.warnings[0]
    with pytest.raises(ld.LoopdemogError, match="kinds are unavailable"):
        result.groups("kind")


@given(seeds)
def test_a_model_survives_its_graph(seed):
    survival = life_cycle(seed, years=2)
    model = ld.Model(U=survival, F=survival[::-1] * 2, environment=ld.Markov(rows(".9 .3; .1 .7")))
    back = ld.Model.from_graph(model.graph())
    assert back.stages == model.stages
    np.testing.assert_array_equal(back.matrices, model.matrices)
    np.testing.assert_array_equal(back.parts["F"], model.parts["F"])
    np.testing.assert_array_equal(back.environment.transitions, model.environment.transitions)


def test_a_graph_points_from_column_to_row():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("seed", "plant", 0.5), ("plant", "plant", 0.8)])
    graph.add_edge("plant", "seed", rates={"good": 3, "bad": 1})
    model = ld.Model.from_graph(graph)
    assert model.environments == ("good", "bad")
    assert model.matrices[0].tolist() == GOOD.tolist()
    assert model.graph()["plant"]["seed"]["weight"] == 2
    graph.add_edge("seed", "seed")
    with pytest.raises(ld.LoopdemogError, match="'seed' → 'seed' has no rate"):
        ld.Model.from_graph(graph)

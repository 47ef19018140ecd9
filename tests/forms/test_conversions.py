import math

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from railspec.forms import LinearBuilder, Score, to_linear
from railspec.forms.lp_text import write_lp
from railspec.forms.neighbourhoods import to_moves
from railspec.forms.tree import SolutionTree
from tests.forms.examples import optimum, random_linear, random_links, random_stages, skip_stop, solutions

SEEDS = st.integers(0, 2**32)


def unscored(values):
    return Score(0, ())


@pytest.mark.parametrize("make", [random_linear, random_stages, random_links])
@given(seed=SEEDS)
def test_moves_list_every_solution_once_and_stay_among_them(make, seed):
    form = make(seed)
    expected = sorted(values.tolist() for values in solutions(form))
    moves = to_moves(form, unscored)
    if not expected:
        assert moves is None
        return
    assert sorted(values.tolist() for values in moves.candidates()) == expected
    assert moves.count >= len(expected)
    values, random = moves.start, np.random.default_rng(0)
    for _ in range(10):
        assert values.tolist() in expected
        values = moves.neighbour(values, random)


@pytest.mark.parametrize("form", [skip_stop(4, 2, 2, per_station=1), random_stages(18), random_links(1)])
def test_moves_reach_every_solution(form):
    moves, random = to_moves(form, unscored), np.random.default_rng(0)
    values, seen = moves.start, set()
    for _ in range(300):
        values = moves.neighbour(values, random)
        seen.add(tuple(values))
    assert seen == set(map(tuple, moves.candidates()))
    assert len(seen) > 4


def test_endless_solutions_can_be_searched_but_not_listed():
    builder = LinearBuilder()
    builder.variable("cars", 0, math.inf)
    moves = to_moves(builder.build(), unscored, start=np.array([0]))
    assert moves.candidates is None
    assert moves.neighbour(moves.start, np.random.default_rng(0))[0] > 0


def test_moves_have_no_linear_form():
    with pytest.raises(TypeError, match="moves"):
        to_linear(to_moves(skip_stop(3, 1, 2), unscored))


def read_back(text, folder):
    path = folder / "form.lp"
    path.write_text(text, encoding="utf-8")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


@given(seed=SEEDS)
def test_lp_text_has_the_same_optimum(tmp_path, seed):
    form = random_linear(seed)
    highs, best = read_back(write_lp(form), tmp_path), optimum(form)
    assert (highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible) == (best is None)
    if best and len(form.lower):
        assert highs.getObjectiveValue() == pytest.approx(best[0], abs=1e-5)


def test_lp_names_are_readable_distinct_and_legal(tmp_path):
    names = [
        "C1 to São Paulo",
        "C1 to Sao-Paulo",
        "C1_to_Sao_Paulo_2",
        "C1 to Sao Paulo",
        "22nd St",
        "end",
        "Infield",
        "Сокол",
        "神戸",
        "e1",
    ]
    builder = LinearBuilder()
    variables = [builder.variable(name, 0, 5) for name in names]
    builder.row("st", [(variable, 1) for variable in variables], 2, 9)
    builder.goal((variable, -1) for variable in variables)
    highs = read_back(write_lp(builder.build()), tmp_path)
    assert len(highs.getLp().col_names_) == len(names)
    assert highs.getLp().col_names_[:2] == ["C1_to_São_Paulo", "C1_to_Sao_Paulo"]
    assert highs.getObjectiveValue() == -9


def test_a_start_that_is_dear_to_find_is_left_to_a_back_end(monkeypatch):
    builder = LinearBuilder()
    builder.row("odd", [(builder.variable(f"x{index}"), 2) for index in range(600)], 601, 601)
    grown, grow = [], SolutionTree._grown
    monkeypatch.setattr(
        SolutionTree, "_grown", lambda tree, some: grown.append(some.size) or grow(tree, some)
    )
    assert to_moves(builder.build(), unscored) is None
    assert 0 < max(grown) < 1000


def test_counting_gives_up_where_the_estimate_was_too_hopeful(monkeypatch):
    builder = LinearBuilder()
    builder.row("half", [(builder.variable(f"x{index}"), 1) for index in range(60)], 30, 30)
    monkeypatch.setattr(SolutionTree, "estimate", lambda tree: 0)
    assert to_moves(builder.build(), unscored).count == 2**60

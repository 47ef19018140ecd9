import highspy
import numpy as np
import pulp
import pytest
from attrs import evolve

from railspec.forms import Budget, LinearBuilder
from railspec_plugins.backends.ilp import Ilp
from tests.forms.examples import market_split, skip_stop


def test_an_interrupted_search_is_feasible_with_a_true_bound():
    form, seen = market_split(), []

    def progress(goal, best, bound):
        seen.append((goal, best, bound))
        if best is not None and bound is not None:
            budget.interrupted.set()

    budget = Budget(progress=progress)
    solution = Ilp().solve(form, budget)
    assert solution.status == "feasible"
    assert form.fault(solution.values) is None
    assert 1000 <= solution.bound[0] < solution.objective[0] <= seen[-1][1]
    assert solution.bound[1] is None


def test_a_time_limit_is_no_proof():
    assert Ilp().solve(market_split(), Budget(0.3)).status in ("feasible", "unknown")


def test_with_no_time_the_answer_is_the_hint_without_its_slack():
    form = market_split()
    assert Ilp().solve(form, Budget(0)).status == "unknown"
    hint = np.array([1, 0] * 40 + [9999] * 5)
    solution = Ilp().solve(evolve(form, hint=hint), Budget(0))
    assert (solution.status, solution.bound) == ("feasible", (None, None))
    assert solution.values.tolist() == [1, 0] * 40 + form.row_upper[::2].tolist()


def test_a_hint_that_is_no_solution_is_ignored():
    form = skip_stop(4, 2, 3)
    assert Ilp().solve(evolve(form, hint=np.zeros(len(form.lower), np.int64)), Budget()).objective == (1,)


def test_the_answer_is_the_same_after_another_user_of_highs():
    form = skip_stop(5, 3, 3)
    first = Ilp().solve(form, Budget())
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.addVar(0, 1)
    other.run()
    second = Ilp().solve(form, Budget())
    assert (second.status, second.values.tolist()) == ("optimal", first.values.tolist())


def test_a_choice_that_one_goal_rules_out_does_not_price_out_others_for_the_next():
    builder = LinearBuilder()
    a, b, c = builder.choose_one("first", "abc")
    w, x, y, z = builder.choose_one("second", "wxyz")
    builder.row("enough", [(b, 3), (w, 2), (x, 1), (z, 1)], lower=2)
    builder.row("not too much", [(a, 3), (b, 2), (y, -3)], upper=1)
    builder.goal([(a, 1), (b, 1), (w, 2), (z, 2)])
    builder.goal([(a, -3), (c, -2), (w, 1), (x, 2), (y, 3), (z, -2)])
    builder.goal([(a, 3), (b, -1), (w, -3), (x, -1)])
    solution = Ilp().solve(builder.build(), Budget())
    assert (solution.status, solution.objective) == ("optimal", (1, 3, -1))


@pytest.mark.parametrize(
    ("weight", "own_weight", "constant", "least"),
    [(1, 1, 0, [1, 1]), (1, 2, 0, [2, 1]), (0.5, 1, 0, [2, 1]), (1, 1, 0.5, None)],
)
def test_a_variable_that_an_equation_defines_is_still_whole(weight, own_weight, constant, least):
    builder = LinearBuilder()
    part, total = builder.variable("part", 1, 9), builder.variable("total", -np.inf, np.inf)
    builder.row("sum", [(part, weight), (total, -own_weight)], constant, constant)
    builder.goal([(part, 1)])
    solution = Ilp().solve(builder.build(), Budget())
    if least:
        assert (solution.status, solution.values.tolist()) == ("optimal", least)
    else:
        assert solution.status == "infeasible"


def test_a_weight_that_highs_would_refuse_is_declined():
    form = market_split()
    assert Ilp().decline(form) is None
    assert "below 1e+15" in Ilp().decline(evolve(form, goals=form.goals * -1e15))


def test_it_stops_while_it_builds_the_program(monkeypatch):
    form, budget, added = market_split(), Budget(), []
    add_variable = pulp.LpProblem.add_variable

    def interrupting(*arguments):
        budget.interrupted.set()
        added.append(add_variable(*arguments))
        return added[-1]

    monkeypatch.setattr(pulp.LpProblem, "add_variable", interrupting)
    solution = Ilp().solve(evolve(form, hint=np.array([1, 0] * 40 + [9999] * 5)), budget)
    assert (solution.status, solution.bound, len(added)) == ("feasible", (None, None), 1)

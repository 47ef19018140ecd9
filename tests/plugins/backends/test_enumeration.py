import math

import numpy as np
import pytest
from attrs import evolve

from railspec.forms import Budget, LinearBuilder, MoveForm, Score, SolutionTree, StageForm
from railspec_plugins.backends.enumeration import Enumeration
from tests.forms.examples import market_split, skip_stop


def test_sones_seven_stations_have_16700_sets_of_patterns():
    form = skip_stop(7, 7, 3, per_station=3)
    assert sum(leaves.size for leaves in SolutionTree(form).leaves()) == 16_700


@pytest.mark.parametrize(("sign", "unconnected"), [(1, 0), (-1, -12)])
def test_the_best_and_the_worst_of_them(sign, unconnected):
    form = skip_stop(7, 7, 3, per_station=3, sign=sign)
    assert Enumeration().decline(form) is None
    solution = Enumeration().solve(form, Budget())
    assert (solution.status, solution.objective) == ("optimal", (unconnected,))


def test_declines_what_is_hopeless():
    tails, heads = np.triu_indices(60, 1)
    paths = StageForm(60, tails, heads, np.ones((1, len(tails))), (11, 11))
    assert Enumeration().decline(paths) == "it has about 5e10 candidates, too many to try"
    assert "about 1e12 candidates" in Enumeration().decline(market_split())
    assert "about 1e60 candidates" in Enumeration().decline(market_split(variables=200))


def test_declines_a_variable_with_no_end_to_its_values():
    builder = LinearBuilder()
    cars, crews = builder.variable("cars", 0, math.inf), builder.variable("crews", 0, math.inf)
    builder.row("enough", [(cars, 1), (crews, 1)], lower=5)
    builder.goal([(cars, 1), (crews, 2)])
    assert "cars has too many values" in Enumeration().decline(builder.build())


def test_a_search_cut_short_claims_no_proof():
    form = market_split(variables=20)
    solution = Enumeration().solve(form, Budget(0))
    assert (solution.status, form.fault(solution.values)) == ("feasible", None)
    assert solution.bound[0] < solution.objective[0]


def numbers(score):
    return MoveForm(np.array([9]), score, None, lambda: (np.array([n]) for n in range(10)), 10)


def test_moves_give_the_best_allowed_candidate():
    form = numbers(lambda values: Score(values[0] < 4, (values[0] % 3, -values[0] % 4)))
    assert Enumeration().solve(form, Budget()).values.tolist() == [6]
    assert Enumeration().solve(form, Budget(0)).status == "feasible"
    assert Enumeration().solve(numbers(lambda values: Score(1, (0,))), Budget()).status == "infeasible"
    assert "cannot be listed" in Enumeration().decline(evolve(form, candidates=None))
    assert "too many" in Enumeration().decline(evolve(form, count=10**400))

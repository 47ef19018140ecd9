import itertools
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.forms import Budget, LinkForm, SideRow
from railspec_plugins.backends.assignment import Assignment, kernels
from tests.support import ROOT


def links(supply, arcs, goals):
    """A form from arcs of (tail, head, lower, upper), and a list of costs for each goal."""
    columns = np.array(arcs, np.int64).reshape(-1, 4).T
    costs = np.array(goals, float).reshape(len(goals), len(arcs))
    return LinkForm(np.array(supply, np.int64), *columns, costs, np.zeros(len(goals)))


def random_links(seed, nodes, arcs, most, goals):
    """A form with a solution, and with loops, parallel arcs and cycles of negative cost."""
    random = np.random.default_rng(seed)
    tails, heads = random.integers(nodes, size=(2, arcs))
    lower, flow, upper = np.sort(random.integers(most + 1, size=(3, arcs)), axis=0)
    supply = np.bincount(tails, flow, nodes) - np.bincount(heads, flow, nodes)
    costs = random.integers(-2, 4, size=(goals, arcs)) / 10
    return links(supply, list(zip(tails, heads, lower, upper, strict=True)), costs)


def best_of_all(form):
    flows = itertools.product(*map(range, form.lower, form.upper + 1))
    solutions = (flow for flow in map(np.array, flows) if form.fault(flow) is None)
    return min((tuple(np.round(form.evaluate(flow), 9)) for flow in solutions), default=None)


def test_the_matrix_of_pazoysky_and_saveliev_admits_eleven_links():
    # Table 1 of the paper: the departures, numbered from 1, that each arrival is in time for.
    reach = [range(7, 17), [5, 7, *range(9, 17)], range(6, 17), range(7, 17), *[range(9, 17)] * 4]
    reach += [[11, 14, 15, 16], [15, 16], [16], *[[]] * 5]
    arcs = [(row, 15 + column, 0, 1) for row in range(16) for column in range(1, 17)]
    unlinked = [column not in reach[row] for row in range(16) for column in range(1, 17)]
    solution = Assignment().solve(links([1] * 16 + [-1] * 16, arcs, [unlinked]), Budget())
    assert (solution.status, 16 - solution.objective[0]) == ("optimal", 11)


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(0, 3), st.booleans())
def test_goals_in_order_agree_with_exhaustive_search(seed, goals, upset):
    form = random_links(seed, nodes=4, arcs=8, most=2, goals=goals)
    if upset:
        form = evolve(form, supply=form.supply + np.array([1, -1, 0, 0]))
    solution, best = Assignment().solve(form, Budget()), best_of_all(form)
    if best is None:
        assert solution.status == "infeasible"
    else:
        assert solution.status == "optimal"
        assert form.fault(solution.values) is None
        assert solution.objective == solution.bound == pytest.approx(best)


@pytest.mark.parametrize("seed", range(5))
def test_larger_flows_agree_with_the_network_simplex(seed):
    form = random_links(seed, nodes=80, arcs=500, most=9, goals=2)
    weights = np.rint(form.costs.T @ [10**6, 10]).astype(int)
    graph = nx.MultiDiGraph()
    sent = np.bincount(form.tails, form.lower, 80) - np.bincount(form.heads, form.lower, 80)
    graph.add_nodes_from((node, {"demand": int(need)}) for node, need in enumerate(sent - form.supply))
    for tail, head, room, weight in zip(
        form.tails, form.heads, form.upper - form.lower, weights, strict=True
    ):
        graph.add_edge(tail, head, capacity=int(room), weight=int(weight))
    flow = Assignment().solve(form, Budget()).values
    assert form.fault(flow) is None
    assert weights @ (flow - form.lower) == nx.network_simplex(graph)[0]


def test_compiled_loops_give_the_same_flow(monkeypatch):
    form = random_links(1, nodes=80, arcs=500, most=9, goals=2)
    interpreted = Assignment().solve(form, Budget())
    monkeypatch.setattr(kernels, "_ARCS_TO_REPAY_COMPILING", 0)
    assert Assignment().solve(form, Budget()).values.tolist() == interpreted.values.tolist()


def test_costs_that_differ_by_rounding_leave_the_choice_to_the_next_goal():
    arcs = [(0, 1, 0, 1), (1, 2, 0, 1), (0, 2, 0, 1)]
    form = links([1, 0, -1], arcs, [[0.1, 0.2, 0.3], [0, 0, 1]])
    assert Assignment().solve(form, Budget()).values.tolist() == [1, 1, 0]


def test_with_no_time_it_gives_a_flow_and_claims_no_proof():
    form = random_links(2, nodes=80, arcs=500, most=9, goals=2)
    solution = Assignment().solve(form, Budget(seconds=0))
    assert (solution.status, solution.bound) == ("feasible", (None, None))
    assert form.fault(solution.values) is None


def test_a_form_with_no_arcs():
    assert Assignment().solve(links([0], [], [[]]), Budget()).objective == (0,)
    assert Assignment().solve(links([1, -1], [], [[]]), Budget()).status == "infeasible"


def test_a_side_row_is_declined_by_name():
    form = links([1, -1], [(0, 1, 0, 1)], [[1]])
    assert Assignment().decline(form) is None
    bounded = evolve(form, side_rows=(SideRow("empty_distance <= 40 km", np.ones(1), 40),))
    assert "empty_distance <= 40 km" in Assignment().decline(bounded)


def test_a_small_form_does_not_load_numba():
    script = (
        "import sys; from tests.plugins.backends.test_assignment import *;"
        "Assignment().solve(random_links(1, 80, 500, 9, 2), Budget()); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0

import numpy as np
from attrs import evolve

from railspec.forms import Budget, SideRow, StageForm
from railspec_plugins.backends.dp import Dp


def intervals(nodes, steps):
    """A span cut into parts that cost their squared lengths, so equal parts are best."""
    tails, heads = np.triu_indices(nodes, 1)
    return StageForm(nodes, tails, heads, np.array([(heads - tails) ** 2.0]), (steps, steps))


def test_a_long_path_of_a_given_number_of_arcs():
    form = intervals(401, 100)
    solution = Dp().solve(form, Budget())
    assert solution.status == "optimal"
    assert form.heads[solution.values].tolist() == list(range(4, 401, 4))


def test_rounding_does_not_decide_a_tie():
    costs = np.array([[0.1, 0.2, 0.3], [0, 0, 1]])
    form = StageForm(3, np.array([0, 1, 0]), np.array([1, 2, 2]), costs)
    assert Dp().solve(form, Budget()).values.tolist() == [0, 1]


def test_large_work_stops_when_the_time_is_up():
    assert Dp().solve(intervals(700, 200), Budget(0)).status == "unknown"


def test_declines_a_side_row_on_a_large_form_and_a_table_too_large_to_hold():
    form = intervals(200, 20)
    assert Dp().decline(form) is None
    assert "cars <= 9" in Dp().decline(evolve(form, side_rows=(SideRow("cars <= 9", form.costs[0], 9),)))
    assert "states" in Dp().decline(evolve(form, nodes=100_000, steps=(5000, 5000)))

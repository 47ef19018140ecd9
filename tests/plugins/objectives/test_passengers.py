import pytest

from railspec.measures import measure_passengers
from railspec_plugins.objectives import passengers as objectives
from tests.measures.cases import flow, timetable, train

CASE = timetable(
    [train("In", "A 10; X 14..15; Y 16..17; B 20"), train("Out", "B 25; C 35")],
    [flow("A", "C", 12, 0, 12), flow("B", "C", 5, 35, arriving=True)],
)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("passengers", 17),
        ("unserved", 2),
        ("passenger_time", 350),
        ("transfers", 10),
        ("passenger_stops", 20),
        ("max_load", 15),
        ("loss_time", 8),
        ("max_loss_time", 17),
    ],
)
def test_timetable_objectives(name, value):
    assert getattr(objectives, name)(CASE) == value


@pytest.mark.parametrize("name", ["waiting_time", "schedule_delay"])
def test_delay_objectives_add_up_to_their_metrics(name):
    objective, measures = getattr(objectives, name), measure_passengers(CASE)
    total = measures.delay_cost(objective.part, lambda shortest, longest: (shortest + longest) / 120)
    assert total == measures.metrics[name]
    assert (objective(3), objective(3, power=2), objective(0, power=0)) == (3, 9, 0)

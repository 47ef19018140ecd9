from railspec.ir import Line, Network, Station
from railspec.measures import measure_loss_time
from tests.measures.cases import flow, timetable, train

TRAINS = [train("Early", "A -30; B -22..-21; C -11"), train("Local", "A 10; B 20..21; C 31")]
FLOWS = [flow("A", "C", 10, 0, 10), flow("A", "C", 99, 11, 20)]


def test_loss_is_against_the_track_where_there_is_a_line():
    main = Line("Main", (Station("A", 0, 0), Station("B", 5, 300), Station("C", 10, 300)))
    assert measure_loss_time(timetable(TRAINS, FLOWS, network=Network({"Main": main}))) == (16, 21)


def test_loss_is_against_the_quickest_running_where_there_is_none():
    assert measure_loss_time(timetable(TRAINS, FLOWS)) == (8, 13)


def test_being_early_is_a_loss():
    assert measure_loss_time(timetable(TRAINS, [flow("B", "C", 1, 31, 41, arriving=True)])) == (5, 10)


def test_nobody_served_loses_nothing():
    assert measure_loss_time(timetable(TRAINS, [flow("C", "A", 1, 0)])) == (0, 0)

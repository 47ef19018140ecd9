"""Links trains into rosters and adds extras, beside a networkx matching and a networkx flow.

"Linking" is the kind and its back-end, from a timetable to rosters. "Whole solve" adds the measuring and
verifying of both the timetable and the plan. Neither side's time includes reading the trains.
"""

from __future__ import annotations

import random
import tempfile
from collections import Counter
from itertools import groupby, permutations
from pathlib import Path

import networkx as nx
from harness import measure, published, row

import railspec
from railspec.ir import Train
from railspec.planning import link_trains
from railspec.registry import Plugins
from railspec.solve.approaches import choose_approach
from railspec.solve.posing import Job
from railspec.solve.solver import Options, SpecSolver
from railspec.units import HOUR, MINUTE, clock

TRAINS_IN_A_SERVICE = 100


def feed_spec(feed: Path, date: str, settings: str = "") -> str:
    return f"""
        timetable Day from gtfs "{feed}" {{ date {date}; turn_time 10 min }}
        plan Sets: circulation {{ {settings} }}
    """


def invented_spec(trains: int, settings: str = "") -> str:
    """Six lines from one terminus, each with a turnback, and services that come and go through the day."""
    draw = random.Random(1)
    text = []
    for line in range(6):
        near = draw.randrange(8_000, 20_000)
        far = near + draw.randrange(8_000, 30_000)
        stations = f"station City at 0 m; station N{line} at {near} m turnback; station F{line} at {far} m"
        text.append(f"line L{line} {{ speed 60 km/h; {stations} }}")
    text.append("timetable Day {")
    for service in range(trains // TRAINS_IN_A_SERVICE):
        line, every = draw.randrange(6), draw.randrange(3 * MINUTE, 9 * MINUTE)
        origin, destination = draw.sample(["City", draw.choice([f"N{line}", f"F{line}"])], 2)
        first = draw.randrange(4 * HOUR, 25 * HOUR - every * TRAINS_IN_A_SERVICE)
        times = f"departs {clock(first)}..{clock(first + every * (TRAINS_IN_A_SERVICE - 1))}; every {every} s"
        text.append(f"service S{service} on L{line} {{ from {origin}; to {destination}; {times} }}")
    return "\n".join([*text, "}", f"plan Sets: circulation {{ time_limit 10 min; {settings} }}"])


def extras_spec(step: int) -> str:
    """Two peaks on a line with four turnbacks, and the day between them to fill."""
    return f"""
        line Main {{
          speed 60 km/h; turn_time 7 min; stop_time 0 min
          station A at 0 km; station B at 11 km turnback; station C at 24 km turnback; station D at 41 km
        }}
        timetable Day {{
          service Morning on Main {{ from D; departs 06:00..09:00; every 10 min; returns stopping }}
          service Evening on Main {{ from A; departs 16:00..19:00; every 15 min; returns stopping }}
        }}
        plan Sets: extras {{ during 05:00..23:00; step {step} s; maximize train_distance }}
    """


def load(text: str) -> railspec.Program:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sets.rail").write_text(text, encoding="utf-8")
        return railspec.load(Path(folder, "sets.rail"))


def pose(text: str) -> Job:
    return SpecSolver(load(text).spec, Plugins(), Options()).job("Sets")


def link(job: Job) -> int:
    approach = choose_approach(job)
    solution = approach.offer.solve(job.problem.budget)
    assert solution.status == "optimal"
    return len(approach.model.lift(solution.values).timetable.rosters)


def solve(program: railspec.Program) -> int:
    result = program.solve()["Sets"]
    assert result.status == "optimal"
    return len(result.rosters)


def trains_of(text: str) -> tuple[Train, ...]:
    return load(text).spec.timetables["Day"].timetable.trains


def match_all_pairs(trains: tuple[Train, ...]) -> int:
    arrivals = [(train.destination, train.ready) for train in trains]
    departures = [(train.origin, train.departure) for train in trains]
    graph = nx.Graph()
    graph.add_nodes_from(range(2 * len(trains)))
    graph.add_edges_from(
        (first, second)
        for first, (station, ready) in enumerate(arrivals)
        for second, (origin, departure) in enumerate(departures, len(trains))
        if station == origin and ready <= departure
    )
    return len(trains) - len(nx.bipartite.hopcroft_karp_matching(graph, range(len(trains)))) // 2


def add_extras(program: railspec.Program) -> int:
    result = program.solve()["Sets"]
    assert result.status == "optimal"
    return round(result.metrics["train_distance"])


def add_extras_by_simplex(program: railspec.Program) -> int:
    """A node for each station and moment, and an arc for each train that might be added."""
    given, settings = program.spec.timetables["Day"].timetable, program.spec.plans["Sets"].settings
    graph, supply = nx.MultiDiGraph(), Counter()
    for train in given.trains:
        supply[train.origin, train.departure] -= 1
        supply[train.destination, train.ready] += 1
    graph.add_nodes_from((node, {"demand": -cars}) for node, cars in supply.items())
    stations = given.network.lines["Main"].stations
    for origin, destination in permutations(stations, 2):
        km = round(abs(origin.km - destination.km))
        for leaves in range(settings.during.first, settings.during.last + 1, settings.step):
            ready = leaves + km * MINUTE + destination.turn_time
            graph.add_edge((origin.name, leaves), (destination.name, ready), capacity=1, weight=-km)
    for _, moments in groupby(sorted(graph), key=lambda node: node[0]):
        nx.add_path(graph, ["morning", *moments, "evening"])
    graph.add_edge("evening", "morning", capacity=len(link_trains(given).rosters))
    return round(sum(train.km for train in given.trains)) - nx.network_simplex(graph)[0]


def compare(case: str, text: str) -> None:
    theirs = measure(match_all_pairs, text, prepare=trains_of)
    for part, work, prepare in (("linking", link, pose), ("whole solve", solve, load)):
        ours = measure(work, text, prepare=prepare)
        assert ours.answer == theirs.answer
        row(f"{case}, {part}", ours, "networkx matching over all pairs", theirs, f"{ours.answer} sets")


def alone(case: str, text: str) -> None:
    ours = measure(solve, text, prepare=load)
    row(f"{case}, whole solve", ours, note=f"{ours.answer:,} sets, proven")


def main() -> None:
    if folder := published():
        subway = folder / "feeds/nyc-subway-2018.zip"
        compare("circulation, New York's 6,831 trains", feed_spec(subway, "2018-09-18", "minimize fleet"))
        alone("circulation, New York with empty runs", feed_spec(subway, "2018-09-18", "empty_runs"))
        long_island = feed_spec(folder / "feeds/lirr-2025.zip", "2025-09-16", "empty_runs")
        alone("circulation, Long Island's 956 trains with empty runs", long_island)
    compare("circulation, 2,000 invented trains", invented_spec(2_000, "minimize fleet"))
    for settings, words in (("", ""), ("empty_runs", " with empty runs")):
        for trains in (10_000, 100_000):
            alone(f"circulation, {trains:,} invented trains{words}", invented_spec(trains, settings))
    for step in (300, 30):
        ours = measure(add_extras, extras_spec(step), prepare=load)
        theirs = measure(add_extras_by_simplex, extras_spec(step), prepare=load)
        assert ours.answer == theirs.answer
        row(f"extras, a grid of {step} s", ours, "networkx network simplex", theirs, f"{ours.answer:,} km")


if __name__ == "__main__":
    main()

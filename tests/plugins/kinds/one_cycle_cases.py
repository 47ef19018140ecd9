"""Small random cycles for zones and stops, and their best schedules by exhaustive search."""

import math
import random
from collections import Counter
from typing import NamedTuple

from tests.support import load, solved_or_none

RUN, TURN, CAPACITY = 3, 2, 100

PLUGIN = """
from railspec import train_objective

@train_objective()
def late_cars(train):
    "Depends on the clock, and is linear in nothing."
    minutes = abs(train.arrival + train.departure - 2 * 36000) / 60
    return 0 if train.empty else train.cars**2 * minutes**1.5
"""
GOALS = [
    [{"passenger_stops": 1}],
    [{"passenger_stops": 1}, {"car_distance": 1}],
    [{"car_distance": 1}, {"passenger_stops": 1}],
    [{"fleet": 1}, {"driver_time": 1}],
    [{"passenger_time": 1, "crews": 300}],
    [{"passenger_stops": 1, "trains": 150}],
    [{"train_distance": 1, "empty_distance": 2}, {"passenger_time": 1}],
    [{"late_cars": 1, "passenger_stops": 1}],
    [{"passenger_stops": -1}],
]


class Case(NamedTuple):
    """Station 0 is the terminus. Each of `routes` lists the stations of one branch, which are 2 km apart."""

    routes: list
    turnbacks: set
    stop_times: dict
    trips: dict
    trains: tuple
    max_cars: int
    headway: int
    morning: bool
    returns: str
    goals: list
    limit: tuple | None

    def spec(self, kind):
        text = f"stock Car {{ capacity {CAPACITY}; cars 1..{self.max_cars} }}\n"
        seen = set()
        for branch, route in enumerate(self.routes):
            text += f"line L{branch} {{ speed 40 km/h; turn_time {TURN} min\n"
            text += f"min_headway {self.headway} min\n" if self.headway else ""
            for at, station in enumerate(route):
                turnback = "turnback" * (station in self.turnbacks)
                text += (
                    f"station S{station} at {2 * at} km stop_time {self.stop_times[station]} min {turnback}\n"
                )
            text += f"}}\ncycle C{branch} on L{branch} {{ returns {self.returns}\n"
            text += f"{'arrives' if self.morning else 'departs'} 10:00\n"
            for pair, riders in self.trips.items():
                if pair[1] in route and pair not in seen:
                    seen.add(pair)
                    text += "S{} -> S{} {}\n".format(*pair[:: -1 if self.morning else 1], riders)
            text += "}\n"
        sums = (
            " ".join(f"{'+-'[w < 0]} {abs(w)} * {n}" for n, w in goal.items()).lstrip("+ ")
            for goal in self.goals
        )
        goals = " then ".join(f"maximize {s[2:]}" if s[0] == "-" else f"minimize {s}" for s in sums)
        require = "require {} <= {} {}".format(*self.limit) if self.limit else ""
        return text + f"plan P: {kind} {{ trains {self.trains[0]}..{self.trains[1]}; {goals}\n{require} }}\n"

    def route_to(self, station):
        route = next(route for route in self.routes if station in route)
        return route[: route.index(station) + 1]

    def metrics(self, shares):
        """The figures of a schedule before any hold, or None if it is not allowed."""
        total = Counter()
        in_order = sorted(shares, key=lambda share: (-len(self.route_to(share[0])), -share[0]))
        for rank, share in enumerate(in_order):
            route = self.route_to(share[-1])
            trips = {pair: riders for pair, riders in self.trips.items() if pair[1] in share}
            stops = [at for at in route[1:-1] if at in share or any(origin == at for origin, _ in trips)]
            aboard = max(sum(riders for (o, d), riders in trips.items() if o <= at < d) for at in route)
            cars = max(1, math.ceil(aboard / CAPACITY))
            if share[-1] not in self.turnbacks or cars > self.max_cars:
                return None

            def minutes(station, route=route, stops=stops):
                return RUN * route.index(station) + sum(self.stop_times[at] for at in stops if at < station)

            km, back, start = 2 * (len(route) - 1), self.returns == "empty", rank * self.headway
            for (origin, destination), riders in trips.items():
                total["passenger_stops"] += riders * sum(origin < at < destination for at in stops)
                # Passengers come when their train would leave if it stopped only for them and their like.
                alike = sum(self.stop_times[o] for o, d in trips if d == destination and 0 < o <= origin)
                total["passenger_time"] += riders * (
                    start + minutes(destination) - RUN * route.index(origin) - alike
                )
            total.update(trains=1, crews=1, fleet=cars, train_distance=km, empty_distance=km * back)
            total["car_distance"] += cars * km * (1 + back)
            total["driver_time"] += minutes(share[-1]) + TURN + back * (RUN * km / 2 + TURN)
            total["late_cars"] += cars**2 * (2 * start + minutes(share[-1])) ** 1.5
        return total

    def best(self, zones):
        """The least value of the goals, or None if there is no schedule."""
        values = []
        for shares in partitions(sorted({station for route in self.routes for station in route[1:]})):
            on_one_way = all(set(share) <= set(self.route_to(share[-1])) for share in shares)
            adjacent = all(self.route_to(share[-1])[-len(share) :] == share for share in shares)
            if self.trains[0] <= len(shares) <= self.trains[1] and on_one_way and (adjacent or not zones):
                total = self.metrics(shares)
                if total and (not self.limit or total[self.limit[0]] <= self.limit[1]):
                    values.append(
                        tuple(round(sum(w * total[n] for n, w in g.items()), 6) for g in self.goals)
                    )
        return min(values, default=None)


def partitions(items):
    if not items:
        yield []
        return
    *rest, last = items
    for parts in partitions(rest):
        yield [*parts, [last]]
        for index, part in enumerate(parts):
            yield [*parts[:index], [*part, last], *parts[index + 1 :]]


def random_case(seed, branches=False):
    rng = random.Random(seed)
    routes = [list(range(rng.randint(3, 7)))]
    if branches:
        routes = rng.choice([[[0, 1, 2, 3, 4], [0, 1, 2, 5, 6]], [[0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 5, 6]]])
    stations = sorted({station for route in routes for station in route})
    trips = {(0, station): rng.choice([0, 30, 100, 170, 250]) for station in stations[1:]}
    trips = {pair: riders for pair, riders in trips.items() if riders} | {(0, r[-1]): 50 for r in routes}
    for _ in range(rng.choice([0, 0, 3])):
        trips[tuple(sorted(rng.sample(rng.choice(routes), 2)))] = rng.randint(1, 120)
    share, uniform = rng.choice([0.6, 1]), rng.random() < 0.6
    fewest = rng.randint(1, 3) + branches
    return Case(
        routes,
        {station for station in stations if rng.random() < share} | {route[-1] for route in routes},
        {station: 1 if uniform else rng.randint(0, 3) for station in stations},
        trips,
        (fewest, fewest + rng.choice([0, 0, 2])),
        rng.choice([4, 20]),
        rng.choice([0, 2]),
        rng.random() < 0.3,
        rng.choice(["empty", "empty", "none"]),
        GOALS[seed % len(GOALS)],
        rng.choice([None, None, ("fleet", 7, ""), ("passenger_stops", 400, ""), ("car_distance", 110, "km")]),
    )


def assert_agrees(case, result, zones):
    """The result is proven to be what exhaustive search finds, unless a hold has spoilt it."""
    best = case.best(zones)
    if best is None:
        assert result is None
        return
    assert not result.conflicts and result.metrics["unserved"] == 0
    signs = [-1 if goal.maximize else 1 for goal in result.plan.goals]
    found = tuple(round(sign * value, 6) for sign, value in zip(signs, result.objective, strict=True))
    timed = {"passenger_time", "driver_time", "late_cars"}.intersection(
        name for goal in case.goals for name in goal
    )
    if found != best and case.headway and timed:
        assert found > best
    else:
        assert (found, result.status) == (best, "optimal")


def solved(case, kind, backend, plugin):
    return solved_or_none(load(case.spec(kind), plugins=[plugin]), backend=backend)


def line_with(passengers, *, turnbacks=None, settings="min_headway 2 min", stock="capacity 100"):
    """Salzborn's line, with a cycle that has these passengers from the terminus to each station."""
    stations = "".join(
        f"; station S{at} at {2 * at} km {'turnback' * (turnbacks is None or at in turnbacks)}"
        for at in range(1, len(passengers) + 1)
    )
    flows = "".join(f"; City -> S{at} {count}" for at, count in enumerate(passengers, 1))
    return f"""
    stock Railcar {{ {stock} }}
    line Main {{ speed 40 km/h; stop_time 2 min; turn_time 0 min; {settings}
      station City at 0 km{stations} }}
    cycle Evening {{ departs 17:15{flows} }}
    """


def served(result):
    """The stations where each train in service sets down, in order of departure."""
    trains = sorted((train for train in result.trains if not train.empty), key=lambda train: train.departure)
    return [[call.station for call in train.calls[1:] if call.stops and call.set_down] for train in trains]


APPENDIX_B = [200, 400, 100, 200, 300]

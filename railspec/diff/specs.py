"""What differs in the meaning of two specs. Layout, comments, units and order make no difference."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from railspec.check import Compilation
from railspec.diff.changes import Difference, Properties, differences
from railspec.ir import Flow, Plan, Spec, Station
from railspec.reference import written
from railspec.settings import DURATION, declared_settings
from railspec.units import UNITS, clock, duration, number

Things = Iterator[tuple[str, Properties]]


def spec_changes(old: Compilation, new: Compilation) -> list[Difference]:
    parts: dict[str, Callable[[Spec], Things]] = {
        "Network": lambda spec: _network(spec, new.spec.distance_unit),
        "Stock": _stock,
        "Demand": _demand,
        "Cycles": _cycles,
        "Timetables and plans": _plans,
    }
    changes = (
        Difference(name, differences(dict(of(old.spec)), dict(of(new.spec)))) for name, of in parts.items()
    )
    return [change for change in changes if change.sentences]


def _network(spec: Spec, unit: str) -> Things:
    for name, line in spec.network.lines.items():
        times = {
            key: written(getattr(line, key), DURATION) for key in ("min_headway", "passing_headway", "dwell")
        }
        yield f"line {name}", {"ends": f"{line.names[0]} – {line.names[-1]}", **times}
        for station in line.stations:
            yield f"station {station.name} on {name}", _station(station, unit)


def _station(station: Station, unit: str) -> Properties:
    return {
        "at": f"{round(station.km / UNITS[unit].size, 3):g} {unit}",
        "run": duration(station.run),
        **{key: "yes" if getattr(station, key) else "" for key in ("turnback", "passing", "single")},
        **{key: duration(getattr(station, key)) for key in ("stop_time", "transfer_time")},
        "turn_time": duration(station.turn_time) if station.turnback else "",
        "location": ", ".join(map(str, station.location or ())),
        "alias": ", ".join(station.aliases),
    }


def _stock(spec: Spec) -> Things:
    for name, stock in spec.stocks.items():
        cars = f"{stock.min_cars}..{stock.max_cars or 'any'}"
        yield f"stock {name}", {"capacity": str(stock.capacity), "cars": cars}


def _demand(spec: Spec) -> Things:
    for name, demand in spec.demands.items():
        yield f"demand {name}", {"passengers": number(demand.passengers), "arriving": "yes" * demand.arriving}
    for name, demand in spec.demands.items():
        yield from _journeys(demand.flows, name, timed=demand.timed)


def _journeys(flows: Iterable[Flow], owner: str, *, timed: bool) -> Things:
    journeys: defaultdict[tuple[str, str], list[Flow]] = defaultdict(list)
    for flow in flows:
        journeys[flow.origin, flow.destination].append(flow)
    for (origin, destination), own in journeys.items():
        total = sum(flow.passengers for flow in own)
        properties = {"passengers": number(total)}
        if timed:
            mean = sum(flow.passengers * (flow.start + flow.end) / 2 for flow in own) / total
            properties["times"] = (
                f"{clock(min(flow.start for flow in own))}..{clock(max(flow.end for flow in own))}"
            )
            properties["mean time"] = clock(round(mean))
        yield f"{origin} → {destination} in {owner}", properties


def _cycles(spec: Spec) -> Things:
    for name, series in spec.cycles.items():
        first, last = series[0], series[-1]
        yield (
            f"cycle {name}",
            {
                "on": first.line.name,
                "arrives" if first.arrives else "departs": "..".join(
                    dict.fromkeys(map(clock, (first.time, last.time)))
                ),
                "every": written(first.every, DURATION),
                "cars": str(first.cars or ""),
                "to": first.line.names[first.reach] if first.reach else "",
                "returns": first.returns,
                "demand": first.demand or "",
            },
        )
        if not first.demand:
            yield from _journeys((flow for cycle in series for flow in cycle.flows), name, timed=False)


def _plans(spec: Spec) -> Things:
    for name, given in spec.timetables.items():
        timetable = given.timetable
        times = {key: written(getattr(timetable, key), DURATION) for key in ("turn_time", "transfer_time")}
        yield f"timetable {name}", {"trains": str(len(timetable.trains)), **times, **_carriage(timetable)}
    for name, plan in spec.plans.items():
        yield f"plan {name}", _plan(plan)


def _carriage(owner: Any) -> Properties:
    return {key: getattr(getattr(owner, key), "name", "") for key in ("stock", "demand")}


def _plan(plan: Plan[Any]) -> Properties:
    own = {}
    for keyword, setting in declared_settings(type(plan.settings)).items():
        value = getattr(plan.settings, setting.field)
        own[keyword] = "; ".join(
            written(one, setting.type) for one in (value if setting.repeats else [value])
        )
    return {
        "kind": plan.kind,
        "goals": " then ".join(map(str, plan.goals)),
        "require": "; ".join(map(str, plan.requirements)),
        "sweep": "; ".join(f"{sweep.name} {', '.join(sweep.values)}" for sweep in plan.sweeps),
        # All the cycles are the default, and a change to them is told of once, under Cycles.
        **{key: value for key, value in own.items() if key != "cycles" or key in plan.spans},
        **_carriage(plan),
        "using": plan.backend or "",
        "time_limit": duration(plan.time_limit),
    }

"""Times `departures`, `schedule` and `connections` beside what an analyst would write instead."""

from __future__ import annotations

import math
import tempfile
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

from harness import measure, published, row

import railspec
from railspec.units import clock

LINE = "line Main { speed 60 km/h; station City at 0 km; station Outer at 20 km }"
OPENS, HOURS = 4 * 3600, 20
RULES = ("count", "wait", "burst")


def load(text: str) -> railspec.Program:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bench.rail")
        path.write_text(text, encoding="utf-8")
        return railspec.load(path)


def solve(program: railspec.Program) -> Any:
    result = program.solve("P")["P"]
    return result.objective[0], result.status, dict(result.metrics), result.base and dict(result.base.metrics)


def rates() -> list[int]:
    """An invented day: the passengers of each quarter of an hour, with two peaks."""
    hours = (4 + quarter / 4 for quarter in range(4 * HOURS))
    return [
        round(60 + 900 * math.exp(-((h - 8) ** 2)) + 700 * math.exp(-((h - 17.5) ** 2) / 2)) for h in hours
    ]


def bursts() -> dict[int, int]:
    """The passengers whom a feeder brings, by the time of day."""
    return {OPENS + 60 * minute: 40 + minute % 7 * 20 for minute in range(47, 60 * HOURS, 37)}


def day(settings: str, *, steady: bool = False) -> str:
    flows = [
        f"City -> Outer {size} during {clock(OPENS + 900 * quarter)}..{clock(OPENS + 900 * quarter + 900)}"
        for quarter, size in enumerate(rates())
    ]
    flows += [] if steady else [f"City -> Outer {size} at {clock(time)}" for time, size in bursts().items()]
    return (
        f"{LINE}\ndemand Day {{ {'; '.join(flows)} }}\nplan P: departures {{ {settings}; time_limit 600 s }}"
    )


def textbook_departures(trains: int, step: int, longest: int) -> float:
    """The least minutes of waiting, by the textbook recurrence in numpy. It makes and checks no timetable."""
    import numpy as np

    times = np.arange(OPENS, OPENS + 3600 * HOURS + 1, step)
    spread = np.append(0, np.repeat(rates(), 900 // step) * step / 900)
    brought = bursts()
    burst = np.array([brought.get(time, 0) for time in times.tolist()])
    count, moment = np.cumsum(spread + burst), np.cumsum(spread * (times - step / 2) + burst * times)
    previous = np.arange(len(times))[:, None] - np.arange(1, longest // step + 1)
    waits = (count[:, None] - count[previous]) * times[:, None] - moment[:, None] + moment[previous]
    waits[previous < 0] = np.inf
    best = np.where(times == OPENS, 0, np.inf)
    for _ in range(trains):
        best = (best[previous] + waits).min(axis=1)
    return float(best[-1]) / 60


def departures() -> None:
    for case, step, longest in (("1 min", 60, 3600 * HOURS), ("6 s, within 10 min", 6, 600)):
        limit = f"; max_interval {longest} s" if step < 60 else ""
        ours = measure(solve, day(f"trains 200; step {step} s; minimize waiting_time{limit}"), prepare=load)
        theirs = measure(textbook_departures, 200, step, longest)
        assert math.isclose(ours.answer[0], theirs.answer), (ours.answer[0], theirs.answer)
        row(f"departures, 20 h, 200 trains, step {case}", ours, "a DP in numpy", theirs)
    squared = measure(solve, day("trains 200; minimize waiting_time(power = 2)"), prepare=load)
    row("departures, the same day, waits squared", squared)


def policies() -> None:
    for demand, steady in (("smooth", True), ("with bursts", False)):
        for goal in ("trains 200; minimize waiting_time", "minimize waiting_time + 500 * trains"):
            best = solve(load(day(goal, steady=steady)))[0]
            for rule in RULES:
                ours = measure(solve, day(f"{goal}; using policy; rule {rule}", steady=steady), prepare=load)
                case = f"rule {rule}, {demand}, {'200 trains' if goal.startswith('trains') else 'K = 500'}"
                row(case, ours, note=f"{ours.answer[0] / best - 1:.1%} above the optimum")


def peak(stations: int, zones: int) -> str:
    line = "; ".join(f"station S{at} at {2 * at} km turnback" for at in range(1, stations + 1))
    flows = "; ".join(f"S{at} -> City {boardings(at)}" for at in range(1, stations + 1))
    return f"""
        stock Car {{ capacity 100 }}
        line Main {{ speed 60 km/h; station City at 0 km; {line} }}
        demand D {{ arriving; share 70% during 07:00..08:00; share 30% during 08:00..09:00; {flows} }}
        plan P: schedule {{ zones {zones}; frequency 4/h; minimize critical_demand; time_limit 600 s }}
    """


def boardings(station: int) -> int:
    return 100 + station * 37 % 200


def every_zoning(stations: int, zones: int) -> float:
    """The least critical demand, by trying each division of the line. It times no trains."""

    def critical(inner: int, outer: int) -> float:
        minutes = 4 * outer + (outer - inner - 1) + 10
        share = 0.7 * min(minutes, 60) / 60 + 0.3 * min(max(minutes - 60, 0), 60) / 60
        return share * sum(map(boardings, range(inner + 1, outer + 1)))

    divisions = combinations(range(1, stations), zones - 1)
    return min(sum(critical(*ends) for ends in pairwise((0, *cuts, stations))) for cuts in divisions)


def schedule() -> None:
    for stations, zones in ((12, 3), (30, 6)):
        ours = measure(solve, peak(stations, zones), prepare=load)
        assert math.isclose(ours.answer[0], every_zoning(stations, zones)), ours.answer[0]
        note = f"{ours.answer[2]['trains']} trains timed"
        row(f"schedule, {stations} stations, {zones} zones", ours, note=note)


def connections() -> None:
    if not (folder := published()):
        return
    routes = '"Pittsburg/Bay Point - SFIA/Millbrae", "Dublin/Pleasanton - Daly City", "Fremont - Richmond"'
    for keyword, backend in (("retime", "policy"), ("retime", "search"), ("dispatch", "search")):
        text = f"""
            timetable Today from gtfs "{folder}/bart-2016/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}
            demand Riders from table "{folder}/bart-2016/od-2016-03-31.xls" {{
              origin "ENTRY"; destination "EXIT"; hour "HOUR"; passengers "NUM"; day_starts 03:00
            }}
            plan P: connections {{
              {keyword} {routes}
              during 19:00..23:00; require fleet <= 68; using {backend}; time_limit 25 s
            }}
        """
        ours = measure(solve, text, prepare=load)
        _, _, after, before = ours.answer
        change = after["passenger_time"] - before["passenger_time"]
        note = f"{change:+,.0f} passenger minutes; {after['fleet']} sets, from {before['fleet']}"
        row(f"connections, BART's evening, {keyword} by {backend}", ours, note=note)


if __name__ == "__main__":
    departures()
    policies()
    schedule()
    connections()

"""Stopping patterns on invented lines, beside the plain Python that an analyst would write, and pathing.

railspec's times are for the whole job: it also reads the spec, and makes, checks and measures the timetable.
"""

from __future__ import annotations

import math
import random
import tempfile
from functools import cache
from itertools import combinations
from pathlib import Path

from attrs import evolve
from harness import measure, row

import railspec
from railspec.ir import Line, Network, Station, Timetable, Train
from railspec.planning import make_train, path_trains

HEADWAY = 120


def passengers(stations: int) -> list[int]:
    draw = random.Random(stations)
    return [draw.randint(10, 300) for _ in range(stations)]


def line_text(stations: int) -> str:
    listed = "".join(f"; station S{at} at {2 * at} km turnback" for at in range(stations + 1))
    return f"line Main {{ speed 60 km/h; min_headway {HEADWAY} s{listed} }}\n"


def cycle_text(kind: str, stations: int, trains: int) -> str:
    flows = "".join(f"; S0 -> S{at} {count}" for at, count in enumerate(passengers(stations), 1))
    return (
        f"{line_text(stations)}cycle Evening {{ departs 17:00{flows} }}\nplan P: {kind} {{ trains {trains} }}"
    )


def by_railspec(text: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "bench.rail")
        spec.write_text(text, encoding="utf-8")
        result = railspec.load(spec).solve()["P"]
    assert result.status == "optimal" and not result.conflicts
    return result.objective[0]


def stops_by_recursion(stations: int, trains: int) -> float:
    """Salzborn's recurrence over sorted counts of stops, with a memo."""
    counts = passengers(stations)

    @cache
    def least(made: tuple[int, ...]) -> float:
        if (station := sum(made)) == stations:
            return 0 if all(made) else math.inf
        return min(
            counts[station] * stops + least(tuple(sorted((*made[:train], stops + 1, *made[train + 1 :]))))
            for train, stops in enumerate(made)
        )

    return least((0,) * trains)


def zones_by_table(stations: int, trains: int) -> float:
    """The textbook table over the last station served and the trains used."""
    counts, least = passengers(stations), [0.0] + [math.inf] * stations
    for _ in range(trains):
        after = [math.inf] * (stations + 1)
        for start, so_far in enumerate(least):
            for end in range(start, stations):
                so_far += counts[end] * (end - start)
                after[end + 1] = min(after[end + 1], so_far)
        least = after
    return least[-1]


def skip_stop_by_listing(stations: int, trains: int, stops: int) -> float:
    """The most unconnected pairs, over every set of patterns that stops equally often at each station."""
    patterns = list(combinations(range(stations), stops))

    def most(first: int, left: list[int], pairs: frozenset[tuple[int, int]]) -> float:
        if not any(left):
            return math.comb(stations, 2) - len(pairs)
        options = (
            most(
                index,
                [n - (at in pattern) for at, n in enumerate(left)],
                pairs.union(combinations(pattern, 2)),
            )
            for index, pattern in enumerate(patterns[first:], first)
            if all(left[at] for at in pattern) and not any(left[: pattern[0]])
        )
        return max(options, default=-math.inf)

    return most(0, [trains * stops // stations] * stations, frozenset())


def crowded_day(trains: int) -> Timetable:
    """Locals and expresses on ten lines of twenty stations, a quarter of them too near the train ahead."""
    draw, lines, runs = random.Random(trains), {}, []
    for name in "ABCDEFGHIJ":
        stations = (Station(f"{name}{at}", 2.0 * at, 120 * bool(at)) for at in range(20))
        line = lines[name] = Line(name, tuple(stations), HEADWAY)
        departure = 0
        for number in range(trains // 10):
            departure += draw.choice([60, 240, 300, 420])
            runs.append(make_train(f"{name}-{number}", line, 0, 19, departure, draw.sample(range(1, 19), 15)))
    return Timetable(tuple(runs), Network(lines))


def by_pathing(timetable: Timetable) -> int:
    """The seconds of delay on arrival."""
    pathed, _ = path_trains(timetable)
    return sum(
        after.arrival - before.arrival for before, after in zip(timetable.trains, pathed.trains, strict=True)
    )


def by_following(timetable: Timetable) -> int:
    """Hold each train a headway behind the one before: enough where there are no loops or junctions."""
    ahead: dict[str, Train] = {}
    delay = 0
    for train in timetable.trains:
        late, calls = 0, []
        for call, other in zip(
            train.calls, ahead.get(train.line, train.shifted(-HEADWAY)).calls, strict=True
        ):
            late = max(late, other.arrival + HEADWAY - call.arrival)
            arrival = call.arrival + late
            late = max(late, other.departure + HEADWAY - call.departure)
            calls.append(
                call._replace(
                    arrival=arrival if call.stops else call.arrival + late, departure=call.departure + late
                )
            )
        ahead[train.line] = evolve(train, calls=tuple(calls))
        delay += late
    return delay


def main() -> None:
    for kind, stations, trains, baseline in (
        ("stops", 40, 6, stops_by_recursion),
        ("stops", 60, 7, stops_by_recursion),
        ("zones", 200, 20, zones_by_table),
        ("zones", 630, 20, zones_by_table),
    ):
        ours, theirs = (
            measure(by_railspec, cycle_text(kind, stations, trains)),
            measure(baseline, stations, trains),
        )
        assert ours.answer == theirs.answer
        row(
            f"`{kind}`, {stations} stations, {trains} trains",
            ours,
            "plain Python DP, the value alone",
            theirs,
        )
    for stations in (7, 8):
        mode = f"trains {stations}; stops_per_train 3; stops_per_station 3; maximize unconnected_pairs"
        ours = measure(by_railspec, f"{line_text(stations + 1)}plan P: skipstop {{ departs 07:00; {mode} }}")
        theirs = measure(skip_stop_by_listing, stations, stations, 3)
        assert ours.answer == theirs.answer
        row(
            f"`skipstop`, Sone's {stations}, 3, {stations}, 3, the worst",
            ours,
            "plain Python listing",
            theirs,
        )
    for trains in (1_000, 10_000):
        ours, theirs = (measure(work, trains, prepare=crowded_day) for work in (by_pathing, by_following))
        assert ours.answer <= theirs.answer
        note = f"{1 - ours.answer / theirs.answer:.0%} less delay"
        row(
            f"pathing, {trains:,} trains", ours, "first come, first served, on plain lines only", theirs, note
        )


if __name__ == "__main__":
    main()

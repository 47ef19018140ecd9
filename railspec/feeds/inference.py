"""Infers lines from the trains that run on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from attrs import evolve

from railspec.feeds.folding import fold_paths
from railspec.feeds.placing import place_trains
from railspec.feeds.timing import find_stints, fit_runs, fit_stop_times
from railspec.feeds.track import Ends, find_hops, sections_of, trace_hops, whole_path
from railspec.feeds.ways import Pattern, Stations, pattern_of, reversals
from railspec.ir import Line, Network, Place, Station, Timetable, Train


def with_inferred_lines(timetable: Timetable) -> Timetable:
    """The timetable with inferred lines added for the trains that are on none, and those trains placed.

    Expresses and short trains fold into their line, and branches are lines with a common trunk. Turnbacks
    are where trains start, end or reverse. Run and stop times are fitted to the trains. No headway is set.

    The trains' names, stops, times and rosters stay as they are. They gain the stations that they pass. One
    that reverses onto another branch, or runs a stem and a loop, follows the track but is on no one line.
    """
    declared = timetable.network
    strays = [train for train in timetable.trains if train.line not in declared.lines]
    if not strays:
        return timetable
    inferred = _infer(timetable, strays, declared)
    placed = {train.name: train for train in place_trains(strays, inferred)}
    trains = tuple(placed.get(train.name, train) for train in timetable.trains)
    lines = _with_turnbacks(inferred, placed.values())
    return evolve(timetable, trains=trains, network=Network({**declared.lines, **lines}))


def _infer(timetable: Timetable, trains: Sequence[Train], declared: Network) -> Network:
    """Lines for some of the trains. Where they share a section with a `declared` line, its figures hold."""
    patterns: defaultdict[Pattern, list[Train]] = defaultdict(list)
    for train in trains:
        patterns[pattern_of(train)].append(train)
    hops = find_hops(patterns)
    traced = trace_hops(hops)
    paths: defaultdict[Stations, list[Train]] = defaultdict(list)
    for (_, stations), alike in patterns.items():
        paths[whole_path(stations, traced)] += alike
    lines, stints = fold_paths(paths, declared.lines), find_stints(trains, traced)
    # One line with several routes, such as Local and Express, is the whole railway.
    agency, routes = timetable.publisher.agency, {route for route, _ in patterns}
    if agency and len(lines) == 1 and len(routes) > 1 and not declared.lines:
        lines = {agency: next(iter(lines.values()))}
    stop_times = fit_stop_times(lines.values(), paths, stints)
    runs = fit_runs(stints, stop_times, {section: hops[section].seconds for section in stop_times})
    figures = {pair: (round(hops[pair].km, 2), run) for pair, run in runs.items()}
    figures |= {pair: (section.km, section.run) for pair, section in declared.sections.items()}
    return Network({name: _line(timetable, name, lines[name], figures, stop_times) for name in lines})


def _with_turnbacks(network: Network, placed: Iterable[Train]) -> dict[str, Line]:
    """The lines with a turnback wherever trains turn as placed, which in a mesh may not be as traced."""
    paths = {stations for _, stations in map(pattern_of, placed)}
    turns = {station for path in paths for station in (path[0], *reversals(path), path[-1])}

    def marked(station: Station) -> Station:
        return evolve(station, turnback=True) if station.name in turns else station

    return {
        name: evolve(line, stations=tuple(map(marked, line.stations))) for name, line in network.lines.items()
    }


def _line(
    timetable: Timetable,
    name: str,
    names: Stations,
    figures: Mapping[Ends, tuple[float, int]],
    stop_times: Mapping[Ends, int],
) -> Line:
    sections = sections_of(names)
    lengths, runs = zip((0.0, 0), *(figures[section] for section in sections), strict=True)
    stations = (
        Station(
            name=station,
            km=round(km, 6),
            run=run,
            stop_time=stop_times[sections[0]],
            turn_time=timetable.turn_time_at(station),
            transfer_time=timetable.transfer_time_at(station),
            turnback=station in (names[0], names[-1]),
            location=timetable.location_of(station),
            aliases=timetable.places.get(station, Place()).aliases,
        )
        for station, km, run in zip(names, accumulate(lengths), runs, strict=True)
    )
    return Line(name, tuple(stations))

"""The timetable that a search starts from, and which of its trains move together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve, frozen

from railspec import limits
from railspec.diagnostics import error
from railspec.feeds import with_inferred_lines
from railspec.ir import Spec, Timetable, Train
from railspec.planning import link_trains
from railspec.plugin import Problem, Result
from railspec.units import duration, number, plural
from railspec_plugins.kinds.improve import Settings
from railspec_plugins.kinds.improve.keep import find_kept


@frozen(eq=False)
class Start:
    """A timetable whose trains are all on lines.

    Each of `units` has the places in the timetable of one train, or of those of a repeating service.
    Trains named in `sized` state their own cars. Stops at the `kept_stations` stay as they are.
    """

    timetable: Timetable
    units: tuple[tuple[int, ...], ...]
    fixed: frozenset[str]
    kept_stations: frozenset[str]
    sized: frozenset[str]
    notes: tuple[str, ...]


class Starts(NamedTuple):
    """The start as it is `given`, with its trains timed `by_line`, and `retimed` clear of conflicts too."""

    given: Timetable
    by_line: Timetable
    retimed: Timetable


def make_start(problem: Problem[Settings]) -> Start:
    assert problem.base, "the kind has a setting that names a timetable"
    settings = problem.settings
    kept = find_kept(problem.plan, problem.base.timetable)
    repeating, sized = _declared(problem.base, problem.spec)
    declared = problem.spec.timetables.get(problem.spec.lineage(problem.base.name)[-1])
    bare = problem.blank.with_trains(problem.base.trains)
    timetable = with_inferred_lines(bare)
    notes = [_inference_note(timetable, bare)] if timetable is not bare else []
    if problem.base.plan and (fleet := len(link_trains(bare).rosters)) > len(problem.base.rosters):
        notes.append(
            f"The fleet here allows a whole turn after every train, by which the start needs {fleet}. "
            "A `circulation` plan after this one lets empty runs go straight on again."
        )
    fixed = set(kept.trains) | {train.name for train in timetable.trains if _is_off_track(train, timetable)}
    if settings.every:
        copies = _repeat(problem, timetable, settings.every)
        timetable = timetable.with_trains([train for trains in copies.values() for train in trains])
        fixed, sized = ({train.name for name in names for train in copies[name]} for names in (fixed, sized))
        repeating = set(copies)
    units = _units(timetable, repeating, declared.timetable.by_name if declared else {})
    if (
        "splits" in settings.change
        and "change" in problem.plan.spans
        and all(len(unit) == 1 for unit in units)
    ):
        notes.append("No service repeats, so there is no zone to split between alternate trains.")
    return Start(
        timetable, units, _held_fast(timetable, units, fixed), kept.stations, frozenset(sized), tuple(notes)
    )


def _declared(result: Result, spec: Spec) -> tuple[set[str], Set[str]]:
    """The services that repeat and the trains that state their cars, from wherever they first came."""
    if given := spec.timetables.get(result.name):
        return set(given.intervals), given.sized
    repeating, sized = _declared(result.base, spec) if result.base else (set(), set())
    if result.plan and isinstance(result.plan.settings, Settings) and result.plan.settings.every:
        repeating = {train.service or train.name for train in result.trains}
        sized = {train.name for train in result.trains if train.service in sized}
    return repeating, sized


def _inference_note(timetable: Timetable, bare: Timetable) -> str:
    lines = len(timetable.network.lines) - len(bare.network.lines)
    return (
        f"Run and stop times come from {plural(lines, 'line')} inferred from the starting timetable. "
        "`railspec import` writes them out, for you to correct and to give a `min_headway`."
    )


def _is_off_track(train: Train, timetable: Timetable) -> bool:
    return any(
        (near.station, far.station) not in timetable.network.sections for near, far in pairwise(train.calls)
    )


def _repeat(problem: Problem[Settings], cycle: Timetable, every: int) -> Mapping[str, list[Train]]:
    """Each train's copies, from before the first passenger travels until after the last one has."""
    span, flows = problem.plan.span_of("every"), cycle.demand.flows if cycle.demand else ()
    if not flows or not cycle.trains:
        message = (
            "a cycle is repeated for as long as there is demand, and this plan has no passengers or no trains"
        )
        raise error("missing-setting", span, message, "name a `demand` with times, or remove `every`")
    begins, ends = min(t.departure for t in cycle.trains), max(t.arrival for t in cycle.trains)
    # Long enough for someone at the edge of the demand to ride one cycle's trains and change to the next's.
    spare = ends - begins + every
    first = min(flow.start - (spare if flow.arriving else 0) for flow in flows)
    last = max(flow.end + (0 if flow.arriving else spare) for flow in flows)
    offsets = range(max((first - ends) // every, -(begins // every)) * every, last - begins + every, every)
    if len(offsets) * len(cycle.trains) > limits.TRAINS_FROM_EVERY:
        message = f"every {duration(every)} makes {number(len(offsets) * len(cycle.trains))} trains"
        remedy = (
            f"the limit is {number(limits.TRAINS_FROM_EVERY)}: lengthen the interval, or shorten the demand"
        )
        raise error("too-large", span, message, remedy)
    return {
        train.name: [
            evolve(
                train.shifted(offset),
                name=f"{train.name}.{count}",
                service=train.name,
                follows=train.follows and f"{train.follows}.{count}",
            )
            for count, offset in enumerate(offsets, 1)
        ]
        for train in cycle.trains
    }


def _units(
    timetable: Timetable, repeating: set[str], declared: Mapping[str, Train]
) -> tuple[tuple[int, ...], ...]:
    """Trains of a repeating service are one unit if they still have the same stops, and intervals that are
    even or as they were `declared`, which may be with a break between two peaks.
    """
    trains = timetable.trains
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    unit_of: dict[str, Hashable] = {}
    for place in sorted(range(len(trains)), key=lambda place: trains[place].departure):
        train = trains[place]
        pattern = tuple((call.station, call.stops) for call in train.calls)
        key = (
            (train.service, pattern, unit_of.get(train.follows or ""))
            if train.service in repeating
            else place
        )
        unit_of[train.name] = key
        alike[key].append(place)
    units: list[tuple[int, ...]] = []
    for places in alike.values():
        own = [trains[place] for place in places]
        intervals, written = _intervals(own), _intervals(declared[t.name] for t in own if t.name in declared)
        whole = len(set(intervals)) == 1 or intervals == written
        units += [tuple(places)] if whole else [(place,) for place in places]
    return tuple(units)


def _intervals(trains: Iterable[Train]) -> list[int]:
    return [later.departure - earlier.departure for earlier, later in pairwise(trains)]


def _held_fast(timetable: Timetable, units: tuple[tuple[int, ...], ...], kept: set[str]) -> frozenset[str]:
    """The kept trains, with the rest of their services and the trains whose cars they take."""
    fixed = set(kept)
    for unit in reversed(units):
        trains = [timetable.trains[place] for place in unit]
        if any(train.name in fixed for train in trains):
            fixed.update(name for train in trains for name in (train.name, train.follows) if name)
    return frozenset(fixed & timetable.by_name.keys())

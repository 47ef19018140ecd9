"""The report's account of a fleet: what forces it, what would save a set, and the empty runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railspec.ir import Spec, Timetable
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Mark, Paragraph, Series, Table, car_noun
from railspec.units import MINUTE, UNITS, clock, duration, listed, plural
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.pinches import Account, Pinch
from railspec_plugins.kinds.circulation.retimings import Ledger, Retiming
from railspec_plugins.kinds.circulation.rosters import count_links

_STATIONS_TO_DRAW = 4
_RETIMINGS_TO_LIST = 10
_TRAINS_TO_NAME = 5


def describe(result: Result, spec: Spec) -> Iterator[Block]:
    account: Account | None = result.details
    if not account or not result.trains:
        return
    timetable, noun = result.timetable, car_noun(result.timetable)
    ledger = Ledger(Day(timetable, account.ties))
    empty_runs = bool(result.plan and result.plan.settings.empty_runs)
    if account.pinches:
        yield _reason(account.pinches, noun, empty_runs)
        yield _pinch_table(account.pinches, noun)
    else:
        yield Paragraph(
            f"Turn and run times alone do not force all {plural(len(timetable.rosters), noun)}: the goals, "
            "the requirements, the lengths of trains or the room on the track call for the rest."
        )
    yield _deficit_chart(ledger, noun)
    yield _retiming_table(ledger.retimings(), noun, empty_runs)
    if result.base and (
        made := [name for name in timetable.by_name if name not in result.base.timetable.by_name]
    ):
        yield _empty_run_table(timetable, made, spec.distance_unit)


def _reason(pinches: Sequence[Pinch], noun: str, empty_runs: bool) -> Paragraph:
    leaving, arriving = sum(pinch.leaving for pinch in pinches), sum(pinch.arriving for pinch in pinches)
    worst = pinches[0]
    how = ", even by running empty" if empty_runs else ""
    return Paragraph(
        f"Up to the moments in the table, trains take {plural(leaving, noun)} out of their stations. "
        f"Only {arriving:,} can have come from an earlier train and turned{how}. The other "
        f"{leaving - arriving:,} must be there when the day begins, so no smaller fleet will do. "
        f"The shortage is worst at {worst.station}, when {worst.train} leaves at {clock(worst.moment or 0)}."
    )


def _pinch_table(pinches: Sequence[Pinch], noun: str) -> Table:
    rows: list[list[Cell]] = [
        [
            pinch.station,
            None if pinch.moment is None else clock(pinch.moment),
            pinch.train,
            pinch.leaving,
            pinch.arriving,
            pinch.shortfall,
        ]
        for pinch in pinches
    ]
    leaving, arriving = sum(pinch.leaving for pinch in pinches), sum(pinch.arriving for pinch in pinches)
    rows.append(["All stations", None, None, leaving, arriving, leaving - arriving])
    caption = f"The {noun}s that each station is short add up to the fleet, in the last row."
    if any(pinch.shortfall < 0 for pinch in pinches):
        caption += f" A figure below zero counts {noun}s that the station can send empty to another."
    columns = ("Station", "Moment", "Last train out", "Left by then", "Come in time", "Short")
    return Table("What forces the fleet", columns, rows, caption, frozenset({len(pinches)}))


def _deficit_chart(ledger: Ledger, noun: str) -> Chart:
    ranked = sorted(ledger.peaks, key=lambda station: -ledger.peaks[station])
    stations = [station for station in ranked[:_STATIONS_TO_DRAW] if ledger.peaks[station]]
    times = [event.time for station in stations for event in ledger.events[station]]
    series, marks = [], []
    for station in stations:
        deficits, peak = ledger.deficits(station), ledger.peaks[station]
        levels = {event.time: cars for event, cars in deficits}
        series.append(
            Series(station, [(min(times), 0), *levels.items(), (max(times), deficits[-1][1])], "steps")
        )
        moment = next(event.time for event, cars in deficits if cars == peak)
        marks.append(Mark(moment, peak, f"{peak:,} at {clock(moment)}"))
    caption = (
        f"The {noun}s that have left each of the busiest stations, less those that have come and turned. "
        "A station must begin the day with as many as its ringed peak."
    )
    title = f"{noun.capitalize()}s out through the day"
    return Chart(title, Axis("Time", clock=True), Axis(f"{noun.capitalize()}s out"), series, marks, caption)


def _retiming_table(retimings: list[Retiming], noun: str, empty_runs: bool) -> Block:
    if not retimings:
        return Paragraph(f"No {noun} is saved by moving the trains at a station's peak by up to an hour.")
    rows = [
        (retiming.station, _in_words(retiming), retiming.seconds / MINUTE, retiming.cars_saved)
        for retiming in retimings[:_RETIMINGS_TO_LIST]
    ]
    caption = (
        "Each row stands alone: its trains move as a whole, and no other station needs more for it. "
        f"{'The other empty runs stay as they are. ' if empty_runs else ''}"
        "The new times are not checked against the track."
    )
    columns = ("Station", "Retiming", "In all (min)", f"{noun.capitalize()}s saved")
    return Table(f"The smallest retimings that would save a {noun}", columns, rows, caption)


def _in_words(retiming: Retiming) -> str:
    alike = defaultdict(list)
    for name, seconds in retiming.shifts.items():
        alike[seconds].append(name)
    return "; ".join(
        f"{', '.join(names)}: {duration(abs(seconds))} {'later' if seconds > 0 else 'earlier'}"
        for seconds, names in alike.items()
    )


def _empty_run_table(timetable: Timetable, names: list[str], unit: str) -> Table:
    before, after = defaultdict(list), defaultdict(list)
    for first, second in count_links(timetable.rosters):
        after[first].append(second)
        before[second].append(first)
    rows = [
        (
            run.name,
            run.origin,
            clock(run.departure),
            run.destination,
            clock(run.arrival),
            run.km / UNITS[unit].size,
            run.cars,
            listed(before[run.name], _TRAINS_TO_NAME, last=", ") or "the night",
            listed(after[run.name], _TRAINS_TO_NAME, last=", ") or "the night",
        )
        for run in sorted((timetable.by_name[name] for name in names), key=lambda run: run.departure)
    ]
    columns = ("Run", "From", "Leaves", "To", "Arrives", f"Distance ({unit})", "Cars", "After", "Before")
    return Table("Empty runs", columns, rows)

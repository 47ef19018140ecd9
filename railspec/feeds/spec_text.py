"""Writes a timetable and its lines as the text of a spec."""

from __future__ import annotations

import re
import textwrap
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean, mode

from railspec.diagnostics import printable
from railspec.feeds.timing import ASSUMED_STOP_TIME
from railspec.ir import Call, Line, Station, Timetable, Train
from railspec.ir.network import TRANSFER_TIME, TURN_TIME
from railspec.syntax.formatting import WIDTH
from railspec.syntax.tree import quote
from railspec.units import MINUTE, clock, duration, plural

_MANY_TRAINS = 2_000
_FEWEST_REPEATS = 4
# Keywords are all in lower case, so a word that starts otherwise needs no quotes.
_PLAIN_NAME = re.compile(r"[^\W\d_a-z]\w*")


def write_spec(timetable: Timetable, name: str, origin: str) -> str:
    """A spec that stands alone. The timetable has its lines, and `origin` says where it is from."""
    described: set[str] = set()
    parts = [
        _heading(timetable, origin),
        *(_line(line, described) for line in timetable.network.lines.values()),
        _timetable(timetable, name),
        _report(timetable),
    ]
    return "\n".join("".join(f"{line}\n" for line in part) for part in parts)


def describe_fit(timetable: Timetable) -> str:
    """How well the lines' run and stop times give each train's time from end to end."""
    trains = [train for train in timetable.trains if train.minutes]
    errors = [abs(_time_by_line(train, timetable) / MINUTE - train.minutes) for train in trains] or [0]
    share = fmean([error / train.minutes for error, train in zip(errors, trains, strict=False)] or [0])
    return (
        f"the lines give the trains' end-to-end times with a mean error of {share:.1%} "
        f"({fmean(errors):.1f} min), and at worst {max(errors):.1f} min"
    )


def _time_by_line(train: Train, timetable: Timetable) -> int:
    network = timetable.network
    running = sum(network.sections[near.station, far.station].run for near, far in pairwise(train.calls))
    stops = (call.station for call in train.calls[1:-1] if call.stops)
    own = network.lines.get(train.line)
    return running + sum((own.stations if own else network.stations[stop])[0].stop_time for stop in stops)


def _heading(timetable: Timetable, origin: str) -> Iterator[str]:
    paragraphs = (
        f"Imported from {printable(origin)}: {plural(len(timetable.trains), 'train')}.",
        f"Run and stop times are fitted: {describe_fit(timetable)}. Where no train skips a stop, a stop is "
        f"taken to add {duration(ASSUMED_STOP_TIME)}. Distances are the feed's own, or else straight lines.",
        "A feed does not tell of turn times, headways, passing places or single track. Set those yourself.",
    )
    for paragraph in paragraphs:
        yield from textwrap.wrap(paragraph, WIDTH, initial_indent="# ", subsequent_indent="# ")


def _line(line: Line, described: set[str]) -> Iterator[str]:
    """What is true of a station on any line is written on the first, and the station added to `described`."""
    yield f"line {_name(line.name)} {{"
    yield f"  stop_time {duration(line.stations[0].stop_time)}"
    yield f"  turn_time {duration(TURN_TIME)}"
    for position, station in enumerate(line.stations):
        words = [f"station {_name(station.name)} at {_decimal(station.km, 2)} km"]
        if position:
            words.append(f"run {duration(station.run)}")
        if station.turnback and 0 < position < len(line.stations) - 1:
            words.append("turnback")
        if station.name not in described:
            described.add(station.name)
            words += _particulars(station)
        yield "  " + " ".join(words)
    yield "}"


def _particulars(station: Station) -> Iterator[str]:
    if station.transfer_time != TRANSFER_TIME:
        yield f"transfer_time {duration(station.transfer_time)}"
    if station.location:
        yield "location " + ", ".join(_decimal(degrees, 6) for degrees in station.location)
    if station.aliases:
        yield "alias " + ", ".join(map(quote, station.aliases))


def _timetable(timetable: Timetable, name: str) -> Iterator[str]:
    yield f"timetable {name} {{"
    for origin, destination, seconds in timetable.walks:
        if origin in timetable.network.stations and destination in timetable.network.stations:
            yield f"  walk {_name(origin)} -> {_name(destination)} {duration(seconds)}"
    models = _models(timetable.trains)
    for train in timetable.trains:
        if model := models.get(train.name):
            repeat = [f"like {_name(model.name)}", f"departs {clock(train.departure)}"]
            yield from _block(f"train {_name(train.name)}", repeat)
        else:
            yield from _train(train, on_line=train.line in timetable.network.lines)
    yield "}"


def _models(trains: Sequence[Train]) -> dict[str, Train]:
    """For each train that is to be written as a repeat, the earlier one that it is like.

    A train is easier to edit with calls of its own, so this is for real series, and for large timetables.
    """
    alike: defaultdict[Hashable, list[Train]] = defaultdict(list)
    for train in trains:
        alike[train.line, train.service, train.shifted(-train.departure).calls].append(train)
    fewest = 1 if len(trains) > _MANY_TRAINS else _FEWEST_REPEATS
    return {train.name: first for first, *rest in alike.values() if len(rest) >= fewest for train in rest}


def _train(train: Train, *, on_line: bool) -> list[str]:
    heading = f"train {_name(train.name)}" + (f" on {_name(train.line)}" if on_line else "")
    statements = [_call(call) for call in train.calls if call.stops]
    if train.service and train.service != train.line:
        statements.insert(0, f"service {_name(train.service)}")
    return _block(heading, statements)


def _block(heading: str, statements: list[str]) -> list[str]:
    """As `railspec fmt` leaves it: on one line if it fits, and else with a line for each statement."""
    if len(line := f"  {heading} {{ {'; '.join(statements)} }}") <= WIDTH:
        return [line]
    return [f"  {heading} {{", *(f"    {statement}" for statement in statements), "  }"]


def _call(call: Call) -> str:
    times = "..".join(map(clock, dict.fromkeys((call.arrival, call.departure))))
    marks = {"pick_up_only": call.set_down, "set_down_only": call.pick_up, "untimed": call.timed}
    return " ".join((_name(call.station), times, *(mark for mark, usual in marks.items() if not usual)))


def _report(timetable: Timetable) -> Iterator[str]:
    """A comment, since a spec that includes this one may want its own report to be the only one."""
    publisher = timetable.publisher
    texts = {"agency": publisher.agency, "url": publisher.url, "timezone": publisher.timezone}
    yield "# To export GTFS as the feed's own publisher:"
    yield "# report Main {"
    yield from (f"#   {setting} {quote(text)}" for setting, text in texts.items() if text)
    yield f"#   dates {publisher.first_date}"
    if publisher.route_types:
        yield f"#   route_type {mode(publisher.route_types.values())}"
    yield "# }"


def _name(text: str) -> str:
    return text if _PLAIN_NAME.fullmatch(text) else quote(text)


def _decimal(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")

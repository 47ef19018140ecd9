"""On which days each service runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import date
from functools import cache

from attrs import define, field

from railspec import limits
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.feed import Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = 1, 2
_DAYS_TO_SAMPLE = 56


@define
class Service:
    """Weekly periods as (first day, last day, weekdays), and the days that are exceptions to them."""

    periods: list[tuple[date, date, set[int]]] = field(factory=list)
    exceptions: dict[date, bool] = field(factory=dict)

    def runs_on(self, day: date) -> bool:
        if day in self.exceptions:
            return self.exceptions[day]
        return any(first <= day <= last and day.weekday() in days for first, last, days in self.periods)

    @property
    def bounds(self) -> list[date]:
        """Days among which are its first and its last, if it ever runs."""
        weekly = [
            day for first, last, days in self.periods if days and first <= last for day in (first, last)
        ]
        return weekly + [day for day, runs in self.exceptions.items() if runs]


def read_services(feed: Feed) -> dict[str, Service]:
    services: defaultdict[str, Service] = defaultdict(Service)
    flag, exception = values.code(0, 1), values.code(_ADDED, _REMOVED)
    for row in feed.rows("calendar.txt", ("service_id", *WEEKDAYS, "start_date", "end_date")):
        days = {number for number, name in enumerate(WEEKDAYS) if row.read(name, flag)}
        period = (row.read("start_date", values.date), row.read("end_date", values.date), days)
        services[row.text("service_id")].periods.append(period)
    shared_date = cache(values.date)
    for row in feed.rows(
        "calendar_dates.txt", ("service_id", "date", "exception_type"), limit=limits.FEED_DATES
    ):
        runs = row.read("exception_type", exception) == _ADDED
        services[row.text("service_id")].exceptions[row.read("date", shared_date)] = runs
    return dict(services)


def advise_date(services: dict[str, Service], trips: Counter[str]) -> str:
    """The feed's span and a typical weekday, given how many of the wanted trips each service has."""
    bounds = {name: days for name in trips if name in services and (days := services[name].bounds)}
    if not bounds:
        return "the feed's calendars give these trips no day at all"
    span = f"the feed runs from {min(map(min, bounds.values()))} to {max(map(max, bounds.values()))}"
    # A few odd services may start years before the rest, so the sample starts with the busiest.
    start = min(bounds[max(bounds, key=trips.__getitem__)])
    sample = range(start.toordinal(), min(start.toordinal() + _DAYS_TO_SAMPLE, date.max.toordinal()))
    counts = {
        day: count
        for day in map(date.fromordinal, sample)
        if (count := sum(trips[name] for name in bounds if services[name].runs_on(day)))
    }
    counts = {day: count for day, count in counts.items() if day.weekday() < 5} or counts
    if not counts:
        return span
    [(usual, _)] = Counter(counts.values()).most_common(1)
    day = min((day for day, count in counts.items() if count == usual), key=lambda day: day.weekday() != 1)
    return f"{span}; a typical {'weekday' if day.weekday() < 5 else 'day'} is {day}"

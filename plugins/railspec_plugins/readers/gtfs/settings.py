"""What a `from gtfs` block may say."""

from __future__ import annotations

import datetime

from attrs import frozen

from railspec.settings import DATE, FLAG, INTEGER, NAME, either, list_of, one_of, setting

ROUTE_TYPES = {
    "rail": {0, 1, 2, 5, 7, 12, *range(100, 200), *range(400, 500), *range(900, 1000)},
    "train": {2, *range(100, 200)},
    "metro": {1, 12, *range(400, 500)},
    "tram": {0, 5, *range(900, 1000)},
    "bus": {3, 11, *range(200, 300), *range(700, 900)},
    "ferry": {4, *range(1000, 1100), 1200},
}


@frozen(kw_only=True)
class Settings:
    date: datetime.date | None = setting(DATE, "The service day to read.", default=None)
    routes: tuple[str | int, ...] = setting(
        list_of(either(NAME, INTEGER)), "Only these routes, by id, short name or long name.", default=()
    )
    modes: tuple[str | int, ...] = setting(
        list_of(either(one_of("all", *ROUTE_TYPES), INTEGER)),
        "The modes to take, by name or route_type.",
        default=("rail",),
    )
    encoding: str | None = setting(NAME, "The code page of a feed that is not in UTF-8.", default=None)
    skip_invalid: bool = setting(FLAG, "Leave out faulty trips, with a warning.", default=False)

    def takes(self, route_type: int) -> bool:
        return any(
            mode in ("all", route_type) or route_type in ROUTE_TYPES.get(str(mode), ()) for mode in self.modes
        )

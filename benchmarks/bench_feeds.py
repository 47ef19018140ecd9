"""Reads the New York subway's feed for one day and links its trains, beside two usual ways to read it."""

from __future__ import annotations

import csv
import datetime
import io
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

from harness import measure, published, row

from railspec.diagnostics import Diagnostics, Span
from railspec.planning import link_trains
from railspec.plugin import Source
from railspec_plugins.readers.gtfs import Gtfs, Settings

DAY = datetime.date(2018, 9, 18)


def by_railspec(feed: Path) -> tuple[int, int]:
    """The day's trains, and the sum of their departures."""
    timetable = link_trains(Gtfs().read(Source(feed, Settings(date=DAY), Span(str(feed)), Diagnostics())))
    return len(timetable.trains), sum(train.departure for train in timetable.trains)


def by_dictionaries(feed: Path, whole: bool) -> tuple[int, int]:
    """Reads the `whole` feed into lists, or else keeps only the day's stop times. It makes no trains."""
    with zipfile.ZipFile(feed) as archive:
        texts = {
            name: io.TextIOWrapper(archive.open(name), "utf-8-sig", newline="") for name in archive.namelist()
        }
        tables = {name: (list if whole else iter)(csv.DictReader(text)) for name, text in texts.items()}
        day, weekday = f"{DAY:%Y%m%d}", f"{DAY:%A}".lower()
        services = {
            found["service_id"]
            for found in tables["calendar.txt"]
            if found[weekday] == "1" and found["start_date"] <= day <= found["end_date"]
        }
        for found in tables["calendar_dates.txt"]:
            if found["date"] == day:
                (services.add if found["exception_type"] == "1" else services.discard)(found["service_id"])
        trips = {found["trip_id"]: [] for found in tables["trips.txt"] if found["service_id"] in services}
        for found in tables["stop_times.txt"]:
            if found["trip_id"] in trips:
                trips[found["trip_id"]].append(found)
    return len(trips), sum(_seconds(calls[0]["departure_time"]) for calls in trips.values())


def import_gtfs_kit(feed: Path) -> Path:
    import gtfs_kit  # noqa: F401

    return feed


def by_gtfs_kit(feed: Path) -> tuple[int, int]:
    import gtfs_kit

    stop_times = gtfs_kit.read_feed(feed, dist_units="km").get_stop_times(f"{DAY:%Y%m%d}")
    departures = stop_times.groupby("trip_id")["departure_time"].min()
    return len(departures), sum(map(_seconds, departures))


def _seconds(time: str) -> int:
    hours, minutes, seconds = map(int, time.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def multiply(feed: Path, copy: Path, times: int) -> Path:
    """The feed with each trip several times over."""
    with (
        zipfile.ZipFile(feed) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            header, _, body = source.read(name).partition(b"\n")
            with target.open(name, "w") as table:
                table.write(header + b"\n" + body)
                if name in ("trips.txt", "stop_times.txt"):
                    column = header.strip().split(b",").index(b"trip_id")
                    rows = [line.split(b",", column) for line in body.splitlines()]
                    for number in range(1, times):
                        table.writelines(
                            b",".join([*cells[:-1], b"%d-%s\n" % (number, cells[-1])]) for cells in rows
                        )
    return copy


def compare(case: str, feed: Path, fits_in_memory: bool) -> None:
    ours = measure(by_railspec, feed)
    baselines = {"csv.DictReader, whole feed": measure(by_dictionaries, feed, True)} if fits_in_memory else {}
    baselines["csv.DictReader, the day only"] = measure(by_dictionaries, feed, False)
    if find_spec("gtfs_kit"):
        baselines["gtfs-kit"] = measure(by_gtfs_kit, feed, prepare=import_gtfs_kit)
    for name, theirs in baselines.items():
        assert theirs.answer == ours.answer, (name, theirs.answer, ours.answer)
        row(
            case,
            ours,
            name,
            theirs,
            f"{ours.answer[0]:,} trains; it only reads, in {theirs.megabytes:.0f} MB",
        )


def main() -> None:
    if data := published():
        feed = data / "feeds" / "nyc-subway-2018.zip"
        compare("New York: read and link", feed, fits_in_memory=True)
        with tempfile.TemporaryDirectory() as folder:
            compare(
                "Ten New Yorks: read and link",
                multiply(feed, Path(folder, "ten.zip"), 10),
                fits_in_memory=False,
            )


if __name__ == "__main__":
    main()

"""Small invented feeds, and the published ones with what is known of them."""

import railspec
from railspec.units import clock
from tests.support import errors_from, zipped

DATE = "2024-01-09"

# Path, date, trains, and sets at a turn of 10 minutes.
PUBLISHED = {
    "caltrain": ("caltrain-2019/gtfs", "2019-02-05", 92, 19),
    "kobe": ("feeds/kobe-subway-2017.zip", "2017-05-16", 617, 41),
    "lirr": ("feeds/lirr-2025.zip", "2025-09-16", 956, 146),
    "madrid": ("feeds/madrid-metro", "2021-10-05", 6425, 374),
    "metra": ("feeds/metra-2025.zip", "2025-10-14", 671, 138),
    "new-york": ("feeds/nyc-subway-2018.zip", "2018-09-18", 6831, 587),
}

STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"


def tables(runs=None, **replaced):
    """The files of a feed whose stops A to F lie about 10 km apart.

    `runs` has the calls of each trip, as in "A 06:00, B, C 06:20..06:21". Other keywords replace whole files.
    """
    runs = runs or {"t1": "A 06:00, B 06:10..06:11, C 06:20", "t2": "C 06:30, A 06:48"}
    rows = []
    for trip, calls in runs.items():
        for sequence, call in enumerate(calls.split(", ")):
            stop, _, times = call.partition(" ")
            times = [f"{time}:00" if time else "" for time in times.split("..")]
            rows.append(f"{trip},{times[0]},{times[-1]},{stop},{sequence}\n")
    files = {
        "agency": "agency_name,agency_url,agency_timezone\nCoast Rail,https://example.org,Europe/Paris\n",
        "calendar": f"{CALENDAR}\nweek,1,1,1,1,1,0,0,20240101,20241231\n",
        "routes": "route_id,route_short_name,route_long_name,route_type\nr,R,Coast,2\nb,9,Town,3\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{stop},{stop},{48 + 0.09 * index:.2f},2\n" for index, stop in enumerate("ABCDEF")),
        "trips": "route_id,service_id,trip_id,direction_id\n" + "".join(f"r,week,{trip},\n" for trip in runs),
        "stop_times": f"{STOP_TIMES}\n{''.join(rows)}",
    }
    return {f"{name}.txt": text for name, text in (files | replaced).items() if text is not None}


def write_feed(folder, files, inside=""):
    path = folder / "feed.zip"
    path.write_bytes(zipped({inside + name: content for name, content in files.items()}))
    return path


def load_feed(folder, feed, settings=f"date {DATE}", rest=""):
    """The program of a spec whose timetable Day is a feed: a path, or files to pack."""
    path = write_feed(folder, feed) if isinstance(feed, dict) else feed
    spec = folder / "day.rail"
    spec.write_text(f'timetable Day from gtfs "{path.as_posix()}" {{ {settings} }}\n{rest}', encoding="utf-8")
    return railspec.load(spec)


def read_feed(*arguments, **options):
    return load_feed(*arguments, **options).spec.timetables["Day"].timetable


def refusal(*arguments, **options):
    """The one error that reading gives."""
    (found,) = errors_from(load_feed, *arguments, **options)
    return found


def spelt(train):
    """A train's calls as `tables` takes them, with passed stations in brackets."""

    def spell(call):
        text = f"{call.station} {'..'.join(map(clock, dict.fromkeys((call.arrival, call.departure))))}"
        return text if call.stops else f"({text})"

    return ", ".join(map(spell, train.calls))


def stops_of(timetable):
    """What passengers can tell of each train."""
    return {
        train.name: [(*call[:3], call.pick_up, call.set_down) for call in train.calls if call.stops]
        for train in timetable.trains
        if not train.empty
    }

"""Small timetables, written out or drawn at random."""

from random import Random

from railspec.ir import Call, Demand, Flow, Place, Timetable, Train, Walk


def train(name, text, **options):
    """A train from text such as `A 0; B 10..11; (C) 15; D 20`, in minutes. It passes those in brackets."""
    calls = []
    for part in text.split(";"):
        station, times, *marks = part.split()
        arrival, _, departure = times.partition("..")
        seconds = round(float(arrival) * 60), round(float(departure or arrival) * 60)
        limits = "set_down_only" not in marks, "pick_up_only" not in marks
        calls.append(Call(station.strip("()"), *seconds, 0.0, not station.startswith("("), *limits))
    return Train(name, "Main", tuple(calls), **options)


def flow(origin, destination, passengers, start, end=None, arriving=False):
    return Flow(origin, destination, passengers, start * 60, (start if end is None else end) * 60, arriving)


def timetable(trains, flows=None, **options):
    return Timetable(tuple(trains), demand=None if flows is None else Demand("D", tuple(flows)), **options)


def random_timetable(seed):
    """A few seconds of railway, thick with ties, loops, walks and rides that take no time."""
    random = Random(seed)
    stations = "ABCDE"[: random.randint(3, 5)]
    trains = [_random_train(f"T{number}", stations, random) for number in range(random.randint(1, 7))]
    flows = []
    for _ in range(6):
        start, length = random.randint(-4, 14), random.choice([0, random.randint(1, 10)])
        ends = random.sample(stations, 2)
        flows.append(Flow(*ends, random.randint(0, 50), start, start + length, random.random() < 0.5))
    places = {station: Place(transfer_time=random.choice([0, 0, 1, 3])) for station in stations}
    walks = tuple(
        Walk(*random.sample(stations, 2), random.randint(0, 3)) for _ in range(random.randint(0, 2))
    )
    return timetable(trains, flows, places=places, walks=walks)


def _random_train(name, stations, random):
    time, pace = random.randint(-2, 8), random.choice([0, 1, 3])
    calls = []
    for index in range(size := random.randint(2, 5)):
        station = random.choice([other for other in stations if not calls or other != calls[-1].station])
        stops = index in (0, size - 1) or random.random() < 0.8
        leaves = time + stops * random.randint(0, min(pace, 1))
        calls.append(Call(station, time, leaves, 0.0, stops, random.random() < 0.9, random.random() < 0.9))
        time = leaves + random.randint(0, pace)
    return Train(name, "Main", tuple(calls), empty=random.random() < 0.1)

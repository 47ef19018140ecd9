"""A segment's variables and rows in the linear form, seen train by train or station by station.

The view by train cannot see the order of the trains, and so has the fewest solutions. The view by station
can, and is needed for `stop_spacing`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, combinations
from math import comb
from typing import NamedTuple

from railspec.forms import Ints, LinearBuilder
from railspec_plugins.kinds.skipstop.bits import Pair, members, spacing, subsets, transposed, unconnected
from railspec_plugins.kinds.skipstop.needs import Needs

Terms = list[tuple[int, float]]


class Rates(NamedTuple):
    """What a cost charges in a segment: for an unconnected pair, spacing, and a stop at each station."""

    pair: float
    spacing: float
    stops: tuple[float, ...]

    @property
    def matters(self) -> bool:
        """Whether it tells one set of patterns from another of as many trains."""
        return bool(self.pair or self.spacing or len(set(self.stops)) > 1)


class View(NamedTuple):
    """The sums of a segment, and the way from a solution to its patterns.

    `ones` is the way back, to the variables that are not 0, each as often as its value.
    `tallies` counts by bit set: all trains by their patterns, or each train in turn by its single stations.
    """

    unconnected: Terms
    spacing: Terms
    stops: list[Terms]
    patterns: Callable[[Ints], tuple[int, ...]]
    ones: Callable[[Sequence[int]], list[int]]
    tallies: list[dict[int, Terms]]

    def cost(self, rates: Rates) -> Terms:
        weighed = [
            (rates.pair, self.unconnected),
            (rates.spacing, self.spacing),
            *zip(rates.stops, self.stops, strict=True),
        ]
        return [(variable, rate * weight) for rate, terms in weighed if rate for variable, weight in terms]


class Part(NamedTuple):
    """A segment with its rates in each cost. `name` sets its variables apart from those of others.

    If it is `priced`, the costs also depend on its patterns in ways that the rates do not tell. No
    schedule has fewer unconnected pairs than `least_apart`.
    """

    name: str
    needs: Needs
    rates: tuple[Rates, ...]
    priced: bool = False
    least_apart: int = 0

    @property
    def alike(self) -> bool:
        return (
            self.needs.alike and not self.priced and all(len(set(rates.stops)) == 1 for rates in self.rates)
        )

    @property
    def wants_fewer(self) -> bool:
        return any(rates.pair > 0 for rates in self.rates)

    @property
    def wants_more(self) -> bool:
        return any(rates.pair < 0 for rates in self.rates)

    @property
    def optional_pairs(self) -> list[Pair]:
        """The pairs that may go without a direct train, if any cost counts them."""
        pairs = combinations(range(self.needs.size), 2) if self.wants_fewer or self.wants_more else ()
        return [pair for pair in pairs if pair not in self.needs.direct]


def by_train(
    builder: LinearBuilder, part: Part, running: Mapping[int, int], *, counted: bool, ordered: bool
) -> View:
    """Each train chooses a pattern or, if `counted`, each pattern has a number of trains.

    `running` has the variable that chooses each number of trains. Unless the trains are `ordered`, plans that
    differ only in the order of the trains, or of stations that are alike, need not all be solutions.
    """
    trains, name, needs = _Trains(builder, part, running, counted=counted), part.name, part.needs
    stops = [trains.stopping_at(station) for station in range(needs.size)]
    _keep_quotas(builder, part, running, stops)
    for pair in sorted(needs.direct):
        builder.row(f"{name}_direct_{pair[0]}_{pair[1]}", trains.stopping_at(*pair), lower=1)
    if part.alike and not ordered:
        builder.row(f"{name}_first_pattern", [(use, 1) for use in next(iter(trains.uses.values()))], lower=1)
    apart = _count_apart(builder, part, trains)
    if counted and part.wants_fewer and needs.stops > 1:
        _round_up_stops(builder, part, stops, apart)

    def ones(patterns: Sequence[int]) -> list[int]:
        return trains.ones(patterns) + _ones_apart(apart, transposed(patterns, needs.size))

    tally = {pattern: [(use, 1.0) for use in uses] for pattern, uses in trains.uses.items()}
    return View([(variable, 1) for variable in apart.values()], [], stops, trains.patterns, ones, [tally])


class _Trains:
    """The variables of the view by train. Those in `uses` add up to the trains that have each pattern."""

    def __init__(
        self, builder: LinearBuilder, part: Part, running: Mapping[int, int], *, counted: bool
    ) -> None:
        name, patterns, most = part.name, subsets(part.needs.size, part.needs.stops), max(running)
        self._groups: list[range] = []
        if counted:
            self.uses = {each: [builder.variable(f"{name}_pattern_{each}", 0, most)] for each in patterns}
        else:
            options = [*map(str, patterns), *["none"] * (len(running) > 1)]
            self._groups = [
                builder.choose_one(f"{name}_train_{train}", options, name) for train in range(most)
            ]
            self.uses = {
                each: [group[place] for group in self._groups] for place, each in enumerate(patterns)
            }
        self._serving: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
        for pattern in patterns:
            for stations in chain.from_iterable(combinations(members(pattern), count) for count in range(3)):
                self._serving[stations].append(pattern)
        if counted or len(running) > 1:
            asked = [(variable, -trains) for trains, variable in running.items()]
            builder.row(f"{name}_trains", [*self.stopping_at(), *asked], 0, 0)

    def stopping_at(self, *stations: int) -> Terms:
        """The number of trains that stop at all of up to two stations."""
        return [(use, 1) for pattern in self._serving[stations] for use in self.uses[pattern]]

    def patterns(self, values: Ints) -> tuple[int, ...]:
        return tuple(
            pattern
            for train in zip(*self.uses.values(), strict=True)
            for pattern, use in zip(self.uses, train, strict=True)
            for _ in range(values[use])
        )

    def ones(self, patterns: Sequence[int]) -> list[int]:
        if not self._groups:
            return [self.uses[pattern][0] for pattern in patterns]
        unused = [group[-1] for group in self._groups[len(patterns) :]]
        return [self.uses[pattern][train] for train, pattern in enumerate(patterns)] + unused


def _keep_quotas(
    builder: LinearBuilder, part: Part, running: Mapping[int, int], stops: Sequence[Terms]
) -> None:
    """Keep each station's stops within its quota for the number of trains that run."""
    for station, terms in enumerate(stops):
        quotas = {trains: quota[station] for trains, quota in part.needs.quotas}
        least = [(running[trains], -quota.first) for trains, quota in quotas.items()]
        builder.row(f"{part.name}_least_{station}", [*terms, *least], lower=0)
        if any(quota.last < trains for trains, quota in quotas.items()):
            most = [(running[trains], -quota.last) for trains, quota in quotas.items()]
            builder.row(f"{part.name}_most_{station}", [*terms, *most], upper=0)


def _count_apart(builder: LinearBuilder, part: Part, trains: _Trains) -> dict[Pair, int]:
    """A variable for each optional pair, which is 1 where no train stops at both."""
    apart = {(i, j): builder.variable(f"{part.name}_apart_{i}_{j}") for i, j in part.optional_pairs}
    for (i, j), variable in apart.items():
        direct = trains.stopping_at(i, j)
        if part.wants_fewer:
            builder.row(f"{part.name}_if_apart_{i}_{j}", [*direct, (variable, 1)], lower=1)
        if part.wants_more:
            both = max(min(quota[i].last, quota[j].last) for _, quota in part.needs.quotas)
            builder.row(f"{part.name}_only_apart_{i}_{j}", [*direct, (variable, both)], upper=both)
    return apart


def _ones_apart(apart: Mapping[Pair, int], columns: Sequence[int]) -> list[int]:
    return [apart[pair] for pair in unconnected(columns) if pair in apart]


def _round_up_stops(
    builder: LinearBuilder, part: Part, stops: Sequence[Terms], apart: Mapping[Pair, int]
) -> None:
    """Schönheim's bound as rows: a station that lacks one whole stop has some pairs unconnected."""
    whole, rest = divmod(part.needs.size - 1, part.needs.stops - 1)
    for station, terms in enumerate(stops if rest else ()):
        missed = [(variable, 1.0) for pair, variable in apart.items() if station in pair]
        builder.row(
            f"{part.name}_whole_{station}",
            missed + [(use, rest) for use, _ in terms],
            lower=rest * (whole + 1),
        )


def weights_by_train(part: Part) -> int:
    """About how many weights the rows of the view by train would have, with a group for each train."""
    size, stops, direct, quotas = part.needs
    pairs = comb(stops, 2) if direct or part.optional_pairs else 0
    return comb(size, stops) * quotas[-1][0] * (stops + pairs)


def weights_by_station(part: Part) -> int:
    """About how many weights the rows of the view by station would have."""
    trains, quota = part.needs.quotas[-1]
    columns = max(sum(comb(trains, stops) for stops in range(least, most + 1)) for least, most in quota)
    pairs = len(part.needs.direct) + len(part.optional_pairs)
    return columns * (pairs * columns + part.needs.size * trains)


def by_station(builder: LinearBuilder, part: Part) -> View:
    """Each station chooses the trains that stop there. The number of trains must be settled."""
    name, needs = part.name, part.needs
    ((trains, quota),) = needs.quotas
    choices: list[dict[int, int]] = []
    for station, (least, most) in enumerate(quota):
        columns = [column for stops in range(least, most + 1) for column in subsets(trains, stops)]
        group = builder.choose_one(
            f"{name}_station_{station}", map(str, columns), name if part.alike else None
        )
        choices.append(dict(zip(columns, group, strict=True)))
    every_choice = [choice for of_station in choices for choice in of_station.items()]
    for train in range(trains):
        terms = ((variable, 1) for column, variable in every_choice if column >> train & 1)
        builder.row(f"{name}_train_{train}", terms, needs.stops, needs.stops)
    apart = {(i, j): builder.variable(f"{name}_apart_{i}_{j}") for i, j in part.optional_pairs}
    if part.least_apart:
        builder.row(f"{name}_least_apart", [(variable, 1) for variable in apart.values()], part.least_apart)
    for i, j in (*sorted(needs.direct), *apart):
        excuse: Terms = [(apart[i, j], 1)] if (i, j) in apart else []
        for column, variable in choices[i].items():
            meeting: Terms = [(other, 1) for theirs, other in choices[j].items() if column & theirs]
            if part.wants_fewer or not excuse:
                builder.row(f"{name}_if_apart_{i}_{j}_{column}", [(variable, -1), *meeting, *excuse], lower=0)
            if part.wants_more and excuse:
                builder.row(
                    f"{name}_only_apart_{i}_{j}_{column}", [(variable, 1), *meeting, *excuse], upper=2
                )

    def chosen(values: Ints) -> tuple[int, ...]:
        return transposed([column for column, variable in every_choice if values[variable]], trains)

    def ones(patterns: Sequence[int]) -> list[int]:
        columns = transposed(patterns, needs.size)
        taken = [of_station[column] for of_station, column in zip(choices, columns, strict=True)]
        return taken + _ones_apart(apart, columns)

    return View(
        [(variable, 1) for variable in apart.values()],
        [(variable, spacing(column, trains)) for column, variable in every_choice],
        [
            [(variable, column.bit_count()) for column, variable in of_station.items()]
            for of_station in choices
        ],
        chosen,
        ones,
        [
            {
                1 << station: [
                    (variable, 1) for column, variable in of_station.items() if column >> train & 1
                ]
                for station, of_station in enumerate(choices)
            }
            for train in range(trains)
        ],
    )

"""Small random forms, and their solutions by brute force."""

import itertools
import math

import numpy as np

from railspec.forms import LinearBuilder, LinkForm, SideRow, StageForm


def random_linear(seed):
    """Groups, perhaps of one family, and a few bounded integers, under rows of every sense."""
    random = np.random.default_rng(seed)
    builder = LinearBuilder()
    alike = [builder.choose_one(f"train {n}", "abc", "trains") for n in range(random.integers(0, 4))]
    others = [
        builder.choose_one(f"g{n}", "wxyz"[: random.integers(1, 5)]) for n in range(random.integers(0, 3))
    ]
    single = [variable for group in others for variable in group]
    single += [
        builder.variable(f"v{n}", -random.integers(2), random.integers(1, 4))
        for n in range(random.integers(0, 4))
    ]

    def terms(scale):
        weights = random.integers(-3, 4, 3 + len(single)) * (random.random(3 + len(single)) < 0.6) * scale
        return [term for group in alike for term in zip(group, weights[:3], strict=True)] + list(
            zip(single, weights[3:], strict=True)
        )

    for row in range(random.integers(0, 4)):
        edge = int(random.integers(-2, 4))
        lower, upper = [(-math.inf, edge), (-edge, math.inf), (edge, edge), (edge - 2, edge)][
            random.integers(4)
        ]
        builder.row(f"r{row}", terms(1), lower, upper)
    for _ in range(random.integers(0, 4)):
        builder.goal(terms(0.1), float(random.integers(5)))
    return builder.build()


def random_stages(seed):
    """Costs in tenths, so that equal sums differ by rounding."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(1, 9))
    pairs = [pair for pair in itertools.combinations(range(nodes), 2) for _ in range(random.integers(0, 3))]
    tails, heads = random.permutation(np.array(pairs, np.int64).reshape(-1, 2)).T
    least = int(random.integers(0, 5))
    sides = [
        SideRow(f"s{n}", random.integers(-1, 5, len(pairs)) / 10, 0.4) for n in range(random.integers(0, 3))
    ]
    costs = random.integers(-1, 4, (random.integers(0, 4), len(pairs))) / 10
    steps = (least, least + int(random.integers(0, 3))) if random.random() < 0.6 else None
    return StageForm(nodes, tails, heads, costs, steps, tuple(sides))


def random_links(seed):
    random = np.random.default_rng(seed)
    nodes, arcs = 4, int(random.integers(1, 8))
    tails, heads = random.integers(nodes, size=(2, arcs))
    flows = random.integers(0, 2, arcs)
    supply = (np.bincount(tails, flows, nodes) - np.bincount(heads, flows, nodes)).astype(np.int64)
    sides = (SideRow("side", random.integers(0, 3, arcs) * 1.0, 4),) if random.random() < 0.4 else ()
    lower, upper = flows * (random.random(arcs) < 0.2), random.integers(1, 3, arcs)
    return LinkForm(
        supply, tails, heads, lower, upper, random.integers(-2, 4, (2, arcs)) * 1.0, np.array([1.0, 0]), sides
    )


def solutions(form):
    if isinstance(form, StageForm):
        candidates = _paths(form, 0)
    else:
        groups = getattr(form, "groups", ())
        grouped = sum(len(group.variables) for group in groups)
        parts = [np.eye(len(group.variables), dtype=int).tolist() for group in groups]
        parts += [
            [[value] for value in range(int(low), int(high) + 1)]
            for low, high in zip(form.lower[grouped:], form.upper[grouped:], strict=True)
        ]
        candidates = (list(itertools.chain(*chosen)) for chosen in itertools.product(*parts))
    return [
        values for values in (np.array(found, np.int64) for found in candidates) if not form.fault(values)
    ]


def optimum(form):
    return min(
        (tuple(round(goal, 6) for goal in form.evaluate(values)) for values in solutions(form)), default=None
    )


def _paths(form, node):
    if node == form.nodes - 1:
        yield []
    for arc in np.flatnonzero(form.tails == node):
        yield from ([arc, *rest] for rest in _paths(form, form.heads[arc]))


def skip_stop(stations, trains, stops, *, per_station=None, sign=1):
    """Sone's problem: choose each train's stops, for the fewest pairs of stations with no direct train."""
    patterns = list(itertools.combinations(range(stations), stops))
    builder = LinearBuilder()
    groups = [builder.choose_one(f"train_{n}", map(str, patterns), "trains") for n in range(trains)]

    def calling(*at):
        return [
            (group[n], 1) for group in groups for n, pattern in enumerate(patterns) if set(at) <= set(pattern)
        ]

    if per_station:
        for station in range(stations):
            builder.row(f"stops_{station}", calling(station), per_station, per_station)
    unconnected = []
    for pair in itertools.combinations(range(stations), 2):
        unconnected.append(builder.variable(f"unconnected_{pair}"))
        builder.row(f"none_{pair}", [*calling(*pair), (unconnected[-1], 1)], lower=1)
        builder.row(f"some_{pair}", [*calling(*pair), (unconnected[-1], trains)], upper=trains)
    builder.goal((variable, sign) for variable in unconnected)
    return builder.build()


def market_split(rows=5, variables=40):
    """Easy to satisfy and very hard to prove: the least miss of several knapsack equations."""
    random = np.random.default_rng(1)
    builder = LinearBuilder()
    taken = [builder.choose_one(f"item_{n}", ("out", "in"))[1] for n in range(variables)]
    misses = []
    for row, weights in enumerate(random.integers(0, 100, (rows, variables)).tolist()):
        misses.append(builder.variable(f"miss_{row}", 0, math.inf))
        builder.row(
            f"over_{row}", [*zip(taken, weights, strict=True), (misses[-1], -1)], upper=sum(weights) // 2
        )
        builder.row(
            f"under_{row}", [*zip(taken, weights, strict=True), (misses[-1], 1)], lower=sum(weights) // 2
        )
    builder.goal([(miss, 1) for miss in misses], 1000)
    builder.goal([(variable, 1) for variable in taken])
    return builder.build()

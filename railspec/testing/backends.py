"""The conformance check of back-ends: small seeded forms, whose optima are found by trying everything."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, product

import numpy as np

from railspec.diagnostics import Span
from railspec.forms import Budget, Form, Ints, LinearBuilder, LinkForm, MoveForm, Score, StageForm
from railspec.plugin import Backend
from railspec.solve.choosing import Backends, Offer, beats_bound, written_goals
from railspec.testing.trials import SAMPLE, Trial, as_assertion, require, solved

Case = tuple[Form, Iterable[Iterable[int]]]
"""A form, and candidates that include all its solutions."""

_SEEDS = range(12)
_SECONDS = 20
_PLANS = """
plan Short: cutbacks { minimize fleet then driver_time }
plan Zones: zones { cycle First; trains 2; minimize passenger_stops }
plan Sets: circulation { minimize fleet }
"""


def check_backend(backend: Backend | type[Backend] | str) -> None:
    """Its answers are solutions, its proofs and bounds are true, and it stops when it has no time.

    An exact one must prove the optimum of every small form that it does not decline.
    """
    trial = Trial.of(backend, "backends")
    backends, taken = Backends(trial.plugins, (), Span("<test>")), 0
    with as_assertion():
        for seed, make in product(_SEEDS, (_linear, _stages, _links, _moves)):
            form, candidates = make(np.random.default_rng(seed))
            if offer := backends.first_offer(form, trial.name):
                _check_answer(offer, candidates, f"the {form.name} form of seed {seed}")
                taken += 1
    require(taken, "it declined every form")
    if trial.plugin.exact:
        compilation = trial.compile(SAMPLE + _PLANS)
        expected = solved(compilation)
        for name, result in solved(compilation, trial.name).items():
            found = f"{result.status} at {written_goals(result.objective)}"
            wanted = f"{expected[name].status} at {written_goals(expected[name].objective)}"
            require(found == wanted, f"on a plan of {result.kind} it is {found}, and not {wanted}")


def _check_answer(offer: Offer, candidates: Iterable[Iterable[int]], case: str) -> None:
    form = offer.form
    arrays = (np.array(list(candidate), np.int64) for candidate in candidates)
    best = min((form.evaluate(values) for values in arrays if not form.fault(values)), default=None)
    for seconds in (_SECONDS, 0):
        solution = offer.solve(Budget(seconds))
        if offer.solver.exact and seconds:
            due = "infeasible" if best is None else "optimal"
            require(solution.status == due, f"on {case} its status is {solution.status}, and not {due}")
        if best is not None:
            require(
                solution.status != "infeasible",
                f"it calls {case} infeasible, though {written_goals(best)} can be had",
            )
            true_bound = not (solution.bound and beats_bound(best, solution.bound))
            require(
                true_bound,
                f"on {case} it claims {solution.bound} as a bound, but {written_goals(best)} can be had",
            )
        if best is not None and seconds and not offer.solver.exact:
            require(solution.values is not None, f"it finds no solution of {case}")


def _linear(random: np.random.Generator) -> Case:
    builder = LinearBuilder()
    groups = [builder.choose_one(f"g{index}", "abc") for index in range(2)]
    extra = builder.variable("extra", -1, 3)
    for index in range(3):
        builder.row(
            f"r{index}",
            enumerate(random.integers(-3, 5, extra + 1).tolist()),
            upper=int(random.integers(-1, 7)),
        )
    # A first goal with few weights has many ties, which leaves the second something to decide.
    for density in (0.3, 1)[: random.choice([0, 1, 2, 2, 2])]:
        weights = random.integers(-4, 5, extra + 1) / 2 * (random.random(extra + 1) < density)
        builder.goal(enumerate(weights.tolist()), constant=7)
    picks = product(*groups, range(-1, 4))
    return builder.build(), ([*(v in chosen for v in range(extra)), value] for *chosen, value in picks)


def _stages(random: np.random.Generator) -> Case:
    arcs = np.array([arc for arc in combinations(range(5), 2) if random.random() < 0.8])
    steps = (
        None
        if random.random() < 0.3
        else (int(least := random.integers(1, 4)), int(least + random.integers(2)))
    )
    form = StageForm(
        5, arcs[:, 0].copy(), arcs[:, 1].copy(), random.integers(-2, 4, (2, len(arcs))) / 2, steps
    )
    return form, (path for length in range(1, 5) for path in combinations(range(len(arcs)), length))


def _links(random: np.random.Generator) -> Case:
    tails, heads = np.array([0, 0, 1, 1, 2, 3]), np.array([1, 2, 2, 3, 3, 0])
    lower, upper = (random.random(6) < 0.2).astype(np.int64), random.integers(1, 3, 6)
    supply = random.integers(4) * np.array([1, 0, 0, -1])
    form = LinkForm(
        supply=supply,
        tails=tails,
        heads=heads,
        lower=lower,
        upper=upper,
        costs=random.integers(-2, 4, (2, 6)) / 2,
        constants=np.array([1.0, 0]),
    )
    return form, product(range(3), repeat=6)


def _moves(random: np.random.Generator) -> Case:
    costs, barred = random.integers(0, 9, (2, 4, 4)), random.random((4, 4)) < 0.3

    def score(values: Ints) -> Score:
        return Score(float(barred[tuple(values)]), tuple(map(float, costs[:, values[0], values[1]])))

    def candidates() -> Iterator[Ints]:
        return map(np.array, product(range(4), repeat=2))

    def neighbour(values: Ints, random: np.random.Generator) -> Ints:
        return random.integers(0, 4, 2)

    return MoveForm(np.zeros(2, np.int64), score, neighbour, candidates, 16, steps=300), candidates()

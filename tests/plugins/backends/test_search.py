import itertools
import math
import threading

import numpy as np
import pytest
from attrs import evolve

from railspec.forms import Budget, MoveForm, Score
from railspec_plugins.backends.search import Search


def flip(values, random):
    values[random.integers(len(values), size=random.integers(1, 3))] ^= 1
    return values


def knapsack(seed, size=10, scale=1.0):
    """Most worth in a sack that starts overfull; worth is coarse, so that a second goal breaks ties."""
    random = np.random.default_rng(seed)
    weight, worth, bulk = random.integers(1, 30, size), random.integers(1, 4, size), random.random(size)

    def score(values):
        over = max(0, weight @ values - weight.sum() // 2)
        return Score(over / scale, (-scale * float(worth @ values), float(bulk @ values)))

    return MoveForm(np.ones(size, np.int64), score, flip, seed=seed)


def exhaustive(form):
    return min(form.score(np.array(bits)) for bits in itertools.product((0, 1), repeat=len(form.start)))


@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 1), (2, 1e-3), (3, 1e5)])
def test_it_finds_the_best_of_goals_in_order_at_any_scale(seed, scale):
    form = knapsack(seed, scale=scale)
    solution = Search().solve(form, Budget())
    assert solution.status == "feasible"
    assert form.score(solution.values) == (0, solution.objective) == exhaustive(form)


def test_steps_give_one_answer_whatever_the_time_limit():
    form = evolve(knapsack(5, size=80), steps=600)
    rushed, easy = (Search().solve(form, Budget(seconds)) for seconds in (0, 1000))
    assert rushed.values.tolist() == easy.values.tolist()
    assert Search().solve(evolve(form, seed=6), Budget()).values.tolist() != easy.values.tolist()


def test_with_no_time_it_gives_an_allowed_start_and_no_other():
    form = knapsack(0)
    assert Search().solve(form, Budget(0)).status == "unknown"
    empty = evolve(form, start=np.zeros(10, np.int64))
    assert Search().solve(empty, Budget(0)).objective == (0, 0)


def test_it_never_leaves_a_start_that_is_best():
    form = MoveForm(
        np.zeros(30, np.int64), lambda v: Score(0, (-v.sum() if v.any() else -99,)), flip, steps=500
    )
    assert Search().solve(form, Budget()).objective == (-99,)


def test_an_interrupt_ends_even_a_counted_search():
    interrupted, shown = threading.Event(), []

    def progress(goal, best, bound):
        shown.append(best)
        interrupted.set()

    form = evolve(knapsack(1, size=40), steps=10**12)
    solution = Search().solve(form, Budget(progress=progress, interrupted=interrupted))
    assert shown == [solution.objective[0]]


def test_it_stops_at_the_bound():
    form = MoveForm(np.ones(8, np.int64), lambda v: Score(0, (v.sum(),)), flip, bound=(0,), steps=10**12)
    solution = Search().solve(form, Budget())
    assert solution.objective == solution.bound == (0,)


def test_with_no_goals_any_allowed_candidate_will_do():
    form = MoveForm(np.ones(12, np.int64), lambda v: Score(abs(v.sum() - 3), ()), flip)
    assert Search().solve(form, Budget()).values.sum() == 3


def test_infinite_scores_are_only_bad():
    def score(values):
        return Score(math.inf, (math.inf,)) if values[0] else Score(0, (-float(values.sum()),))

    assert Search().solve(MoveForm(np.ones(6, np.int64), score, flip), Budget()).objective == (-5,)


def test_where_nothing_is_allowed_it_claims_no_proof():
    form = MoveForm(np.ones(4, np.int64), lambda v: Score(1 + v.sum(), (0,)), flip)
    assert Search().solve(form, Budget()).status == "unknown"

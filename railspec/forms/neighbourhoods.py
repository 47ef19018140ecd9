"""Converts a form to moves, so that its solutions can be judged by a score that it cannot express."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from railspec.forms.base import Form, Ints
from railspec.forms.linear import LinearForm
from railspec.forms.linearising import to_linear
from railspec.forms.links import LinkForm
from railspec.forms.moves import MoveForm, Score
from railspec.forms.paths import Paths
from railspec.forms.stages import StageForm
from railspec.forms.tree import Branches, SolutionTree

Scorer = Callable[[Ints], Score]
_TRIES = 8
_BEAM = 32
_SUMS_WORTH_COUNTING = 5e7
# No budget is watched here, so a start that is dearer than this is left for a back-end to find.
_SUMS_WORTH_A_START = 5e7


def to_moves(form: Form, score: Scorer, start: Ints | None = None) -> MoveForm | None:
    """A form whose candidates are all the solutions of a linear, stages or links form; its goals are ignored.

    `score` is only ever given solutions. The search begins at `start`, a solution, or else at one that is
    quickly found. None if there is no such solution, or if the form is of another sort.
    """
    if isinstance(form, StageForm):
        return _over_paths(form, score, start)
    return _over_values(form, score, start) if isinstance(form, LinearForm | LinkForm) else None


def _over_paths(form: StageForm, score: Scorer, start: Ints | None) -> MoveForm | None:
    try:
        paths = Paths(form)
    except OverflowError:
        return None
    start = paths.first() if start is None else start
    if start is None:
        return None
    return MoveForm(start, score, _checked(form, paths.rerouted), paths.__iter__, paths.count)


def _over_values(form: LinearForm | LinkForm, score: Scorer, start: Ints | None) -> MoveForm | None:
    linear, _ = to_linear(form)
    if start is None and linear.hint is not None and not linear.fault(linear.hint):
        start = linear.hint
    tree = count = None
    with suppress(OverflowError):
        tree = SolutionTree(linear, every=True)
        start = _any_solution(tree) if start is None else start
        count = _count(linear, tree)
    if start is None:
        return None
    move = partial(_round_a_circuit, form) if isinstance(form, LinkForm) else partial(_changed, linear, tree)
    candidates = partial(_solutions, tree) if tree and count else None
    return MoveForm(start, score, _checked(form, move), candidates, count)


def _checked(
    form: Form, move: Callable[[Ints, np.random.Generator], Ints]
) -> Callable[[Ints, np.random.Generator], Ints]:
    """A move that is tried until it gives another solution, and stays put if it never does."""

    def neighbour(values: Ints, random: np.random.Generator) -> Ints:
        moved = (move(values, random) for _ in range(_TRIES))
        return next((new for new in moved if not np.array_equal(new, values) and not form.fault(new)), values)

    return neighbour


def _solutions(tree: SolutionTree) -> Iterator[Ints]:
    for leaves in tree.leaves():
        yield from map(tree.values, leaves.choices)


def _any_solution(tree: SolutionTree) -> Ints | None:
    random = np.random.default_rng(0)

    def sample(width: int, branches: Branches) -> Branches:
        return branches.only(random.permutation(branches.size)[:width])

    for width in (1, _BEAM, _BEAM**2):
        if width > 1 and width * tree.effort > _SUMS_WORTH_A_START:
            break
        leaves = tree.descend(partial(sample, width))
        if leaves.size:
            return tree.values(leaves.choices[0])
    return None


def _count(form: LinearForm, tree: SolutionTree) -> int | None:
    """The number of solutions if they are few, else a number that is no less; None if nothing limits them."""
    worth_it = len(form.row_lower) and tree.estimate() < _SUMS_WORTH_COUNTING
    # The estimate falls far short where its sample dies out in dead ends.
    if worth_it and (count := tree.count(2 * _SUMS_WORTH_COUNTING)) is not None:
        return count
    spans = (form.upper - form.lower + 1)[form.free]
    if not np.isfinite(spans).all():
        return None
    return math.prod(len(group.variables) for group in form.groups) * math.prod(map(int, spans))


def _changed(form: LinearForm, tree: SolutionTree | None, values: Ints, random: np.random.Generator) -> Ints:
    """The values with one or two decisions changed, and as few others as it takes to hold the rows."""
    changed, groups, free = values.copy(), form.groups, form.free
    for _ in range(random.integers(1, 3) if len(values) else 0):
        decision = random.integers(len(groups) + len(free))
        if decision < len(groups):
            variables = groups[decision].variables
            changed[variables] = 0
            changed[variables[random.integers(len(variables))]] = 1
        else:
            variable = free[decision - len(groups)]
            changed[variable] += 1 if changed[variable] == form.lower[variable] else random.choice((-1, 1))
    if tree is None or not form.fault(changed):
        return changed
    wanted = tree.choices(changed)
    # To undo the change would be the easiest repair, so that costs more than all the others.
    price = np.where(wanted != tree.choices(values), tree.depth, 1)

    def nearest(branches: Branches) -> Branches:
        distance = (branches.choices != wanted[: branches.depth]) @ price[: branches.depth]
        return branches.only(np.argsort(distance + random.random(branches.size))[:_BEAM])

    with suppress(OverflowError):
        if (leaves := tree.descend(nearest)).size:
            return tree.values(leaves.choices[0])
    return values


def _round_a_circuit(form: LinkForm, flows: Ints, random: np.random.Generator) -> Ints:
    """The flows with one more unit sent round a circuit of arcs, forwards or backwards, that have room."""
    forwards, backwards = np.flatnonzero(flows < form.upper), np.flatnonzero(flows > form.lower)
    arcs = np.append(forwards, backwards)
    starts = np.append(form.tails[forwards], form.heads[backwards])
    ends = np.append(form.heads[forwards], form.tails[backwards])
    walk: list[int] = []
    left_at: dict[int, int] = {}
    onward = np.arange(len(arcs))
    while len(onward):
        step = int(random.choice(onward))
        left_at[starts[step]] = len(walk)
        walk.append(step)
        if ends[step] in left_at:
            circuit, moved = np.array(walk[left_at[ends[step]] :]), flows.copy()
            moved[arcs[circuit]] += np.where(circuit < len(forwards), 1, -1)
            return moved
        onward = np.flatnonzero((starts == ends[step]) & (arcs != arcs[step]))
    return flows

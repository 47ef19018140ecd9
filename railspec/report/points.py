"""Makes the points of a sweep comparable, where the sweep changes the arguments of an objective."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from railspec.ir import Goal, Term
from railspec.report.summary import sums_of
from railspec.result import Result


def comparable(points: Sequence[Result]) -> list[Result]:
    """The points with one name, `overtime(limit=swept)`, for a metric that each has under its own."""
    terms = [[term for goal in sums_of(point.plan) for term in goal.terms] for point in points]
    swept = [_swept_arguments(alike) for alike in zip(*terms, strict=False)]
    return [_renamed(point, iter(swept)) for point in points] if any(swept) else list(points)


def _swept_arguments(alike: Sequence[Term]) -> set[str]:
    return {key for key, value in alike[0].arguments if any((key, value) not in t.arguments for t in alike)}


def _renamed(point: Result, swept: Iterator[set[str]]) -> Result:
    """`swept` has the names of each term's swept arguments, in the order of the plan's sums."""
    assert point.plan
    metrics = dict(point.metrics)

    def renamed(goal: Goal) -> Goal:
        terms = []
        for term, keys in zip(goal.terms, swept, strict=False):
            arguments = tuple((key, "swept" if key in keys else value) for key, value in term.arguments)
            terms.append(evolve(term, arguments=arguments))
            if term.label in point.metrics:
                metrics[terms[-1].label] = point.metrics[term.label]
        return evolve(goal, terms=tuple(terms))

    goals = tuple(map(renamed, point.plan.goals))
    requirements = tuple(evolve(one, goal=renamed(one.goal)) for one in point.plan.requirements)
    return evolve(point, plan=evolve(point.plan, goals=goals, requirements=requirements), metrics=metrics)

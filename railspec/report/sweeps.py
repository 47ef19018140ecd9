"""The points of a sweep: their table, and the trade-offs between them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from railspec.report.blocks import Axis, Block, Cell, Chart, Mark, Series, Table
from railspec.report.glossary import Glossary, Reading, capitalised, same
from railspec.report.layout import lay_out
from railspec.report.points import comparable
from railspec.report.summary import STATUSES, asked_of, headlines, inputs_of, sums_of
from railspec.report.view import Chapter, Fact, Facts, Section
from railspec.result import Result
from railspec.units import listed, number, plural

_USUAL_COSTS = ("fleet", "crews", "car_distance", "passenger_time")
_MOST_MARKS = 24
_MOST_FAILURES = 6
_MOST_CURVES = 8
_MOST_VALUES = 60


class Criterion(NamedTuple):
    """A metric to trade off. `sign` is 1 if less is better, and -1 if more is."""

    name: str
    sign: int


def criteria_of(points: Sequence[Result]) -> list[Criterion]:
    """What differs between the solved points, of the metrics that the plan speaks of.

    Unless a requirement or a weighted sum sets those against each other, it is the first and the usual costs.
    """
    solved = [point for point in points if point.solved]
    if not solved:
        return []

    def differs(name: str) -> bool:
        measured = all(name in point.metrics for point in solved)
        return measured and not all(same(point.metrics[name], solved[0].metrics[name]) for point in solved)

    plan = solved[0].plan
    signs: dict[str, int] = {}
    for goal in sums_of(plan):
        for term in goal.terms:
            if differs(term.label):
                signs.setdefault(term.label, -1 if goal.maximize != (term.weight < 0) else 1)
    if len(signs) < 2 or not (
        plan and (plan.requirements or any(len(goal.terms) > 1 for goal in plan.goals))
    ):
        signs = dict(islice(signs.items(), 1))
        signs |= {name: 1 for name in _USUAL_COSTS if name not in signs and differs(name)}
    return [Criterion(*entry) for entry in signs.items()]


def efficient(points: Sequence[Result], criteria: Sequence[Criterion]) -> list[Result]:
    """The solved points that no other equals on every criterion and beats on one."""
    solved = [point for point in points if point.solved]
    costs = [tuple(sign * round(point.metrics[name], 6) for name, sign in criteria) for point in solved]
    return [
        point
        for point, own in zip(solved, costs, strict=True)
        if not any(other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in costs)
    ]


def survey_sweep(
    name: str, points: Sequence[Result], detailed: Sequence[Result], glossary: Glossary
) -> Chapter:
    """`detailed` are the points that have a chapter of their own."""
    points = comparable(points)
    first, solved, criteria = points[0], [point for point in points if point.solved], criteria_of(points)
    assert first.plan
    asked = _across(points, [asked_of(point, glossary, limits=False) for point in points])
    facts = [Fact("Asked", f"{asked} {_swept(points)}")]
    for alike in zip(*(inputs_of(point.timetable) for point in solved), strict=True):
        facts.append(Fact(alike[0].label, _across(solved, [fact.text for fact in alike])))
    failed = [point for point in points if not point.solved and point.notes]
    facts += (Fact(_label(point), " ".join(point.notes), True) for point in failed[:_MOST_FAILURES])
    if len(detailed) < len(solved):
        text = f"{len(detailed)} of the points are set out in full. A report can show any other by its name."
        facts.append(Fact("Note", text))
    sections = [
        Section(part, title, lay_out(charts))
        for part, title, charts in (
            ("trade-offs", "Trade-offs", _trade_offs(solved, criteria, glossary)),
            ("responses", "How each figure responds", _responses(points, criteria, glossary)),
        )
        if charts
    ]
    summary = [Facts(facts), *lay_out([_table(points, criteria, glossary)])]
    subject = f"A sweep of plans of the kind “{first.kind}”"
    return Chapter(
        name=name,
        title=first.plan.name,
        subject=subject,
        status="",
        answer=_answer(points, criteria, glossary),
        summary=summary,
        sections=sections,
    )


def _across(points: Sequence[Result], texts: Sequence[str]) -> str:
    """What is said of every point or, where the sweep changes it, of the first and the last that differs."""
    last = max(index for index, text in enumerate(texts) if index == 0 or text != texts[0])
    return " ".join(f"At {_label(points[i])}: {texts[i]}" for i in (0, last)) if last else texts[0]


def _swept(points: Sequence[Result]) -> str:
    values = {name: list(dict.fromkeys(point.point[name] for point in points)) for name in points[0].point}
    return f"Solved for {'; and for '.join(f'{name} = {listed(own, 8)}' for name, own in values.items())}."


def _answer(points: Sequence[Result], criteria: Sequence[Criterion], glossary: Glossary) -> str:
    solved = [point for point in points if point.solved]
    if not solved:
        return f"No point of the sweep has a solution; {len(points)} were tried."
    proven = sum(point.status == "optimal" for point in solved)
    count = f"All {len(points)}" if len(solved) == len(points) else f"{len(solved)} of {len(points)}"
    proof = "each" if proven == len(solved) else f"{proven or 'none'} of them"
    text = f"{count} points have a plan, {proof} proven best."
    if not criteria:
        return f"{text} Their main figures are the same."
    ranges = []
    for name, _ in criteria[:4]:
        readings = sorted(
            (glossary.reading(point, name) for point in solved), key=lambda reading: reading.value
        )
        ranges.append(f"{readings[0].label} from {number(readings[0].value)} to {readings[-1]}")
    best = plural(len(efficient(points, criteria)), "is", "are")
    return f"{text} They range in {listed(ranges)}; {best} efficient."


def _table(points: Sequence[Result], criteria: Sequence[Criterion], glossary: Glossary) -> Table:
    solved = [point for point in points if point.solved]
    columns: dict[str, Reading] = {name: glossary.reading(solved[0], name) for name, _ in criteria}
    for reading in headlines(solved[0], glossary) if solved else ():
        if len(columns) < 6:
            columns.setdefault(reading.name, reading)
    best = {point.name for point in efficient(points, criteria)} if criteria else set()
    rows: list[list[Cell]] = [
        [
            *point.point.values(),
            STATUSES[point.status],
            *(glossary.reading(point, name).value if name in point.metrics else None for name in columns),
            "yes" if point.name in best else "",
        ]
        for point in points
    ]
    judged = listed([columns[name].label for name, _ in criteria])
    return Table(
        "Every point",
        [*points[0].point, "Status", *(reading.heading for reading in columns.values()), "Efficient"],
        rows,
        f"A point is efficient if no other is as good in {judged}, and better in one."
        if len(criteria) > 1
        else "",
        frozenset(index for index, point in enumerate(points) if point.name in best),
    )


def _label(point: Result, skip: int = 0) -> str:
    return ", ".join(f"{name}={value}" for name, value in list(point.point.items())[skip:])


def _trade_offs(solved: Sequence[Result], criteria: Sequence[Criterion], glossary: Glossary) -> list[Block]:
    """Each criterion against one: passenger time if that differs, and otherwise the first goal."""
    ordered = sorted(criteria, key=lambda criterion: criterion.name != "passenger_time")
    return [_trade_off(solved, across, ordered[0], glossary) for across in ordered[1:]]


def _trade_off(solved: Sequence[Result], across: Criterion, up: Criterion, glossary: Glossary) -> Chart:
    def place(point: Result) -> tuple[float, float]:
        return glossary.reading(point, across.name).value, glossary.reading(point, up.name).value

    labels: dict[tuple[float, float], list[str]] = {}
    for point in solved:
        labels.setdefault(place(point), []).append(_label(point))
    front = sorted(set(map(place, efficient(solved, (across, up)))))
    others = [at for at in labels if at not in front]
    named = [*front, *others] if len(labels) <= _MOST_MARKS else front
    x, y = (glossary.reading(solved[0], criterion.name) for criterion in (across, up))
    return Chart(
        f"{capitalised(y.label)} against {x.label}",
        Axis(x.heading),
        Axis(y.heading),
        [Series("Efficient in these two", front, dots=front), Series("Other points", others, "points")],
        [Mark(*at, listed(labels[at], 2, "; "), ringed=at in front) for at in named],
        "From an efficient point, neither figure can be bettered without giving up some of the other.",
    )


def _responses(points: Sequence[Result], criteria: Sequence[Criterion], glossary: Glossary) -> list[Block]:
    """Each criterion against the first swept value, with a curve for each value of the others."""
    swept = next(iter(points[0].point))
    values = list(dict.fromkeys(point.point[swept] for point in points))
    curves: dict[str, list[Result]] = {}
    for point in points:
        if point.solved:
            curves.setdefault(_label(point, skip=1), []).append(point)
    if len(curves) > _MOST_CURVES or not 1 < len(values) <= _MOST_VALUES:
        return []
    charts: list[Block] = []
    for name, _ in criteria:
        series = []
        for label, curve in curves.items():
            places = [
                (values.index(point.point[swept]), glossary.reading(point, name).value) for point in curve
            ]
            y = glossary.reading(curve[0], name)
            series.append(Series(label or capitalised(y.label), places, dots=places))
        charts.append(
            Chart(
                f"{capitalised(y.label)} by {swept}", Axis(swept, categories=values), Axis(y.heading), series
            )
        )
    return charts

"""The opening of a result: what was asked, what was found and how far it can be trusted."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.ir import Goal, Plan, Stock, Timetable
from railspec.report.glossary import Glossary, Reading, capitalised, percent_change, same, signed
from railspec.report.view import Fact, Facts, Figure, Figures
from railspec.result import Result
from railspec.units import duration, listed, number, plural

STATUSES = {
    "given": "As given",
    "optimal": "Proven best",
    "feasible": "Not proven best",
    "infeasible": "No solution",
    "unknown": "None found in time",
}
_HEADLINES = ("fleet", "trains", "passengers", "passenger_time", "crews", "train_distance", "driver_time")
_FIGURES = 6
_CHANGES = 3
_WORTH_A_PERCENTAGE = 100


def subject_of(result: Result) -> str:
    start = f", starting from {result.base.name}" if result.base else ""
    return f"A plan of the kind “{result.kind}”{start}" if result.plan else "A timetable"


def answer_of(result: Result, glossary: Glossary) -> str:
    """The result in a sentence or three."""
    if result.status == "infeasible":
        return "No plan meets what was asked."
    if not result.solved:
        return "No plan was found in time."
    outcome = _outcome(result, glossary)
    if result.base:
        return f"{outcome} Against {result.base.name}, {changes_of(result.base, result, glossary)}."
    served = result.metrics.get("passengers", 0) - result.metrics.get("unserved", 0)
    if result.plan or served < 1:
        return outcome
    people, mean = plural(round(served), "passenger"), round(result.metrics["passenger_time"] / served, 1)
    return f"{outcome} A journey takes {number(mean)} min on average, waiting included, over {people}."


def _outcome(result: Result, glossary: Glossary) -> str:
    serving = sum(not train.empty for train in result.trains)
    needs = f"{plural(serving, 'train needs', 'trains need')} {glossary.reading(result, 'fleet')}"
    goals = _goals(result, glossary)
    if not goals:
        return f"{needs}."
    found = listed([f"{value.label} {value}" for _, value in goals])
    if result.status != "optimal":
        return f"{needs}. The best plan found has {found}; a better one may exist."
    if any(term.objective in glossary.own_metrics(result) for goal, _ in goals for term in goal.terms):
        # A kind's own metric may be an estimate, which the finished timetable need not meet.
        return f"{needs}. Its choices are proven best by the plan's own measure: {found}."
    best = [
        f"the {'greatest' if goal.maximize else 'least'} possible {_quantity(value)} is {value}"
        for goal, value in goals
    ]
    within = " within the requirements" if result.plan and result.plan.requirements else ""
    if goals[0][1].name == "fleet" and not goals[0][0].maximize:
        rest = f" With those, {', and then '.join(best[1:])}." if best[1:] else ""
        return f"{needs}, which is proven to be the fewest possible{within}.{rest}"
    proven = f"It is proven that,{within}," if within else "It is proven that"
    return f"{needs}. {proven} {', and then '.join(best)}."


def _is_plural(reading: Reading) -> bool:
    words = reading.label.split()
    is_sum = not {"+", "-", "×"}.isdisjoint(words)
    return not is_sum and any(word.endswith("s") and not word.endswith("ss") for word in words)


def _quantity(reading: Reading) -> str:
    """A label that takes a singular verb: "number of trains", but "driver time"."""
    return f"number of {reading.label}" if _is_plural(reading) else reading.label


def changes_of(before: Result, after: Result, glossary: Glossary) -> str:
    """A clause on the first few main figures that differ. Leaving passengers behind always comes first."""
    names = dict.fromkeys(["unserved", *(reading.name for reading in headlines(after, glossary))])
    shared = (name for name in names if name in before.metrics and name in after.metrics)
    pairs = ((glossary.reading(before, name), glossary.reading(after, name)) for name in shared)
    clauses = [_change(old, new) for old, new in pairs if number(old.value) != number(new.value)]
    return listed(clauses[:_CHANGES]) or "the main figures are the same"


def _change(old: Reading, new: Reading) -> str:
    verb = ("rise" if new.value > old.value else "fall") + ("" if _is_plural(new) else "s")
    clause = f"{new.label} {verb} from {number(old.value)} to {new}"
    return (
        f"{clause} ({percent_change(old.value, new.value)})" if old.value >= _WORTH_A_PERCENTAGE else clause
    )


def headlines(result: Result, glossary: Glossary) -> list[Reading]:
    """The metrics that the plan speaks of, and then those that matter in any timetable."""
    names = dict.fromkeys(
        [*(term.label for goal in sums_of(result.plan) for term in goal.terms), *_HEADLINES]
    )
    return [glossary.reading(result, name) for name in names if name in result.metrics][:_FIGURES]


def sums_of(plan: Plan[object] | None) -> list[Goal]:
    """A plan's goals, and then the sums that it bounds."""
    return [*plan.goals, *(requirement.goal for requirement in plan.requirements)] if plan else []


def figures_of(result: Result, glossary: Glossary) -> Figures:
    figures = []
    for reading in headlines(result, glossary):
        change = ""
        if (base := result.base) and reading.name in base.metrics:
            difference = signed(reading.value - glossary.reading(base, reading.name).value)
            change = f"as in {base.name}" if difference == "0" else f"{difference} against {base.name}"
        figures.append(Figure(capitalised(reading.label), number(reading.value), reading.shown_unit, change))
    return Figures(figures)


def facts_of(result: Result, glossary: Glossary) -> Facts:
    facts = [Fact("Asked", asked_of(result, glossary))] if result.plan else []
    if result.solved:
        facts += [Fact("Proof", _proof(result, glossary))] if result.plan else []
        facts += [*inputs_of(result.timetable), *_track(result)]
    facts += [Fact("Note", note) for note in result.notes]
    return Facts([*facts, *(_warnings(result) if result.solved else ())])


def asked_of(result: Result, glossary: Glossary, *, limits: bool = True) -> str:
    assert result.plan
    goals = [
        f"{'maximise' if goal.maximize else 'minimise'} {glossary.goal(result, goal, 0).label}"
        for goal in result.plan.goals
    ]
    bounds = []
    for requirement in result.plan.requirements:
        limit = glossary.goal(result, requirement.goal, requirement.limit)
        relation = "at least" if requirement.goal.maximize else "at most"
        bounds.append(f"{limit.label} {relation} {limit}" if limits else f"a limit on {limit.label}")
    asked = capitalised(", then ".join(goals)) or "Find any plan"
    return f"{asked}, with {listed(bounds)}." if bounds else f"{asked}."


def inputs_of(timetable: Timetable) -> Iterator[Fact]:
    if stock := timetable.stock:
        places = plural(stock.capacity, "passenger")
        yield Fact("Stock", f"{stock.name}: {places} a car, in trains of {_lengths(stock)}.")
    else:
        yield Fact("Stock", "None is named, so no train has a limit to what it carries.")
    if demand := timetable.demand:
        yield Fact("Demand", f"{demand.name}: {plural(round(demand.passengers), 'passenger')}.")
    else:
        yield Fact("Demand", "None is named, so nothing is measured for passengers.")


def _lengths(stock: Stock) -> str:
    if stock.max_cars is None:
        return "any length" if stock.min_cars == 1 else f"{stock.min_cars} cars or more"
    longest = plural(stock.max_cars, "car")
    return longest if stock.min_cars == stock.max_cars else f"{stock.min_cars} to {longest}"


def _goals(result: Result, glossary: Glossary) -> list[tuple[Goal, Reading]]:
    goals = result.plan.goals if result.plan else ()
    return [
        (goal, glossary.goal(result, goal, value))
        for goal, value in zip(goals, result.objective, strict=False)
    ]


def _proof(result: Result, glossary: Glossary) -> str:
    method = "a rule of thumb" if result.backend == "policy" else f"the {result.backend} back-end"
    found = f"Found by {method} and checked independently"
    if result.status == "optimal":
        return f"{found}. No plan within the same settings does better."
    for (goal, value), bound in zip(_goals(result, glossary), result.bound or (), strict=False):
        if bound is None:
            break
        best = glossary.goal(result, goal, bound)
        if not same(best.value, value.value):
            gap = percent_change(value.value, best.value)
            limit = f"{best.label} {'above' if goal.maximize else 'below'} {best}{gap and f' ({gap})'}"
            return f"{found}, but not proven best. No plan can bring {limit}."
    return f"{found}. Nothing is proven about how much better a plan could be."


def _track(result: Result) -> Iterator[Fact]:
    lines = result.timetable.network.lines
    used = dict.fromkeys(train.line for train in result.trains)
    unchecked = listed([name for name in used if name not in lines or lines[name].min_headway is None])
    rest = unchecked and f" It is not checked on {unchecked}, where no least headway is given."
    if result.conflicts:
        yield Fact("Track", f"{plural(len(result.conflicts), 'conflict')}, listed below.{rest}", True)
    elif result.track_checked:
        yield Fact("Track", f"Checked for headways, overtaking and single track: no conflicts.{rest}")
    else:
        yield Fact("Track", "Not checked, since no least headway is given.")
    if result.holds:
        trains = plural(len({hold.train for hold in result.holds}), "train is", "trains are")
        total = duration(sum(abs(hold.seconds) for hold in result.holds))
        yield Fact("Holds", f"{trains} held, by {total} in all, to keep clear of others, as listed below.")


def _warnings(result: Result) -> Iterator[Fact]:
    if (unserved := result.metrics.get("unserved", 0)) >= 0.005:
        people = plural(round(unserved) or unserved, "passenger has", "passengers have")
        yield Fact(
            "Unserved", f"{people} no journey, of {number(round(result.metrics['passengers']))}.", True
        )
    for found in result.warnings:
        if found.code != "conflict":
            yield Fact("Warning", f"{found.message.removeprefix(f'in {result.name}, ')}.", True)

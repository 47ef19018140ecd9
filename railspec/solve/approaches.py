"""The ways to solve a problem: each of its kind's models, with each back-end."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve, frozen

from railspec.diagnostics import SpecError, error
from railspec.forms import Ints, Score
from railspec.forms.neighbourhoods import to_moves
from railspec.plugin import Declined, Fidelity, Model, NoSolution
from railspec.solve.choosing import Offer, Refusal
from railspec.solve.finishing import score
from railspec.solve.posing import Job

_STEPS_FOR_A_CALL = 10  # to make, path, link and measure it


@frozen(eq=False)
class Approach:
    """A model, and a back-end that will take it. `passed_over` are the models that came before it."""

    model: Model
    offer: Offer
    passed_over: tuple[Model | Declined, ...] = ()


def _models(job: Job) -> Iterator[Model | Declined]:
    """The kind's own models or, if it declines with all, one that scores whole timetables."""
    any_own = False
    for model in job.kind.formulate(job.problem):
        any_own |= isinstance(model, Model)
        yield model
    if not any_own:
        yield scoring_model(job)


def scoring_model(job: Job) -> Model | Declined:
    """A model of every plan that the settings allow, each judged as a finished timetable."""
    plain = job.asking(goals=(), limits=())
    for model in job.kind.formulate(plain.problem):
        if isinstance(model, Model) and model.form.name != "moves":
            return _scored(job, model)
    return Declined("moves", f"{job.plan.kind} cannot list its plans")


def _scored(job: Job, model: Model) -> Model | Declined:
    def score_values(values: Ints) -> Score:
        return score(job.problem, model.lift(values))

    form = to_moves(model.form, score_values)
    if form is None:
        solution = job.problem.services.solve(model.form)
        if solution.status == "infeasible":
            raise NoSolution("no plan fits its settings", "loosen them")
        form = None if solution.values is None else to_moves(model.form, score_values, solution.values)
    if form is None:
        return Declined("moves", "no plan was found to start from")
    calls = sum(len(train.calls) for train in model.lift(form.start).timetable.trains)
    fidelity = Fidelity.ESTIMATE if model.fidelity is Fidelity.ESTIMATE else Fidelity.EXACT
    return Model(evolve(form, effort=max(form.effort, _STEPS_FOR_A_CALL * calls)), model.lift, fidelity)


def choose_approach(job: Job) -> Approach:
    """The first model that a back-end will take: the plan's own back-end, if it names one."""
    seen: list[Model | Declined] = []
    refusals: list[Refusal] = []
    for model in _models(job):
        seen.append(model)
        if isinstance(model, Model):
            for answer in job.backends.for_model(model).answers(model.form, job.plan.backend):
                if isinstance(answer, Offer):
                    return Approach(model, answer, tuple(seen[:-1]))
                refusals.append(answer)
    if job.plan.backend and (approach := _by_scoring(job, seen)):
        return approach
    raise _declined(job, seen, refusals)


def _by_scoring(job: Job, seen: list[Model | Declined]) -> Approach | None:
    """A back-end that solves only moves can still take any plan, by scoring whole timetables."""
    assert job.plan.backend
    backend = job.backends.plugins.backends.load(job.plan.backend, job.plan.span)
    if tuple(backend.forms) != ("moves",) or any(
        isinstance(m, Model) and m.form.name == "moves" for m in seen
    ):
        return None
    model = scoring_model(job)
    if isinstance(model, Model) and (offer := job.backends.first_offer(model.form, job.plan.backend)):
        return Approach(model, offer, tuple(seen))
    return None


def _declined(job: Job, seen: list[Model | Declined], refusals: list[Refusal]) -> SpecError:
    plan = job.plan
    reasons = [model.reason for model in seen if isinstance(model, Declined)]
    reasons += [
        refusal.reason if plan.backend else f"{refusal.backend}: {refusal.reason}" for refusal in refusals
    ]
    forms = [model.form for model in seen if isinstance(model, Model)]
    answers = (answer for form in forms for answer in job.backends.answers(form)) if plan.backend else ()
    willing = dict.fromkeys(answer.backend for answer in answers if isinstance(answer, Offer))
    who = f"the back-end {plan.backend!r} declines" if plan.backend else "no back-end will take"
    message = f"{who} the plan {plan.name!r}: {'; '.join(dict.fromkeys(reasons))}"
    remedy = f"use {' or '.join(willing)}" if willing else "make the plan smaller, or choose other objectives"
    return error("declined", plan.span_of("using"), message, remedy)

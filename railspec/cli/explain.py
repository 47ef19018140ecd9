"""`railspec explain`."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from railspec.check import Compilation
from railspec.cli.columns import wrapped
from railspec.cli.options import add_plan_options, compile_usable
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.diagnostics import COMMAND_LINE, Diagnostics, SpecError, error, printable
from railspec.files import safe_name, write_files
from railspec.forms import Form, to_linear
from railspec.forms.lp_text import write_lp
from railspec.ir import Plan
from railspec.plugin import Declined, Fidelity, Model, NoSolution
from railspec.plugin.kind import POLICY
from railspec.registry import blaming
from railspec.solve.approaches import choose_approach
from railspec.solve.choosing import Offer
from railspec.solve.impossible import refusal_of
from railspec.solve.posing import Job
from railspec.solve.solver import Options, SpecSolver
from railspec.solve.whole import wanted

_PROOFS = {
    Fidelity.EXACT: "Its optimum is the plan's, unless trains must be held.",
    Fidelity.BOUND: "Its optimum is a bound on the plan's.",
    Fidelity.ESTIMATE: "Its goals are estimates, and prove nothing of the plan.",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path, metavar="SPEC")
    add_plan_options(parser)
    parser.add_argument("--lp", type=Path, metavar="FILE", help="write a plan's linear form in LP format")


def run(arguments: argparse.Namespace) -> int:
    compilation = compile_usable(arguments.spec, arguments)
    options = Options(arguments.backend, arguments.time_limit)
    names = [name for name in wanted(compilation, arguments.plan, options) if name in compilation.spec.plans]
    names = [name for name in names if name in arguments.plan or not arguments.plan]
    if arguments.lp and (arguments.lp.suffix == ".rail" or os.path.isdir(arguments.lp)):  # noqa: PTH112
        message = f"--lp would overwrite {arguments.lp}"
        raise error("cannot-write", COMMAND_LINE, message, "name a file that ends in .lp")
    diagnostics = Diagnostics()
    diagnostics.add(*compilation.errors_of(arguments.plan))
    texts: dict[Path, str] = {}
    for index, name in enumerate(names):
        with diagnostics.collecting():
            if index:
                say("")
            form = _explain(name, compilation, options)
            if arguments.lp:
                suffix = f"-{safe_name(name)}" if len(names) > 1 else ""
                path = arguments.lp.with_stem(arguments.lp.stem + suffix)
                while path in texts:
                    path = path.with_stem(f"{path.stem}_")
                texts[path] = _lp_text(form, compilation.spec.plans[name])
    write_files(texts)
    say(*(f"wrote {path}" for path in texts))
    if not (names or diagnostics.errors):
        say("There is no plan to explain.")
    show(diagnostics)
    return exit_code(diagnostics)


def _explain(name: str, compilation: Compilation, options: Options) -> Form | None:
    """Print how a plan would be solved, and give the form that would be."""
    plan = compilation.spec.plans[name]
    spec = compilation.at(name, plan.points[0]) if plan.sweeps else compilation.spec
    job = SpecSolver(spec, compilation.plugins, options).job(name)
    say(printable(f"{name}: {plan.kind}"), *_asked(job))
    if job.plan.backend == POLICY:
        say(*wrapped(f"It is solved by the policy of {plan.kind}: a rule of thumb, with no form."))
        return None
    with blaming(f"the kind {plan.kind!r}", plan.span):
        try:
            approach = choose_approach(job)
        except NoSolution as failure:
            raise SpecError(refusal_of(job, failure)) from None
    for model in approach.passed_over:
        say(*_model(job, model, None))
    say(*_model(job, approach.model, approach.offer.backend))
    return approach.model.form


def _asked(job: Job) -> Iterator[str]:
    plan = job.plan
    goals = " then ".join(map(str, plan.goals))
    yield from wrapped(goals or "any solution", "  goals:    ")
    for requirement in plan.requirements:
        yield from wrapped(str(requirement), "  require:  ")
    if plan.sweeps:
        first = plan.result_name(plan.points[0])
        yield from wrapped(f"{len(plan.points)} points, of which this is {first}", "  sweep:    ")


def _model(job: Job, model: Model | Declined, chosen: str | None) -> Iterator[str]:
    if isinstance(model, Declined):
        yield from wrapped(f"not {model.form}, since {model.reason}", "  form:     ")
        return
    yield from wrapped(
        f"{model.form.name}, with {model.form.size}. {_PROOFS[model.fidelity]}", "  form:     "
    )
    for answer in job.backends.for_model(model).answers(model.form):
        if isinstance(answer, Offer):
            verdict = _verdict(answer, chosen, job.plan.backend)
        else:
            verdict = f"declines: {answer.reason}"
        yield from wrapped(verdict, f"    {answer.backend:12} ")


def _verdict(offer: Offer, chosen: str | None, asked: str | None) -> str:
    if offer.backend == chosen:
        verdict = "chosen, as asked" if asked else "chosen, as the first in the kind's order to take it"
    elif asked:
        verdict = f"would take it, but {asked} was asked for"
    elif offer.solver.exact:
        verdict = f"would take it, but comes after {chosen}"
    else:
        verdict = "would take it, but proves nothing"
    if offer.given is offer.form:
        return verdict
    return f"{verdict}; it is given the linear form, with {offer.given.size}"


def _lp_text(form: Form | None, plan: Plan[Any]) -> str:
    if form is None or form.name == "moves":
        message = f"the plan {plan.name!r} is not solved by way of a linear form"
        raise error("declined", plan.span, message, "choose another with --plan, or try --backend ilp")
    return write_lp(to_linear(form)[0])

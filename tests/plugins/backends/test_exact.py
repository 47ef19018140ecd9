"""The general exact back-ends, against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.forms import Budget, to_linear
from railspec_plugins.backends.dp import Dp
from railspec_plugins.backends.enumeration import Enumeration
from railspec_plugins.backends.ilp import Ilp, goals
from tests.forms.examples import optimum, random_linear, random_links, random_stages

CASES = [
    (Ilp, random_linear, True),
    (Ilp, random_stages, True),
    (Ilp, random_links, True),
    (Enumeration, random_linear, True),
    (Enumeration, random_stages, False),
    (Enumeration, random_stages, True),
    (Enumeration, random_links, True),
    (Dp, random_stages, False),
]


@pytest.mark.parametrize(("backend", "make", "converted"), CASES)
@settings(max_examples=2 * settings.default.max_examples)
@given(seed=st.integers(0, 2**32))
def test_finds_the_optimum_or_proves_there_is_none(backend, make, converted, seed):
    form = make(seed)
    given_form, back = to_linear(form) if converted else (form, lambda values: values)
    assert backend().decline(given_form) is None
    solution, best = backend().solve(given_form, Budget()), optimum(form)
    if best is None:
        assert solution.status == "infeasible"
        return
    assert solution.status == "optimal"
    assert form.fault(back(solution.values)) is None
    assert form.evaluate(back(solution.values)) == pytest.approx(best)
    assert solution.objective == solution.bound == pytest.approx(best)


@given(seed=st.integers(0, 2**32))
def test_the_aids_for_large_forms_change_no_optimum(monkeypatch, seed):
    monkeypatch.setattr(goals, "_LARGE", 0)
    form = random_linear(seed)
    solution, best = Ilp().solve(form, Budget()), optimum(form)
    assert (
        (solution.status, solution.objective) == ("infeasible", ())
        if best is None
        else solution.bound == pytest.approx(best)
    )

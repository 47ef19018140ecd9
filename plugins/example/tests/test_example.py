"""Run these with the package installed: they find its plugins by their entry points."""

from pathlib import Path

import pytest
from railspec_example.energy import traction_energy

import railspec
from railspec import Call, Train
from railspec.testing import check_backend, check_emitter, check_objective

SPEC = Path(__file__).parent.parent / "energy.rail"


def test_the_plugins_conform():
    check_objective("traction_energy", regeneration=0.3)
    check_backend("scipy")
    check_emitter("departures")


def test_the_energy_of_one_run():
    # 100 t at 20 m/s holds 20 MJ, and 12 km against 0.4% of its weight takes 47.088 MJ.
    train = Train("T", "Main", (Call("A", 0, 0, 0), Call("B", 600, 600, 12)), cars=2)
    assert traction_energy(train, car_tonnes=50, efficiency=1) == pytest.approx((20 + 47.088) / 3.6)


def test_energy_changes_the_plan():
    results = railspec.load(SPEC).solve()
    assert results["Frugal"].metrics["traction_energy"] < results["Quick"].metrics["traction_energy"]


@pytest.mark.parametrize(
    ("plan", "backends"),
    [("Frugal", ["dp", "ilp", "enumeration", "scipy"]), ("Regenerating", ["ilp", "enumeration", "scipy"])],
)
def test_every_back_end_finds_the_same_optimum(plan, backends):
    results = [railspec.load(SPEC).solve(plan, backend=backend)[plan] for backend in backends]
    assert [(result.backend, result.status) for result in results] == [(name, "optimal") for name in backends]
    assert [result.objective[0] for result in results] == pytest.approx(
        [results[0].objective[0]] * len(results)
    )

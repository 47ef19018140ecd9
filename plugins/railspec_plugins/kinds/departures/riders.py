"""Picks, out of a demand, the passengers whom a plan is for."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any

from attrs import evolve, frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Demand, Flow, Plan, Range
from railspec.units import clock, number


@frozen(eq=False)
class Riders:
    """The part of a `whole` demand that a plan serves. `purpose` says what they do: `travel to City`."""

    demand: Demand
    whole: Demand
    purpose: str

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for the result, if anyone is left out."""
        chosen, everyone = number(self.demand.passengers), number(self.whole.passengers)
        if chosen == everyone:
            return ()
        return (
            f"This plan is for the {chosen} of the {everyone} passengers in {self.whole.name} who "
            f"{self.purpose}. Its figures leave out the rest.",
        )


def choose_riders(
    demand: Demand, trips: Container[tuple[str, str]], during: Range[int] | None, purpose: str
) -> Riders:
    """Those who make one of the `trips`, and who set off, or want to arrive, `during` a period."""
    flows = [
        flow for flow in demand.flows if flow.passengers > 0 and (flow.origin, flow.destination) in trips
    ]
    if during:
        flows = [part for flow in flows for part in _within(flow, during)]
        purpose += f" during {clock(during.first)}..{clock(during.last)}"
    return Riders(evolve(demand, flows=tuple(flows)), demand, purpose)


def _within(flow: Flow, period: Range[int]) -> Iterator[Flow]:
    start, end = max(flow.start, period.first), min(flow.end, period.last)
    if start < end:
        share = (end - start) / (flow.end - flow.start)
        yield flow._replace(passengers=flow.passengers * share, start=start, end=end)
    elif flow.start == flow.end and start == end:
        yield flow


def check_riders(riders: Riders, plan: Plan[Any], remedy: str, diagnostics: Diagnostics) -> None:
    """Report a plan that is for nobody, or for passengers who do not all keep time in the same way."""
    name, span = riders.whole.name, plan.span_of("demand")
    if not riders.demand.flows:
        diagnostics.error("no-passengers", span, f"no passengers in {name} {riders.purpose}", remedy)
    elif len({flow.arriving for flow in riders.demand.flows}) > 1:
        message = f"{name} has both passengers who set off and passengers who are `arriving`"
        diagnostics.error("mixed-demand", span, message, "make a demand and a plan for each sort")

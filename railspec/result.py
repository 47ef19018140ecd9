"""What solving gives: one result for each timetable, plan and point of a sweep."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Literal

from attrs import field, frozen

from railspec.diagnostics import Diagnostic
from railspec.ir import Plan, Timetable, Train

Status = Literal["given", "optimal", "feasible", "infeasible", "unknown"]


@frozen
class Conflict:
    """Two trains that break a rule of the track. `place` is one station, or the two ends of some track."""

    rule: Literal["headway", "order", "single_track"]
    trains: tuple[str, str]
    place: tuple[str, ...]
    time: int
    message: str


@frozen
class Hold:
    """Time added to a train at a station, to keep it clear of the train named by `behind`."""

    train: str
    station: str
    seconds: int
    how: Literal["later start", "earlier start", "longer dwell", "slower running"]
    behind: str


@frozen
class Result:
    """A checked and measured timetable, with what is proven about it.

    `objective` and `bound` have one value for each goal, and each bound holds where the goals before it
    are at their best. The status is `optimal` only if the two are equal. A point of a sweep that has no
    solution is `infeasible`, or `unknown` if time ran out, and has no trains or metrics.

    `point` holds a sweep's values. `notes` are sentences for the planner. `details` is whatever the kind
    kept for its section of the report.
    """

    name: str
    kind: str
    status: Status
    timetable: Timetable = field(repr=False)
    metrics: Mapping[str, float] = field(factory=dict)
    backend: str | None = None
    objective: tuple[float, ...] = ()
    bound: tuple[float | None, ...] | None = None
    conflicts: tuple[Conflict, ...] = field(default=(), repr=False)
    holds: tuple[Hold, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[Diagnostic, ...] = field(default=(), repr=False)
    plan: Plan[Any] | None = field(default=None, repr=False)
    base: Result | None = field(default=None, repr=False)
    point: Mapping[str, str] = field(factory=dict, repr=False)
    details: Any = field(default=None, repr=False, eq=False)

    @property
    def solved(self) -> bool:
        return self.status not in ("infeasible", "unknown")

    @property
    def track_checked(self) -> bool:
        """Whether any of its trains runs where there is a headway to keep."""
        sections = self.timetable.network.sections
        used = (sections.get((a.station, b.station)) for t in self.trains for a, b in pairwise(t.calls))
        return self.timetable.network.has_headways and any(s and s.min_headway is not None for s in used)

    @property
    def trains(self) -> tuple[Train, ...]:
        return self.timetable.trains

    @property
    def rosters(self) -> tuple[tuple[str, ...], ...]:
        return self.timetable.rosters

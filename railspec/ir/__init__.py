"""The checked form of a spec: frozen, with names resolved and units converted.

Times are whole seconds of the service day, and distances are kilometres. Source positions take no part
in comparisons, so two specs that mean the same are equal.
"""

from railspec.ir.demand import Cycle, Demand, Flow, Returns, Stock
from railspec.ir.network import Line, Location, Network, Section, Station
from railspec.ir.plan import Goal, Plan, Range, Requirement, Sweep, Term
from railspec.ir.spec import GivenTimetable, Report, Spec
from railspec.ir.timetable import Call, Place, Publisher, Timetable, Train, Walk

__all__ = [
    "Call",
    "Cycle",
    "Demand",
    "Flow",
    "GivenTimetable",
    "Goal",
    "Line",
    "Location",
    "Network",
    "Place",
    "Plan",
    "Publisher",
    "Range",
    "Report",
    "Requirement",
    "Returns",
    "Section",
    "Spec",
    "Station",
    "Stock",
    "Sweep",
    "Term",
    "Timetable",
    "Train",
    "Walk",
]

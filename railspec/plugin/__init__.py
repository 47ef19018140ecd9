"""What a kind, a back-end, a reader or an emitter implements, and what it is given."""

from railspec.plugin.backend import Backend
from railspec.plugin.costs import Cost, CostTerm, Limit
from railspec.plugin.emitter import Emitter
from railspec.plugin.kind import Declined, Draft, Fidelity, Kind, Metric, Model, NoSolution, Problem
from railspec.plugin.reader import DemandReader, Source, TimetableReader
from railspec.result import Conflict, Hold, Result
from railspec.results_json import results_json
from railspec.text import decode_text

__all__ = [
    "Backend",
    "Conflict",
    "Cost",
    "CostTerm",
    "Declined",
    "DemandReader",
    "Draft",
    "Emitter",
    "Fidelity",
    "Hold",
    "Kind",
    "Limit",
    "Metric",
    "Model",
    "NoSolution",
    "Problem",
    "Result",
    "Source",
    "TimetableReader",
    "decode_text",
    "results_json",
]

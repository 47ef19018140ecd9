"""What a finished timetable does for its passengers and asks of its track, whatever made it.

Importing this package does not import numpy.
"""

from railspec.measures.comparison import Change, Comparison, Step, Steps, compare
from railspec.measures.conflicts import find_conflicts
from railspec.measures.figures import Figures
from railspec.measures.loss import LossTime, measure_loss_time
from railspec.measures.operating import measure_operations
from railspec.measures.passengers import PassengerMeasures, TransferWait, measure_passengers
from railspec.measures.routing import Journey, PassengerGroup

__all__ = [
    "Change",
    "Comparison",
    "Figures",
    "Journey",
    "LossTime",
    "PassengerGroup",
    "PassengerMeasures",
    "Step",
    "Steps",
    "TransferWait",
    "compare",
    "find_conflicts",
    "measure_loss_time",
    "measure_operations",
    "measure_passengers",
]

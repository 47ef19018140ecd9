"""Tools for making timetables, which kinds share with each other and with the compiler."""

from railspec.planning.boarding import board
from railspec.planning.occupancy import Occupancy
from railspec.planning.pathing import path_trains
from railspec.planning.rosters import link_trains
from railspec.planning.track import Track
from railspec.planning.trains import make_train, mirrored, return_train

__all__ = [
    "Occupancy",
    "Track",
    "board",
    "link_trains",
    "make_train",
    "mirrored",
    "path_trains",
    "return_train",
]

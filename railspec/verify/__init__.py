"""Checks a finished timetable against the railway's rules. It shares no code with kinds or back-ends."""

from railspec.verify.rosters import verify_rosters
from railspec.verify.trains import Breach, verify_lengths, verify_running, verify_shape

__all__ = ["Breach", "verify_lengths", "verify_rosters", "verify_running", "verify_shape"]

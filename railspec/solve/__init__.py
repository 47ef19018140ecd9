"""From the checked IR to verified and measured results."""

from railspec.solve.runs import Options
from railspec.solve.whole import Solved, solve_spec

__all__ = ["Options", "Solved", "solve_spec"]

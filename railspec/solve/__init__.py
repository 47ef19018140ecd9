"""From the checked IR to verified and measured results."""

from railspec.solve.solver import Options
from railspec.solve.whole import Solved, solve_spec

__all__ = ["Options", "Solved", "solve_spec"]

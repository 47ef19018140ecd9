"""The solver-neutral forms. They know nothing of railways, and always minimise their goals in order."""

from railspec.forms.base import Budget, Floats, Form, Ints, SideRow, Solution, better, close, exceeds, ties
from railspec.forms.linear import Group, LinearBuilder, LinearForm
from railspec.forms.linearising import to_linear
from railspec.forms.links import LinkForm
from railspec.forms.moves import MoveForm, Score, Trace, Walker
from railspec.forms.paths import Paths
from railspec.forms.stages import StageForm
from railspec.forms.tree import Branches, SolutionTree

__all__ = [
    "Branches",
    "Budget",
    "Floats",
    "Form",
    "Group",
    "Ints",
    "LinearBuilder",
    "LinearForm",
    "LinkForm",
    "MoveForm",
    "Paths",
    "Score",
    "SideRow",
    "Solution",
    "SolutionTree",
    "StageForm",
    "Trace",
    "Walker",
    "better",
    "close",
    "exceeds",
    "ties",
    "to_linear",
]

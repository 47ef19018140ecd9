"""The solver-neutral forms. They know nothing of railways, and always minimise their goals in order."""

from railspec.forms.base import Budget, Floats, Form, Ints, SideRow, Solution, close
from railspec.forms.linear import Group, LinearBuilder, LinearForm
from railspec.forms.links import LinkForm
from railspec.forms.moves import Leg, MoveForm, Score, Walker
from railspec.forms.stages import StageForm

__all__ = [
    "Budget",
    "Floats",
    "Form",
    "Group",
    "Ints",
    "Leg",
    "LinearBuilder",
    "LinearForm",
    "LinkForm",
    "MoveForm",
    "Score",
    "SideRow",
    "Solution",
    "StageForm",
    "Walker",
    "close",
]

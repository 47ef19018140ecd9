"""What the linear relaxation of a goal tells of its whole solutions."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from railspec.forms import Floats, Ints, LinearForm
from railspec_plugins.backends.ilp.highs import Relaxation

_WHOLE = 1e-6


def least_value(relaxation: Relaxation, weights: Floats) -> float:
    """A bound on the sum, which is whole if all its weights are."""
    if (weights == np.rint(weights)).all():
        return math.ceil(relaxation.bound - _doubt(relaxation))
    return relaxation.bound


def settled(form: LinearForm, relaxation: Relaxation, also_in: Ints | None) -> dict[int, float]:
    """The yes-or-no variables that are whole in the relaxation, and the same `also_in` any solution given."""
    chosen = _whole(relaxation) & (form.upper - form.lower <= 1)
    if also_in is not None:
        chosen &= np.rint(relaxation.values) == also_in
    return _values_of(relaxation, chosen)


def priced_out(form: LinearForm, relaxation: Relaxation, most: float) -> dict[int, float]:
    """The variables that cannot leave their values in the relaxation without the sum rising above `most`."""
    step_costs = np.abs(relaxation.reduced)
    for group in form.groups:
        # To choose one variable of a group is also to give up those that are in use.
        part = slice(group.variables.start, group.variables.stop)
        reduced, in_use = relaxation.reduced[part], relaxation.values[part] >= _WHOLE
        step_costs[part] = np.where(in_use, 0, reduced - reduced[in_use].max())
    return _values_of(
        relaxation, _whole(relaxation) & (step_costs > most - relaxation.bound + _doubt(relaxation))
    )


def _doubt(relaxation: Relaxation) -> float:
    """Well above what the solver's tolerances can add up to."""
    return 1e-3 + 1e-6 * abs(relaxation.bound)


def _whole(relaxation: Relaxation) -> NDArray[np.bool_]:
    return np.asarray(np.abs(relaxation.values - np.rint(relaxation.values)) < _WHOLE)


def _values_of(relaxation: Relaxation, chosen: NDArray[np.bool_]) -> dict[int, float]:
    return dict(
        zip(np.flatnonzero(chosen).tolist(), np.rint(relaxation.values[chosen]).tolist(), strict=True)
    )

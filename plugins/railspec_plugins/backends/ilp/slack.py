"""Takes up the slack in a solution that was cut short."""

from __future__ import annotations

import numpy as np

from railspec.forms import Ints, LinearForm

_ROUNDING = 1e-7


def tightened(form: LinearForm, values: Ints) -> Ints:
    """The solution with each variable that is in no group moved as far as the rows allow, if the goals gain.

    A variable that stands for a maximum is only held above it, and is equal to it only at an optimum.
    """
    if not len(form.goals):
        return values
    foremost = form.goals[(form.goals != 0).argmax(axis=0), np.arange(len(values))]
    totals, values = form.row_totals(values), values.copy()
    order = np.argsort(form.columns, kind="stable")
    starts = np.searchsorted(form.columns[order], np.arange(len(values) + 1))
    free_room = np.select([foremost > 0, foremost < 0], [values - form.lower, form.upper - values])
    for variable in form.free[free_room[form.free] >= 1]:
        entries, way = order[starts[variable] : starts[variable + 1]], -int(np.sign(foremost[variable]))
        rows, rises = form.entry_rows[entries], way * form.weights[entries]
        room = np.where(rises > 0, form.row_upper[rows] - totals[rows], totals[rows] - form.row_lower[rows])
        steps = np.floor((room / np.abs(rises)).min(initial=free_room[variable]) + _ROUNDING)
        if 0 < steps < np.inf:
            values[variable] += way * int(steps)
            totals[rows] += steps * rises
    return values

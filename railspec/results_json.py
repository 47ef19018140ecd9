"""The JSON form of results, for `solve --format json` and for results.json."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from railspec.ir import Call, Train
from railspec.result import Conflict, Hold, Result
from railspec.units import MINUTE, clock

FORMAT = 1
_PLACES = 6


def results_json(results: Mapping[str, Result]) -> str:
    """One line for each train, roster and conflict, so that two files can be compared line by line."""
    entries = (f"  {_dump(name)}: {{\n{_fields(_result(result))}\n  }}" for name, result in results.items())
    return f'{{"format": {FORMAT}, "results": {{\n' + ",\n".join(entries) + "\n}}\n"


def _fields(fields: dict[str, Any]) -> str:
    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | tuple):
            return "[\n" + ",\n".join(f"      {_dump(item)}" for item in value) + "\n    ]"
        return _dump(value)

    return ",\n".join(f'    "{key}": {laid_out(value)}' for key, value in fields.items())


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _result(result: Result) -> dict[str, Any]:
    timetable = result.timetable
    return {
        "kind": result.kind,
        "backend": result.backend,
        "status": result.status,
        "objective": [_number(value) for value in result.objective],
        "bound": result.bound and [None if least is None else _number(least) for least in result.bound],
        "metrics": {name: _number(value) for name, value in result.metrics.items()},
        "stock": timetable.stock and timetable.stock.name,
        "demand": timetable.demand and timetable.demand.name,
        "track_checked": result.track_checked,
        "notes": list(result.notes),
        "trains": [_train(train) for train in timetable.trains],
        "rosters": list(timetable.rosters),
        "conflicts": [_conflict(conflict) for conflict in result.conflicts],
        "holds": [_hold(hold) for hold in result.holds],
    }


def _conflict(conflict: Conflict) -> dict[str, Any]:
    return {
        "rule": conflict.rule,
        "trains": conflict.trains,
        "place": conflict.place,
        "time": _time(conflict.time),
        "message": conflict.message,
    }


def _hold(hold: Hold) -> dict[str, Any]:
    return {
        "train": hold.train,
        "station": hold.station,
        "minutes": _number(hold.seconds / MINUTE),
        "how": hold.how,
        "behind": hold.behind,
    }


def _train(train: Train) -> dict[str, Any]:
    calls = [_call(call) for call in train.calls]
    return {
        "name": train.name,
        "line": train.line,
        "cars": int(train.cars),
        "empty": bool(train.empty),
        "calls": calls,
    }


def _call(call: Call) -> dict[str, Any]:
    fields = {"station": call.station, "arrival": _time(call.arrival), "departure": _time(call.departure)}
    limits = {"pick_up": call.pick_up, "set_down": call.set_down} if call.stops else {}
    return {**fields, "stops": bool(call.stops), **{name: False for name, may in limits.items() if not may}}


def _time(time: int) -> str:
    return clock(time, seconds=True)


def _number(value: float) -> float:
    rounded = round(float(value), _PLACES)
    return int(rounded) if rounded.is_integer() else rounded

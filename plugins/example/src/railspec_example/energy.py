"""An objective. It is a sum over trains, so every exact back-end can take it."""

from itertools import pairwise

from railspec import Train, train_objective

_GRAVITY = 9.81
_JOULES_IN_KWH = 3.6e6


@train_objective(unit="kWh")
def traction_energy(
    train: Train,
    *,
    car_tonnes: float = 45,
    resistance: float = 0.004,
    efficiency: float = 0.85,
    regeneration: float = 0,
) -> float:
    """The energy to reach running speed after each stop, and to keep it against resistance.

    The track is taken as level. `resistance` is a share of the train's weight, and `regeneration` the share
    of its motion that braking wins back. The defaults are invented, round figures.
    """
    kilograms = train.cars * car_tonnes * 1000
    joules = kilograms * _GRAVITY * resistance * train.km * 1000
    for start, end in pairwise(call for call in train.calls if call.stops):
        metres_a_second = (end.km - start.km) * 1000 / max(1, end.arrival - start.departure)
        joules += kilograms * metres_a_second**2 / 2 * (1 - regeneration)
    return joules / efficiency / _JOULES_IN_KWH

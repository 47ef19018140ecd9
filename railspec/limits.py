"""The sizes past which input is refused. Each is far above real use; docs/limits.md lists them."""

SPEC_BYTES = 32 * 2**20
INCLUDE_DEPTH = 32
TRAINS_FROM_EVERY = 10_000
SWEEP_POINTS = 1_000
LATEST_HOUR = 99
LARGEST_NUMBER = 1e12
CARS_IN_TRAIN = 1_000

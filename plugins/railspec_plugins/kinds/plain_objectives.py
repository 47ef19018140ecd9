"""The train objectives whose shape a kind may rely on."""

PLAIN = ("trains", "train_distance", "empty_distance", "car_distance", "driver_time")
"""For a train between two given stations, each is linear in its cars and in the time that it stands."""

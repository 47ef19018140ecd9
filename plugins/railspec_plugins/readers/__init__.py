"""The readers of timetables and demand."""

"""The emitters, which turn a report into files."""

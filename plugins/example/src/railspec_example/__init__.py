"""Example plugins for railspec."""

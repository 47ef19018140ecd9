"""Conformance checks for a plugin's own tests. The built-in plugins pass through the same ones.

Each takes the plugin, or the name that it is installed under, and raises AssertionError with the reason::

    def test_overtime():
        railspec.testing.check_objective(overtime, limit=45)
"""

from railspec.testing.backends import check_backend
from railspec.testing.checks import check_emitter, check_kind, check_objective, check_reader

__all__ = ["check_backend", "check_emitter", "check_kind", "check_objective", "check_reader"]

"""The kernel as machine code. It is compiled on first use, and loaded from numba's cache after that."""

from __future__ import annotations

import inspect
import sys
import zlib
from typing import Any

from numba.extending import register_jitable

from railspec.machine_code import compiled
from railspec_plugins.kinds.improve.kernel import journeys, levels, loads, moves, pathing, tables
from railspec_plugins.kinds.improve.kernel import walk as loop
from railspec_plugins.kinds.improve.walker import Kernel

_MODULES = (tables, pathing, journeys, loads, levels, moves, loop)
# The kernel allocates nothing, so it can do without reference counts, which would double its time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc"}}


_INLINED = (
    loop._weigh_changes,
    journeys._label,
    journeys._tally,
    journeys._mark_earlier,
    pathing._start,
    pathing._is_disturbed,
    pathing._go_behind,
)
"""A call copies every array of the tables that it passes, which costs more than these functions' own work."""


def _compile() -> Kernel:
    for module in _MODULES:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(no_cfunc_wrapper=True, forceinline=function in _INLINED, **_OPTIONS)(
                    function
                )
    # Numba's cache sees changes only to the entry's own file, so its name must stand for the others.
    source = "".join(map(inspect.getsource, (*_MODULES, sys.modules[__name__])))
    loop.walk.__qualname__ = f"walk_{zlib.crc32(source.encode()):08x}"
    return compiled(loop.walk, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)


walk = _compile()

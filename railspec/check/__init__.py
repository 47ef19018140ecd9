"""From text to the checked IR: names are resolved, units converted and data files read."""

from railspec.check.compilation import Compilation, Recipe, compile_spec

__all__ = ["Compilation", "Recipe", "compile_spec"]

"""The built-in plugins. They use only the public modules of railspec, as any other plugin would."""

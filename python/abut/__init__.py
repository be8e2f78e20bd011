"""Launches abut, and reads its output.

    run = abut.launch("tube.yaml", directory="out/tube")  # or later: abut.Run("out/tube")
    last = run.snapshot(-1)
    line = last.line()
    print(last.time, line["x"], line["pressure"], run.history["max_pressure"])

The names below are the public interface. Modules and other names may change.
"""
from .errors import FormatError
from .launching import launch
from .run import Run
from .snapshot import Grid, Snapshot

__all__ = ["FormatError", "Grid", "Run", "Snapshot", "launch"]

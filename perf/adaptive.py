#!/usr/bin/env python3
"""The rate stick with 2 levels against the uniform mesh of its finest cells, on one core."""
import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from abut import Run  # noqa: E402
from launcher import CASES, ROOT, cost, run_case, table  # noqa: E402

STICK = CASES / "rate_stick.yaml"
FINE_CELL = 0.12 / 1600


def fronts(directory: Path) -> list[float]:
    """Where the pressure passes 10 GPa, in fine cells: on the axis, at the interface, and in the PETN."""
    last = Run(directory).snapshot(-1)
    x = (np.arange(1600) + 0.5) * FINE_CELL
    found = []
    for radius in (0, 0.01501, 0.04001):
        pressure = last.at("pressure", x, radius)
        k = np.flatnonzero(pressure > 1e10)[-1]
        found.append(float(k + (pressure[k] - 1e10) / (pressure[k] - pressure[k + 1])))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "out" / "perf")
    out = parser.parse_args().output
    adaptive = run_case(STICK, out / "stick_adaptive", "-amr_levels", 2)
    uniform = run_case(STICK, out / "stick_fine", "-amr_levels", 0, "-mesh_cells", "1600,800")
    swept = run_case(
        STICK,
        out / "stick_swept",
        "-amr_levels",
        0,
        "-mesh_cells",
        "1600,800",
        "-time_skip_undisturbed",
        "false",
    )
    # The same cells, in tiles and in patches.
    same = "-amr_levels 0 -mesh_cells 800,400 -time_end 4e-6 -time_skip_undisturbed false".split()
    tiles = run_case(STICK, out / "stick_same", *same)
    patches = run_case(STICK, out / "stick_same", *same, "-amr_patch_size", 20)
    seconds = adaptive["seconds"]
    offsets = np.subtract(fronts(out / "stick_adaptive"), fronts(out / "stick_fine"))
    overhead = sum(seconds[stage] for stage in ("regrid", "halo", "flux_correction"))
    rows: list[list[object]] = [
        ["the front's largest offset, in fine cells", float(np.abs(offsets).max())],
        ["cost of an update in patches over that in tiles, on the same cells", cost(patches) / cost(tiles)],
        ["share of regridding, balance, halos and flux correction", overhead / seconds["stepping"]],
    ]
    for name, run in (("the uniform run", uniform), ("one that skips nothing", swept)):
        time = run["seconds"]["stepping"]
        rows.append([f"time over that of {name} ({time:.0f} s)", seconds["stepping"] / time])
    memory = adaptive["parallel"]["peak_memory"] / uniform["parallel"]["peak_memory"]
    rows.append(["peak memory over the uniform run's", memory])
    rows.append(["cells at the end over the uniform run's", sum(adaptive["cells_per_level"]) / 1600 / 800])
    print(table(["figure", "measured"], rows))


if __name__ == "__main__":
    main()

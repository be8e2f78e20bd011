"""Two materials that drift together at 1 bar, whose pressure must stay uniform."""
import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from abut import Run
from launcher import try_case
from substances import SUBSTANCES

NAMES = ("air", "tnt_products", "water", "copper", "nitromethane", "lx17", "petn", "uf_tatb")
SPEEDS = tuple(10.0**power for power in range(-3, 5))
CFL_NUMBERS = (0.4, 0.8, 0.95)
PRESSURE = 1e5


@dataclass(frozen=True)
class Layout:
    cells: int
    steps: int  # on the base mesh
    direction: tuple[float, ...]
    shape: dict[str, Any]
    keys: dict[str, Any]
    geometry: str = "planar"


def sides(x: str, y: str = "") -> dict[str, Any]:
    kinds = {"x": x, "y": y} if y else {"x": x}
    return {"boundaries": {f"{axis}_{end}": kinds[axis] for axis in kinds for end in ("lower", "upper")}}


def disc(x: float, y: float) -> dict[str, Any]:
    return {"circle": {"center": [x, y], "radius": 0.22}}


# The disc starts across the edge of a box that forbids refinement.
REFINED = {
    "amr": {
        "levels": 1,
        "patch_size": 4,
        "boxes": [{"box": {"lower": [0.5, 0], "upper": [1, 1]}, "max_level": 0}],
    }
}
CHANNEL = sides("periodic", "reflective")
SOLID_FLOOR = {"solid": True, "box": {"lower": [0, 0], "upper": [1, 0.2]}}
LAYOUTS = {
    "slab": Layout(20, 1500, (1,), {"box": {"lower": [0.25], "upper": [0.75]}}, sides("periodic")),
    "disc": Layout(20, 300, (0.8, -0.6), disc(0.5, 0.5), sides("periodic", "periodic")),
    "refined disc": Layout(16, 100, (0.8, -0.6), disc(0.3, 0.5), sides("periodic", "periodic") | REFINED),
    "ball on the axis": Layout(20, 300, (1, 0), disc(0.5, 0), CHANNEL, "axisymmetric"),
    "disc on a wall": Layout(20, 300, (-1, 0), disc(0.5, 0.3), CHANNEL),
}


@dataclass(frozen=True)
class Drift:
    layout: str
    inside: str
    outside: str
    speed: float
    cfl: float

    def case(self) -> dict[str, Any]:
        layout = LAYOUTS[self.layout]
        substances = [SUBSTANCES[self.outside], SUBSTANCES[self.inside]]
        densities = [substance.isentrope_density(PRESSURE) for substance in substances]
        fastest = self.speed + max(s.sound_speed(density) for s, density in zip(substances, densities))
        state = {"pressure": PRESSURE, "velocity": [self.speed * part for part in layout.direction]}
        regions: list[dict[str, Any]] = [
            {"material": self.outside, "density": densities[0], **state},
            {"material": self.inside, "density": densities[1], **state, **layout.shape},
        ]
        ones = [1] * len(layout.direction)
        return {
            "mesh": {"geometry": layout.geometry, "upper": ones, "cells": [layout.cells] * len(ones)},
            "materials": {substance.name: substance.definition for substance in substances},
            "regions": regions + [SOLID_FLOOR] * (self.layout == "disc on a wall"),
            "time": {"cfl": self.cfl, "end": layout.steps * self.cfl / (layout.cells * fastest)},
            **layout.keys,
        }


def drifts() -> list[Drift]:
    """Every pair at every speed. The slab and the disc take each CFL number, and the others one in turn."""
    found = []
    combinations = itertools.product(itertools.combinations(NAMES, 2), SPEEDS)
    for count, (pair, speed) in enumerate(combinations):
        inside, outside = pair if (count + count // len(SPEEDS)) % 2 else pair[::-1]
        for layout in LAYOUTS:
            for cfl in CFL_NUMBERS if layout in ("slab", "disc") else [CFL_NUMBERS[count % 3]]:
                found.append(Drift(layout, inside, outside, speed, cfl))
    return found


def pressure_error(drift: Drift, folder: Path, *options: object) -> float:
    """Relative: the largest in any cell at the end, or of the highest pressure at any step."""
    directory = try_case(drift.case(), folder, *options)
    if directory is None:
        return math.inf
    run = Run(directory)
    pressures = [run.snapshot().masked("pressure").ravel(), run.history["max_pressure"]]
    return float(np.nanmax(np.abs(np.concatenate(pressures) / PRESSURE - 1)))

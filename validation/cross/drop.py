"""A round drop of water in air is stretched with no change of volume: Dirichlet's ellipsoid."""
import random
from pathlib import Path
from typing import Sequence

import numpy as np

from abut import Run, Snapshot

from .frame import Frame
from .media import AIR, WATER, Medium
from .ode import integrate
from .problem import Floats, Keys, Measure, Problem, Setup, formula
from .settings import Settings
from .sums import fraction, kinetic_energy

AMBIENT = 1e5
STRETCH = 0.4  # the first rate of strain times the run's length
# By geometry: cells to the radius, the rate of strain in 1/s, and each axis's share of it. At Mach 0.06 or
# less, compression holds under 0.1% of the energy, and the air takes about as much.
LAYOUTS = {
    "2D": (32, 50, (1, -1)),
    "axisymmetric": (32, 50, (1, -0.5, -0.5)),
    "3D": (16, 100, (1, -0.25, -0.75)),
}

MEASURES = (
    # The velocity is linear, so a second-order scheme errs only in the outermost cell, which at 16 cells to
    # the radius has under 30% of the energy. It may lose a third of that, or half if it is sharpened.
    Measure("kinetic energy lost", 0.1, {"thinc": 0.15}),
    Measure("gained", 0.005),
    # A loss of 15% of the energy is one of 8% of the speed.
    Measure("error in the stretch", 0.08),
    # The core is 5 cells or more from the surface, and is never below the air's pressure.
    Measure("air in the core", 0.01),
)


def push(axes: Floats, speeds: Floats) -> float:
    """Twice the centre's excess of pressure, over the density."""
    return float(((speeds / axes) ** 2).sum() / (axes**-2.0).sum())


def half_axes(rates: Sequence[float], time: float) -> Floats:
    """Of a drop that starts as the unit ball, with these rates of strain."""
    def rate(state: Floats) -> Floats:
        return np.array([state[1], push(state[0], state[1]) / state[0]])

    return np.asarray(integrate(rate, [[1.0] * len(rates), rates], time, 100)[-1, 0])


def set_up(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    cells, strain_rate, shares = LAYOUTS[settings.geometry]
    count = settings.dimensions
    frame = Frame(settings, rng, [0] * count, [2] * count, [2 * cells] * count)
    rates = [float(strain_rate * share) for share in shares]
    end = STRETCH / strain_rate
    exact = half_axes(rates, end)
    excess = WATER.density * push(np.ones(len(rates)), np.array(rates)) / 2
    water, air = Medium((WATER,), AMBIENT), Medium((AIR,), AMBIENT)
    drop = water.state(
        velocity=frame.vector(*(formula(f"{rate} * {name}") for rate, name in zip(rates, frame.names))),
        pressure=formula(f"{AMBIENT} + {excess} * max(0, 1 - {'^2 - '.join(frame.names)}^2)"),
    )

    def length(snapshot: Snapshot) -> float:
        mass = fraction(snapshot, "water") * snapshot.volumes()
        return float(np.sqrt(np.average(frame.centres(snapshot) ** 2, weights=mass)))

    def errors(run: Run) -> list[float]:
        first, last = run.snapshot(0), run.snapshot()
        kept = kinetic_energy(last) / kinetic_energy(first)
        core = sum((frame.centres(last, k) / exact[k]) ** 2 for k in range(count)) < 0.5**2
        stretch = abs(length(last) / length(first) - exact[0]) / (exact[0] - 1)
        return [1 - kept, kept - 1, stretch, float(fraction(last, "air")[core].max())]

    # In 3D only the side that the drop moves towards varies, to spare the absorbing layers' cells.
    sides = [settings.side] * 2 if count == 2 else [settings.side, "reflective", "reflective"]
    case: Keys = {
        **frame.keys(*(("reflective", side) for side in sides)),
        "materials": water.materials | air.materials,
        "regions": [air.state(), drop | frame.ball(1)],
        "time": {"end": end},
    }
    parts = [(0, frame.slab(rng.uniform(0.5, 1.5), 2)), (1, frame.ball(rng.uniform(0.4, 0.8)))]
    return Setup(case, parts, errors)


PROBLEMS = [
    Problem("drop", MEASURES, set_up, tuple(LAYOUTS), ("reflective", "transmissive", "non_reflecting"), 2)
]

"""A vortex of uniform density, with the speed U r exp((1 - r^2) / 2). It is steady at any Mach number."""
import math
import random
from functools import partial
from pathlib import Path

from abut import Run

from .frame import Frame
from .media import MEDIA, Medium
from .problem import Measure, Problem, Setup, formula
from .settings import Settings
from .sums import kinetic_energy

CELLS = 64
REACH = 4
CROSSINGS = 20  # of the unit radius, by the fastest sound
SIDES = ("periodic", "reflective", "transmissive", "non_reflecting")

# Upwinding takes the share c t dx^2 C of the energy, which is 0.31 C here. C is about 0.3 for minmod, whose
# faces' jumps are of second order everywhere, and less for the others. First order would take over half.
LOSS = Measure("kinetic energy lost", 0.1, {"thinc": 0.15, "minmod": 0.2})
# Only the sound that the discrete start makes can add to it, by about dx^4.
GAIN = Measure("gained", 0.002)


def set_up(medium: Medium, settings: Settings, rng: random.Random, folder: Path) -> Setup:
    frame = Frame(settings, rng, [-REACH] * 2, [REACH] * 2, [CELLS] * 2)
    # Mach 0.1, unless the core would then lose over a third of the pressure.
    speed = min(0.1 * medium.sound_speed, 0.5 * math.sqrt(medium.pressure / medium.density))
    x, y = frame.names[:2]
    bell = f"exp((1 - {x}^2 - {y}^2) / 2)"
    state = medium.state(
        velocity=frame.vector(formula(f"-{speed} * {y} * {bell}"), formula(f"{speed} * {x} * {bell}")),
        pressure=formula(f"{medium.pressure} - {medium.density * speed**2 / 2} * {bell}^2"),
    )

    def errors(run: Run) -> list[float]:
        kept = kinetic_energy(run.snapshot()) / kinetic_energy(run.snapshot(0))
        return [1 - kept, kept - 1]

    # Absorbing layers on all four sides would triple the cost of a 3D run.
    second = "reflective" if (settings.geometry, settings.side) == ("3D", "non_reflecting") else settings.side
    case = {
        **frame.keys((settings.side, settings.side), (second, second)),
        "materials": medium.materials,
        "regions": [state],
        "time": {"end": CROSSINGS / medium.frozen_speed},
    }
    parts = [(0, frame.slab(start + 0.2 * rng.random(), start + 1)) for start in (-1.7, -0.5, 0.7)]
    return Setup(case, parts, errors)


PROBLEMS = [
    Problem(
        f"vortex_in_{name}", (LOSS, GAIN), partial(set_up, medium), ("2D", "3D"), SIDES, len(medium.phases)
    )
    for name, medium in MEDIA.items()
]

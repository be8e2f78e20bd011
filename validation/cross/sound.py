"""A pulse of sound spreads from the origin, and then leaves or comes back."""
import random
from functools import partial
from pathlib import Path

import numpy as np

from abut import Run

from .acoustics import pulse
from .frame import Frame
from .media import MEDIA, Medium
from .problem import Measure, Problem, Setup, formula
from .settings import DIMENSIONS, PLANE, Settings
from .sums import mean

CELLS = 128
WIDTH = 1 / 6
STRAIN = 1e-4
DISTANCES = (0.6, 1.6)  # that sound has gone when it is measured; the side is at 1
POWERS = {"cylindrical": 1, "spherical": 2}
SIDES = ("periodic", "reflective", "transmissive", "non_reflecting", "inflow")

# A plane pulse has k dx = 0.11, and runs for k x = 11. A second-order error of k x (k dx)^2 times 1/6 is
# 2.3%, and twice that is allowed for the clipped peak and the traces' mass. Minmod's constant is twice as
# large. First order would give 25%. In the foam the upwind damping goes by 4 times the speed of the wave,
# which doubles the error.
PLAIN = Measure("mean error in p, of the pulse", 0.05, {"minmod": 0.1})
IN_FOAM = Measure(PLAIN.name, 0.1, {"minmod": 0.2})


def applies(settings: Settings) -> bool:
    """A side that copies or fixes its state lets only plane waves out."""
    return settings.geometry in PLANE or settings.side in ("reflective", "non_reflecting")


def set_up(medium: Medium, settings: Settings, rng: random.Random, folder: Path) -> Setup:
    power = POWERS.get(settings.geometry, 0)
    frame = Frame(settings, rng, [0 if power else -1], [1], [CELLS])
    height = STRAIN * medium.density * medium.sound_speed**2
    side = {"inflow": medium.state()} if settings.side == "inflow" else settings.side
    wall = 1 if settings.side in ("periodic", "reflective") else 2
    times = [distance / medium.sound_speed for distance in DISTANCES]

    def errors(run: Run) -> list[float]:
        misses, sizes = [], []
        for index, distance in enumerate(DISTANCES, 1):
            snapshot = run.snapshot(index)
            exact = height * np.interp(np.abs(frame.centres(snapshot)), *pulse(power, WIDTH, wall, distance))
            misses.append(mean(snapshot, np.abs(snapshot["pressure"] - medium.pressure - exact)))
            sizes.append(mean(snapshot, np.abs(exact)))
        return [max(misses) / max(sizes)]

    pressure = formula(f"{medium.pressure} + {height} * exp(-0.5 * ({frame.names[0]} / {WIDTH})^2)")
    case = {
        **frame.keys(("reflective" if power else side, side)),
        "materials": medium.materials,
        "regions": [medium.state(pressure=pressure)],
        "time": {"end": times[-1]},
        "output": {"times": times},
    }
    parts = [(0, frame.slab(start + 0.1 * rng.random(), start + 0.25)) for start in (0.1, 0.4, 0.7)]
    return Setup(case, parts, errors)


PROBLEMS = [
    Problem(
        f"sound_in_{name}", (IN_FOAM if name == "foam" else PLAIN,), partial(set_up, medium),
        tuple(DIMENSIONS), SIDES, len(medium.phases), applies, needs_relaxation=len(medium.phases) > 1
    )
    for name, medium in MEDIA.items()
]

"""A plane shock that raises the pressure by a tenth crosses the mesh, and leaves it."""
import random
from functools import partial
from pathlib import Path

import numpy as np

from abut import Run

from .frame import Ends, Frame
from .media import MEDIA, Medium
from .problem import Measure, Problem, Setup
from .settings import PLANE, Settings
from .sums import mean

CELLS = 128
RISE = 0.1
PLACES = (0.8, 1.2)  # of the shock when it is measured; the side is at 1
SIDES = ("transmissive", "non_reflecting", "inflow", "reflective")

# So weak a shock spreads as a linear step does. Over n = 77 cells a second-order scheme misplaces about
# n^(1/3) / 2 = 2.1 cells' worth of it, minmod half as much again, and a first-order one 6. A cell is added
# for the painting. In the foam 4 times the damping makes it 4^(1/3) times as wide.
PLAIN = Measure("error in p, in cells of the jump", 3, {"minmod": 4})
IN_FOAM = Measure(PLAIN.name, 4.5, {"minmod": 6})
# A limited scheme makes no new extremum. What the sharp start sheds is a few percent.
OVERSHOOT = Measure("overshoot", 0.05)


def set_up(ahead: Medium, settings: Settings, rng: random.Random, folder: Path) -> Setup:
    frame = Frame(settings, rng, [0], [1], [CELLS])
    jump = RISE * ahead.pressure
    behind, velocity, speed = ahead.shocked(ahead.pressure + jump)
    # A wall is the piston that drives the shock.
    drift = -velocity if settings.side == "reflective" else 0
    left = behind.state(velocity=frame.vector(velocity + drift))
    right = ahead.state(velocity=frame.vector(drift))
    ends: dict[str, Ends] = {
        "inflow": ({"inflow": left}, {"inflow": right}),
        "reflective": ("reflective", "transmissive"),
    }
    start = 0.2 + rng.random() * frame.cell
    times = [(place - start) / (speed + drift) for place in PLACES]

    def errors(run: Run) -> list[float]:
        misses, overshoots = [], []
        for index, place in enumerate(PLACES, 1):
            snapshot = run.snapshot(index)
            share = (snapshot["pressure"] - ahead.pressure) / jump
            misses.append(CELLS * mean(snapshot, np.abs(share - (frame.centres(snapshot) < place))))
            overshoots.append(float(max(share.max() - 1, -share.min())))
        return [max(misses), max(overshoots)]

    case = {
        **frame.keys(ends.get(settings.side, (settings.side, settings.side))),
        "materials": ahead.materials,
        "regions": [right, left | frame.slab(0, start)],
        "time": {"end": times[-1]},
        "output": {"times": times},
    }
    parts = [(0, frame.slab(first + 0.05 * rng.random(), first + 0.15)) for first in (0.25, 0.45, 0.65)]
    return Setup(case, parts, errors)


PROBLEMS = [
    Problem(
        f"shock_in_{name}", (IN_FOAM if name == "foam" else PLAIN, OVERSHOOT), partial(set_up, medium),
        PLANE, SIDES, len(medium.phases), needs_relaxation=len(medium.phases) > 1
    )
    for name, medium in MEDIA.items()
]

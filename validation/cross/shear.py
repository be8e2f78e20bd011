"""A small wave grows on the layer u = tanh y, at Mach 0.5, against the linearised Euler equations."""
import math
import random
from functools import lru_cache
from pathlib import Path

import numpy as np

from abut import Run, Snapshot

from .frame import Frame
from .media import AIR, Medium
from .ode import State, integrate
from .problem import Measure, Problem, Setup, formula
from .settings import Settings

CELLS = 64
MACH = 0.5
WAVE_NUMBER = 0.397  # the fastest to grow, by Blumen, J. Fluid Mech. 40, 769 (1970)
LENGTH = 2 * math.pi / WAVE_NUMBER
AMPLITUDE = 1e-3
TIMES = (8, 20)  # between which the growth is measured
SIDES = ("reflective", "transmissive", "non_reflecting")

# The layer's half-width is 4 cells, and (1/4)^2 is 6%. Minmod's constant is twice the others'.
MEASURES = (Measure("error in the growth rate", 0.1, {"minmod": 0.2}),)


@lru_cache
def growth_rate(wall: float, start: float, end: float, mach: float = MACH, k: float = WAVE_NUMBER) -> float:
    """Of the mean of v exp(-y^2), between walls at y = ±wall. At first v = exp(-y^2 / 4) cos kx, with no
    divergence. u and p lie between the points that hold v."""
    faces, dy = np.linspace(-wall, wall, round(20 * wall) + 1, retstep=True)
    y = faces + dy / 2
    stream = np.tanh([y, faces, y])

    def rate(state: State) -> State:
        u, v, p = state
        above = np.append(v[1:], 0)
        change = np.array([
            1j * k * p + (v + above) / 2 / np.cosh(y) ** 2,
            np.diff(p, prepend=0) / dy,
            (1j * k * u + (above - v) / dy) / mach**2,
        ])
        change[1, [0, -1]] = 0
        return np.asarray(-change - 1j * k * stream * state)

    first = np.array([-0.5j * y / k * np.exp(-y**2 / 4), np.exp(-faces**2 / 4), 0 * y])
    steps = math.ceil(end / (0.5 * mach * dy))
    amplitudes = np.abs(integrate(rate, first, end, steps)[:, 1] @ np.exp(-faces**2))
    logarithms = np.interp([start, end], np.linspace(0, end, steps + 1), np.log(amplitudes))
    return float((logarithms[1] - logarithms[0]) / (end - start))


def set_up(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    frame = Frame(settings, rng, [0, -LENGTH / 2], [LENGTH, LENGTH / 2], [CELLS] * 2)
    gas = Medium((AIR,), 1e5)
    speed = MACH * gas.sound_speed
    x, y = frame.names[:2]
    bell, phase = f"{AMPLITUDE * speed} * exp(-({y}^2) / 4)", f"{WAVE_NUMBER} * {x}"
    velocity = frame.vector(
        formula(f"{speed} * tanh({y}) + {0.5 / WAVE_NUMBER} * {y} * {bell} * sin({phase})"),
        formula(f"{bell} * cos({phase})"),
    )

    def amplitude(snapshot: Snapshot) -> float:
        wave = np.exp(-1j * WAVE_NUMBER * frame.centres(snapshot) - frame.centres(snapshot, 1) ** 2)
        return float(abs((snapshot[frame.velocity(1)] * wave * snapshot.volumes()).sum()))

    def errors(run: Run) -> list[float]:
        found = math.log(amplitude(run.snapshot(2)) / amplitude(run.snapshot(1))) / (TIMES[1] - TIMES[0])
        wall = LENGTH / 2 if settings.side == "reflective" else 1.5 * LENGTH
        return [abs(found / growth_rate(wall, *TIMES) - 1)]

    case = {
        **frame.keys(("periodic", "periodic"), (settings.side, settings.side)),
        "materials": gas.materials,
        "regions": [gas.state(velocity=velocity)],
        "time": {"end": TIMES[1] / speed},
        "output": {"times": [time / speed for time in TIMES]},
    }
    parts = [(0, frame.slab(start + 0.2 * rng.random(), start + 1.2, 1)) for start in (-1.6, -0.1, 1.4)]
    return Setup(case, parts, errors)


PROBLEMS = [Problem("shear_layer", MEASURES, set_up, ("2D", "3D"), SIDES, 1)]

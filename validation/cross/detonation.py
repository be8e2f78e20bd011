"""A steady detonation, from `abut znd`, must keep its speed and its profile."""
import random
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from abut import Run
from abut.run import parse_table
from launcher import PROGRAM, attempt, write_case

from .frame import Ends, Frame
from .problem import Floats, Keys, Measure, Problem, Setup, formula
from .settings import PLANE, Settings
from .sums import mean

CELLS = 512
# The shock's places, as shares of the domain. The whole reaction zone starts within it: near the sonic
# point the pressure goes as the root of the reactant's share, so even a faint tail matters.
START, FINISH = 0.625, 0.95
AMBIENT = 1e5
KNOTS = 80
SIDES = ("transmissive", "non_reflecting", "inflow", "reflective")

MEASURES = (
    # The front goes 166 cells. Its place is known to one, and the captured shock's start may cost two.
    Measure("error in the speed", 0.02),
    # A shock of twice the CJ pressure that is 3 cells out of place costs 1.2%.
    Measure("mean error in p, of the CJ pressure", 0.015),
)


@dataclass(frozen=True)
class Explosive:
    definition: Keys
    density: float
    length: float  # of the domain: about 10 reaction zones

    def state(self) -> Keys:
        return {"material": "explosive", "density": self.density, "pressure": AMBIENT}

    def steady_wave(self, folder: Path) -> tuple[float, dict[str, Floats]]:
        """The speed, and the profile up to the shock at x = 0."""
        case = {
            "mesh": {"upper": [self.length], "cells": [CELLS]},
            "materials": {"explosive": self.definition},
            "regions": [self.state()],
            "time": {"end": 1},
        }
        result = attempt(PROGRAM, "znd", write_case(folder / "znd.yaml", case))
        if result.returncode != 0:
            raise SystemExit(result.stderr)
        facts = dict(line.split(": ", 1) for line in result.stderr.splitlines())
        return float(facts["D_CJ"]), {name: rows[:-1] for name, rows in parse_table(result.stdout).items()}


EXPLOSIVES = {
    # The heat release is 50 RT and the activation energy 15 RT, well below the 25 at which it would pulsate.
    "gas": Explosive(
        {
            "eos": {"type": "ideal_gas", "gamma": 1.2, "cv": 1250},
            "heat_release": 5e6,
            "rate": {"type": "arrhenius", "coefficient": 2e6, "activation_temperature": 6000},
        },
        1, 0.06,
    ),
    "lx17": Explosive({"use": "lx17"}, 1905, 0.01),
}


def broken_line(name: str, x: Floats, values: Floats) -> str:
    """A formula through these points, which is level beyond them. Unlike a profile it lies along any axis,
    and needs no file."""
    rises = zip(np.diff(values), x, np.diff(x))
    ramps = (f"({rise:.12g}) * min(1, max(0, ({name} - ({at:.12g})) / {dx:.12g}))" for rise, at, dx in rises)
    return " + ".join([f"{values[0]:.12g}", *ramps])


def set_up(explosive: Explosive, settings: Settings, rng: random.Random, folder: Path) -> Setup:
    length = explosive.length
    frame = Frame(settings, rng, [0], [length], [CELLS])
    speed, wave = explosive.steady_wave(folder)
    start, finish = START * length + rng.random() * frame.cell, FINISH * length
    knots = wave["x"][0] * np.linspace(1, 0, KNOTS) ** 2

    def profile(column: str) -> str:
        return broken_line(frame.names[0], start + knots, np.interp(knots, wave["x"], wave[column]))

    behind = explosive.state() | {
        "density": formula(profile("density")),
        "pressure": formula(profile("pressure")),
        "velocity": frame.vector(formula(profile("velocity_x"))),
        "reactant_fraction": formula(f"min(1, max(0, {profile('reactant_fraction')}))"),
    }
    burnt = explosive.state() | {
        "density": wave["density"][0],
        "pressure": wave["pressure"][0],
        "velocity": frame.vector(wave["velocity_x"][0]),
        "reactant_fraction": 0,
    }
    ends: dict[str, Ends] = {
        "inflow": ({"inflow": burnt}, {"inflow": explosive.state()}),
        "reflective": ("transmissive", "reflective"),
    }

    def errors(run: Run) -> list[float]:
        last = run.snapshot()
        front = length * mean(last, np.asarray(last["pressure"] > wave["pressure"][0] / 2, dtype=float))
        exact = np.interp(frame.centres(last) - finish, wave["x"], wave["pressure"], right=AMBIENT)
        miss = mean(last, np.abs(last["pressure"] - exact)) / wave["pressure"][0]
        return [abs(front - finish) / (finish - start), miss]

    case = {
        **frame.keys(ends.get(settings.side, (settings.side, settings.side))),
        "materials": {"explosive": explosive.definition},
        "regions": [explosive.state(), behind | frame.slab(0, start)],
        "time": {"end": (finish - start) / speed},
    }
    slabs = [(first + 0.025 * rng.random(), first + 0.075) for first in (0.65, 0.75, 0.85)]
    return Setup(case, [(0, frame.slab(low * length, high * length)) for low, high in slabs], errors)


PROBLEMS = [
    Problem(f"detonation_in_{name}", MEASURES, partial(set_up, explosive), PLANE, SIDES, 1)
    for name, explosive in EXPLOSIVES.items()
]

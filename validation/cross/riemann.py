"""Riemann problems with the interface anywhere in a cell, against `abut riemann`."""
import random
from functools import partial
from pathlib import Path

import riemann_sweep
from abut import Run
from riemann_sweep import AMBIENT, Side
from substances import SUBSTANCES

from .frame import Frame
from .problem import Keys, Measure, Problem, Setup
from .settings import PLANE, Settings

HIGHEST_PRESSURE = 100e9
SIDES = ("transmissive", "non_reflecting", "inflow", "reflective")

# The limits of riemann_sweep.judge: 25% of the velocities' range for an overshoot, 8% of it for the mean
# error, and 5% for the pressure's. Three waves that are each 4 cells wide cost under 5% on 256 cells.
MEASURES = (Measure("overshoot of u, in limits", 1), Measure("mean u", 1), Measure("mean p", 1))


def set_up(tube: riemann_sweep.Problem, cells: int, settings: Settings, rng: random.Random,
           folder: Path) -> Setup:
    frame = Frame(settings, rng, [0], [1], [cells])
    interface = 0.5 + rng.random() * frame.cell
    exact = riemann_sweep.solve_exactly(tube, cells, folder, interface)
    left, right = (side.region() | {"velocity": frame.vector(side.velocity)} for side in tube)

    def end(side: Side, state: Keys) -> object:
        if settings.side == "reflective" and side.velocity:
            return "transmissive"
        return {"inflow": state} if settings.side == "inflow" else settings.side

    def errors(run: Run) -> list[float]:
        last = run.snapshot()
        verdict = riemann_sweep.judge(
            tube, exact, frame.rows(last, frame.velocity()), frame.rows(last, "pressure")
        )
        return [verdict.overshoot, verdict.velocity_error, verdict.pressure_error]

    case = riemann_sweep.case_of(tube, cells, exact.end) | {
        **frame.keys((end(tube[0], left), end(tube[1], right))),
        "regions": [right, left | frame.slab(0, interface)],
    }
    parts = [(0, frame.slab(rng.uniform(0.52, 0.7), 1)), (1, frame.slab(0, rng.uniform(0.3, 0.48)))]
    return Setup(case, parts, errors, f"{tube[0]} against {tube[1]}")


def set_up_at_random(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    """A problem whose waves leave the range of an equation of state is drawn again."""
    for _ in range(20):
        tube = riemann_sweep.draw_problem(rng, rng.sample(list(SUBSTANCES), 2), False, HIGHEST_PRESSURE)
        try:
            return set_up(tube, 2048, settings, rng, folder)
        except riemann_sweep.NoExactSolution as error:
            refusal = error
    raise refusal


def at(name: str, pressure: float, velocity: float = 0) -> Side:
    return Side(SUBSTANCES[name], SUBSTANCES[name].isentrope_density(pressure), pressure, velocity)


TUBES = {
    "water_into_air": (at("water", 1e7), at("air", AMBIENT)),
    "metal_into_air": (at("air", AMBIENT), at("aluminium", HIGHEST_PRESSURE)),
    # The impact makes about 100 GPa.
    "metal_on_metal": (at("copper", AMBIENT, 5300), at("aluminium", AMBIENT)),
}
PROBLEMS = [
    Problem(name, MEASURES, partial(set_up, tube, 256), PLANE, SIDES, 2) for name, tube in TUBES.items()
]
SWEEP = Problem("settings_sweep", MEASURES, set_up_at_random, ("1D",), SIDES, 2)

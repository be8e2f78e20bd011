"""A bubble of air in water rings or collapses, against Keller and Miksis's equation."""
import random
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Callable

import numpy as np

from abut import Run, Snapshot

from .frame import Frame
from .keller_miksis import Bubble, lowest, ringing
from .media import AIR, WATER, Medium
from .problem import Floats, Keys, Measure, Problem, Setup
from .settings import Settings
from .sums import fraction, speed

SIDES = ("reflective", "transmissive", "non_reflecting")
# The share of the whole bubble that the mesh holds.
SHARES = {"spherical": 1, "axisymmetric": 1 / 2, "3D": 1 / 8}


@dataclass(frozen=True)
class Layout:
    """The radius is 1. The gas is light, so that sound evens out its pressure, as the equation assumes."""

    gas_pressure: float
    gas_density: float
    pressure: float
    cells: int  # to the radius
    reach: float  # of the domain: no echo returns in time

    @property
    def water(self) -> Medium:
        return Medium((WATER,), self.pressure)

    @property
    def bubble(self) -> Bubble:
        return Bubble(self.gas_pressure, AIR.gamma, self.pressure, WATER.density, self.water.sound_speed)


# Higher pressures take fewer steps and a smaller domain, and a milder collapse fewer cells.
RINGING = {"spherical": Layout(1.1e6, 1, 1e6, 16, 96), "axisymmetric": Layout(1.1e7, 10, 1e7, 16, 32)}
COLLAPSING = {
    "spherical": Layout(3e5, 1.2, 1e7, 64, 12),
    "axisymmetric": Layout(2e6, 4, 1e7, 16, 12),
    "3D": Layout(2e6, 4, 1e7, 12, 32 / 3),
}

RINGING_MEASURES = (
    # The period goes as the radius, which the mesh knows to half a cell in 16.
    Measure("error in the period", 0.03),
    # Radiation takes 4% in a period at 1 bar, so with a larger error a bubble could gain amplitude.
    Measure("in the amplitude kept", 0.04),
)
COLLAPSING_MEASURES = (
    # An interface is of first order. The least radius is 5 to 10 cells, and the equation is good to 2% of it.
    Measure("error in the least radius, in cells", 1),
    # Half a cell in 12.
    Measure("in its time", 0.04),
    # Nothing is faster than the wall. The first jump rings in the gas, with up to a fifth of that speed.
    Measure("excess speed halfway", 0.5),
)


def affordable(dimensions: int, settings: Settings) -> bool:
    """In more than these dimensions, the far liquid is too costly on anything but the coarsest cells."""
    return settings.dimensions <= dimensions or settings.levels == 2


def lay_out(layout: Layout, times: Floats, errors: Callable[[Run], list[float]], settings: Settings,
            rng: random.Random) -> Setup:
    count, reach = settings.dimensions, layout.reach
    frame = Frame(settings, rng, [0] * count, [reach] * count, [round(reach * layout.cells)] * count)
    gas = Medium((replace(AIR, density=layout.gas_density),), layout.gas_pressure)
    sides = [settings.side, "reflective", "reflective"] if count == 3 else [settings.side] * count
    keys = frame.keys(*(("reflective", side) for side in sides))
    if count > 1:
        keys["amr"]["boxes"] = [frame.slab(4.1, reach, along) | {"max_level": 0} for along in range(count)]
    case: Keys = {
        **keys,
        "materials": layout.water.materials | gas.materials,
        "regions": [layout.water.state(), gas.state() | frame.ball(1 + (rng.random() - 0.5) * frame.cell)],
        "time": {"end": times[-1]},
        "output": {"times": times.tolist(), "precision": "single"},
    }
    parts = [(0, frame.ball(rng.uniform(1.3, 1.6))), (1, frame.ball(rng.uniform(0.4, 0.7)))]
    return Setup(case, parts, errors)


def radii_of(run: Run, settings: Settings) -> tuple[Floats, Floats, float]:
    """The times and the radii in units of the first radius, which the painting sets; and that radius."""
    snapshots = [Snapshot(path) for path in run.snapshot_paths]
    volumes = []
    for snapshot in snapshots:
        # The traces in a large domain would add up to a good part of the bubble.
        gas = fraction(snapshot, "air")
        volumes.append(((gas - gas.min()) * snapshot.volumes()).sum() / SHARES[settings.geometry])
    radii = np.cbrt(np.array(volumes) * 3 / (4 * np.pi))
    return np.array([snapshot.time for snapshot in snapshots]) / radii[0], radii / radii[0], float(radii[0])


@lru_cache
def exact_history(bubble: Bubble, periods: float) -> tuple[Floats, Floats, Floats]:
    return bubble.history(periods * bubble.period)


def set_up_ringing(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    layout = RINGING[settings.geometry]
    if settings.side == "non_reflecting":
        layout = replace(layout, reach=layout.reach / 2)
    period, kept = ringing(*exact_history(layout.bubble, 1.2)[:2])

    def errors(run: Run) -> list[float]:
        found = ringing(*radii_of(run, settings)[:2])
        return [abs(found[0] / period - 1), abs(found[1] - kept)]

    times = period * np.concatenate([np.linspace(0.35, 0.65, 7), np.linspace(0.85, 1.15, 7)])
    return lay_out(layout, times, errors, settings, rng)


def set_up_collapsing(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    layout = COLLAPSING[settings.geometry]
    exact_times, exact_radii, velocities = exact_history(layout.bubble, 0.5)
    moment, least = lowest(exact_times, exact_radii)

    def errors(run: Run) -> list[float]:
        times, radii, first = radii_of(run, settings)
        found = lowest(times, radii)
        excess = speed(run.snapshot(1)).max() / -np.interp(times[1], exact_times, velocities) - 1
        return [abs(found[1] - least) * first * layout.cells, abs(found[0] / moment - 1), float(excess)]

    # The rebound is the more sudden, the smaller the bubble gets.
    samples = 65 if settings.dimensions == 1 else 9
    return lay_out(layout, moment * np.append(0.5, np.linspace(0.92, 1.08, samples)), errors, settings, rng)


PROBLEMS = [
    Problem(
        "ringing_bubble", RINGING_MEASURES, set_up_ringing, tuple(RINGING), SIDES, 2,
        partial(affordable, 1), needs_relaxation=True
    ),
    Problem(
        "collapsing_bubble", COLLAPSING_MEASURES, set_up_collapsing, tuple(COLLAPSING), SIDES, 2,
        partial(affordable, 2), needs_relaxation=True
    ),
]

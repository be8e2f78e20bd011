"""Seeded two-material Riemann problems, from 3 kPa to 37 GPa, each judged against `abut riemann`."""
import math
import random
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abut import Run
from abut.run import parse_table
from launcher import PROGRAM, attempt, try_case, write_case
from substances import CONDENSED, GASES, SUBSTANCES, Substance

NAMES = ("air", "helium", "water", "copper", "nitromethane", "lx17", "tnt_products")
FURTHER_NAMES = ("aluminium", "murnaghan_water", "noble_abel_water", "noble_abel_gas", "van_der_waals_gas")
AMBIENT = 1e5


@dataclass(frozen=True)
class Side:
    substance: Substance
    density: float
    pressure: float
    velocity: float = 0

    def region(self) -> dict[str, Any]:
        state = {"density": self.density, "pressure": self.pressure, "velocity": [self.velocity]}
        return {"material": self.substance.name, **state}

    def __str__(self) -> str:
        return f"{self.substance.name} at {self.pressure:.3g} Pa and {self.velocity:.3g} m/s"


Problem = tuple[Side, Side]


def log_uniform(rng: random.Random, least: float, most: float) -> float:
    return math.exp(rng.uniform(math.log(least), math.log(most)))


def draw_side(rng: random.Random, name: str, highest: float = 20e9) -> Side:
    """`highest` is the most pressure that a condensed material gets."""
    substance = SUBSTANCES[name]
    if name not in GASES + CONDENSED:
        density = log_uniform(rng, 100, 2400)
        return Side(substance, density, substance.isentrope_pressure(density))
    limits = (3e3, 1e9) if name in GASES else (AMBIENT, highest)
    pressure = AMBIENT if rng.random() < 0.5 else log_uniform(rng, *limits)
    return Side(substance, substance.isentrope_density(pressure), pressure)


def draw_problem(rng: random.Random, names: list[str], parting: bool, highest: float = 20e9) -> Problem:
    """Half of the problems drift, and two in five close; with `parting`, all are drawn apart instead."""
    left, right = (draw_side(rng, name, highest) for name in names)
    drift = rng.choice((-1, 1)) * log_uniform(rng, 1, 2000) * (rng.random() < 0.5)
    closing = log_uniform(rng, 1, 2000) * (-1 if parting else rng.random() < 0.4)
    return replace(left, velocity=drift + closing / 2), replace(right, velocity=drift - closing / 2)


def draw(count: int, seed: int, parting: bool = False) -> list[Problem]:
    rng = random.Random(seed)
    return [draw_problem(rng, rng.sample(NAMES, 2), parting) for _ in range(count)]


def draw_further(count: int, seed: int, parting: bool = False) -> list[Problem]:
    """A second set, in which one side or both are among FURTHER_NAMES."""
    rng = random.Random(seed)
    problems: list[Problem] = []
    while len(problems) < count:
        names = rng.sample(NAMES + FURTHER_NAMES, 2)
        if set(names) & set(FURTHER_NAMES):
            problems.append(draw_problem(rng, names, parting))
    return problems


def case_of(problem: Problem, cells: int, end: float, interface: float = 0.5) -> dict[str, Any]:
    left, right = problem
    return {
        "mesh": {"upper": [1], "cells": [cells]},
        "materials": {side.substance.name: side.substance.definition for side in problem},
        "regions": [right.region(), {**left.region(), "box": {"lower": [0], "upper": [interface]}}],
        "time": {"end": end},
    }


class NoExactSolution(SystemExit):
    """`abut riemann` refused the problem. That ends a study which does not catch it."""


@dataclass
class Exact:
    end: float  # when the fastest wave has crossed 0.4 of the tube
    star_velocities: list[float]
    star_pressure: float
    table: dict[str, NDArray[Any]]


def solve_exactly(problem: Problem, cells: int, folder: Path, interface: float = 0.5) -> Exact:
    """The solution is self-similar, so a first call for the wave speeds gives the end time."""
    case = write_case(folder / "exact.yaml", case_of(problem, cells, 1, interface))
    lines = attempt(PROGRAM, "riemann", case, "-points", 1).stderr.splitlines()
    facts = dict(line.split(": ", 1) for line in lines if not line.startswith("abut"))
    if "star pressure" not in facts:
        raise NoExactSolution("\n".join([f"no exact solution for {problem[0]}, {problem[1]}", *lines]))
    end = 0.4 / max(abs(float(value)) for name, value in facts.items() if name.endswith("speed"))
    stars = facts["vacuum"].split()[-3::2] if "vacuum" in facts else [facts["star velocity"]]
    table = parse_table(attempt(PROGRAM, "riemann", case, "-at", end).stdout)
    return Exact(end, [float(star) for star in stars], float(facts["star pressure"]), table)


@dataclass
class Verdict:
    """Each error is in units of its limit."""

    failed: bool
    overshoot: float = 0
    velocity_error: float = 0
    pressure_error: float = 0

    @property
    def worst(self) -> float:
        return math.inf if self.failed else max(self.overshoot, self.velocity_error, self.pressure_error)

    @property
    def wrong(self) -> bool:
        return not self.worst <= 1


def judge(problem: Problem, exact: Exact, velocity: NDArray[Any], pressure: NDArray[Any]) -> Verdict:
    speeds = [side.velocity for side in problem] + exact.star_velocities
    pressures = [side.pressure for side in problem] + [exact.star_pressure]
    impedance = (exact.table["density"] * exact.table["sound_speed"])[[0, -1]].max()
    du = max(max(speeds) - min(speeds), 1e-3)
    dp = max(max(pressures) - min(pressures), 0.05 * du * impedance)
    return Verdict(
        False,
        max(velocity.max() - max(speeds), min(speeds) - velocity.min()) / (0.25 * du),
        np.abs(velocity - exact.table["velocity_x"]).mean() / (0.08 * du),
        np.abs(pressure - exact.table["pressure"]).mean() / (0.05 * dp),
    )


def run_problem(problem: Problem, cells: int, folder: Path, *options: object) -> Verdict:
    return run_beside(solve_exactly(problem, cells, folder), problem, folder, *options)


def run_beside(exact: Exact, problem: Problem, folder: Path, *options: object) -> Verdict:
    directory = try_case(case_of(problem, len(exact.table["x"]), exact.end), folder, *options)
    if directory is None:
        return Verdict(True)
    last = Run(directory).snapshot()
    return judge(problem, exact, last["velocity_x"].ravel(), last["pressure"].ravel())

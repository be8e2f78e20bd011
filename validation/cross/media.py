"""Uniform fluids and mixtures, all of stiffened gases, with their sound speeds and shocks."""
import math
from dataclasses import dataclass, replace
from typing import Any

from .problem import Keys


@dataclass(frozen=True)
class Phase:
    name: str
    gamma: float
    p_inf: float
    cv: float
    density: float
    fraction: float = 1

    @property
    def definition(self) -> Keys:
        kind = {"type": "stiffened_gas", "p_inf": self.p_inf} if self.p_inf else {"type": "ideal_gas"}
        return {"eos": {**kind, "gamma": self.gamma, "cv": self.cv}}

    def modulus(self, pressure: float) -> float:
        return self.gamma * (pressure + self.p_inf)

    def compression(self, before: float, after: float) -> float:
        """The ratio of the densities across a shock between these pressures."""
        ratio = (after + self.p_inf) / (before + self.p_inf)
        return ((self.gamma + 1) * ratio + self.gamma - 1) / ((self.gamma - 1) * ratio + self.gamma + 1)


@dataclass(frozen=True)
class Medium:
    phases: tuple[Phase, ...]
    pressure: float

    @property
    def density(self) -> float:
        return sum(phase.fraction * phase.density for phase in self.phases)

    @property
    def sound_speed(self) -> float:
        """Wood's, at which the phases keep one pressure."""
        compliance = sum(phase.fraction / phase.modulus(self.pressure) for phase in self.phases)
        return 1 / math.sqrt(compliance * self.density)

    @property
    def frozen_speed(self) -> float:
        """That at which the phases are strained alike, which sets a scheme's step and its damping."""
        return math.sqrt(sum(p.fraction * p.modulus(self.pressure) for p in self.phases) / self.density)

    @property
    def materials(self) -> Keys:
        return {phase.name: phase.definition for phase in self.phases}

    def state(self, **keys: Any) -> Keys:
        """A region or an inflow, with these keys over its own."""
        shares = {phase.name: {"fraction": phase.fraction, "density": phase.density} for phase in self.phases}
        pure = {"material": self.phases[0].name, "density": self.density}
        return {**({"mixture": shares} if len(shares) > 1 else pure), "pressure": self.pressure, **keys}

    def shocked(self, pressure: float) -> tuple["Medium", float, float]:
        """The state behind a shock, its velocity, and the shock's. Each phase follows its own Hugoniot."""
        ratios = [phase.compression(self.pressure, pressure) for phase in self.phases]
        volume = sum(phase.fraction / ratio for phase, ratio in zip(self.phases, ratios))
        phases = tuple(
            replace(phase, density=phase.density * ratio, fraction=phase.fraction / ratio / volume)
            for phase, ratio in zip(self.phases, ratios)
        )
        speed = math.sqrt((pressure - self.pressure) / (self.density * (1 - volume)))
        return Medium(phases, pressure), speed * (1 - volume), speed


AIR = Phase("air", 1.4, 0, 718, 1.2)
WATER = Phase("water", 4.4, 6e8, 590, 1000)

MEDIA = {
    "gas": Medium((AIR,), 1e5),
    "liquid": Medium((WATER,), 1e7),
    # At 100 bar its frozen speed is 4 times Wood's. At 1 bar it would take ten times the steps.
    "foam": Medium((replace(WATER, fraction=0.9), replace(AIR, density=120, fraction=0.1)), 1e7),
    "gas_mixture": Medium(
        (Phase("heavy", 1.1, 0, 600, 6, 0.5), Phase("helium", 5 / 3, 0, 3118, 0.16, 0.5)), 1e5
    ),
}

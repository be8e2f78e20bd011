"""The materials of the sweeps, each inert, with an isentrope written here from its published constants."""
import math
from dataclasses import dataclass
from typing import Any, Callable


@dataclass(frozen=True)
class Substance:
    name: str
    definition: dict[str, Any]
    gruneisen: float
    reference: Callable[[float], float]  # the pressure of the reference curve, which is an isentrope
    density: float  # this and the next are a state on the substance's own isentrope
    pressure: float = 1e5

    def isentrope_pressure(self, density: float) -> float:
        thermal = self.pressure - self.reference(self.density)
        return self.reference(density) + thermal * math.pow(density / self.density, 1 + self.gruneisen)

    def sound_speed(self, density: float) -> float:
        rise = self.isentrope_pressure(1.001 * density) - self.isentrope_pressure(density)
        return math.sqrt(rise / (0.001 * density))

    def isentrope_density(self, pressure: float) -> float:
        """For a gas, or for compression."""
        if pressure == self.pressure:
            return self.density
        low, high = (1e-6, 1.0) if pressure < self.pressure else (1.0, 2.0)
        while self.isentrope_pressure(high * self.density) < pressure:
            high *= 2
        for _ in range(80):
            middle = (low + high) / 2
            below = self.isentrope_pressure(middle * self.density) < pressure
            low, high = (middle, high) if below else (low, middle)
        return low * self.density


def stiffened(name: str, gamma: float, p_inf: float, cv: float, density: float) -> Substance:
    kind = {"type": "stiffened_gas", "p_inf": p_inf} if p_inf else {"type": "ideal_gas"}
    return Substance(name, {"eos": {**kind, "gamma": gamma, "cv": cv}}, gamma - 1, lambda _: -p_inf, density)


def from_library(
    name: str, gruneisen: float, reference: Callable[[float], float], density: float, pressure: float = 1e5
) -> Substance:
    return Substance(name, {"use": name, "rate": "none"}, gruneisen, reference, density, pressure)


def cochran_chan(a: float, b: float, e1: float, e2: float, rho0: float) -> Callable[[float], float]:
    return lambda rho: a * math.pow(rho / rho0, e1) - b * math.pow(rho / rho0, e2)


def jwl(a: float, b: float, r1: float, r2: float, rho0: float) -> Callable[[float], float]:
    return lambda rho: a * math.exp(-r1 * rho0 / rho) + b * math.exp(-r2 * rho0 / rho)


SUBSTANCES = {
    substance.name: substance
    for substance in (
        stiffened("air", 1.4, 0, 718, 1.2),
        stiffened("helium", 5 / 3, 0, 3116, 0.166),
        stiffened("water", 4.4, 6e8, 590, 1000),
        from_library("copper", 2, cochran_chan(145.67e9, 147.75e9, 2.99, 1.99, 8900), 8900),
        from_library("nitromethane", 1.19, cochran_chan(0.8192e9, 1.508e9, 4.53, 1.421, 1134), 1134),
        from_library("lx17", 0.8938, jwl(778.1e11, -0.5031e10, 11.3, 1.13, 1905), 1905),
        from_library("petn", 0.5675, jwl(202.8e11, -0.3752e10, 10, 1, 1778), 1778),
        from_library("uf_tatb", 0.8938, jwl(632.07e11, -0.4472e10, 11.3, 1.13, 1800), 1800),
        # The state of the copper tube.
        from_library("tnt_products", 0.25, jwl(854.5e9, 20.5e9, 4.6, 1.35, 1840), 2485.37, 37e9),
    )
}
GASES = ("air", "helium")
CONDENSED = ("water", "copper", "nitromethane", "lx17", "petn", "uf_tatb")

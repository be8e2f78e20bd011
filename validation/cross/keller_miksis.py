"""The radius of a gas bubble in a slightly compressible liquid, by Keller and Miksis's equation."""
import math
from dataclasses import dataclass

import numpy as np

from .ode import integrate
from .problem import Floats


@dataclass(frozen=True)
class Bubble:
    """It starts with the radius 1, in a liquid that is at rest and has one pressure throughout."""

    gas_pressure: float
    gamma: float
    pressure: float  # this and the next two are the liquid's
    density: float
    sound_speed: float

    @property
    def period(self) -> float:
        """Minnaert's, of small swings."""
        return 2 * math.pi * math.sqrt(self.density / (3 * self.gamma * self.pressure))

    def history(self, end: float, steps: int = 4000) -> tuple[Floats, Floats, Floats]:
        """Times, radii and the wall's velocities."""
        def rate(state: Floats) -> Floats:
            radius, velocity = state
            mach = velocity / self.sound_speed
            gas = self.gas_pressure * radius ** (-3 * self.gamma)
            drive = ((1 + mach) * (gas - self.pressure) - 3 * self.gamma * gas * mach) / self.density
            return np.array([velocity, (drive - (1.5 - mach / 2) * velocity**2) / ((1 - mach) * radius)])

        # The jump in pressure sets the wall moving at once, as it would a plane one.
        kick = (self.gas_pressure - self.pressure) / (self.density * self.sound_speed)
        radii, velocities = integrate(rate, [1, kick], end, steps).T
        return np.linspace(0, end, steps + 1), radii, velocities


def lowest(times: Floats, values: Floats) -> tuple[float, float]:
    """The time and the value of the minimum, from a parabola through the least sample and its neighbours."""
    k = int(values.argmin())
    if k in (0, len(values) - 1):
        return float(times[k]), float(values[k])
    a, b, c = np.polyfit(times[k - 1:k + 2] - times[k], values[k - 1:k + 2], 2)
    return float(times[k] - b / (2 * a)), float(c - b * b / (4 * a))


def ringing(times: Floats, radii: Floats) -> tuple[float, float]:
    """The period of a bubble that first swells, and the share of its amplitude that it keeps in one."""
    largest = -lowest(times, -radii)[1]
    later = times > times[-1] / 2
    period, least = lowest(times[later], radii[later])
    return period, float((largest - least) / (largest - radii[0])) ** 2

"""Integrates the references' differential equations."""
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

State = NDArray[Any]


def integrate(rate: Callable[[State], State], start: ArrayLike, end: float, steps: int) -> State:
    """The states at steps + 1 even times from 0 to the end, by the classical Runge-Kutta method."""
    dt = end / steps
    states = [np.asarray(start)]
    for _ in range(steps):
        state = states[-1]
        k1 = rate(state)
        k2 = rate(state + dt / 2 * k1)
        k3 = rate(state + dt / 2 * k2)
        k4 = rate(state + dt * k3)
        states.append(state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return np.array(states)

"""Linear sound that starts from rest, in a slab, a cylinder or a sphere, as a sum of standing waves."""
from functools import lru_cache

import numpy as np

from .problem import Floats

MODES_PER_LENGTH = 14


def standing_wave(power: int, x: Floats) -> Floats:
    """cos x, J0(x) or sin x / x, where areas grow as the radius to the power 0, 1 or 2."""
    if power == 1:
        angles = (np.arange(64) + 0.5) * np.pi / 128
        return np.asarray(np.cos(np.multiply.outer(x, np.sin(angles))).mean(axis=-1))
    return np.cos(x) if power == 0 else np.sinc(x / np.pi)


def wave_numbers(power: int, count: int) -> Floats:
    """Those of the first standing waves within a wall at the radius 1, from 0 on."""
    roots = (np.arange(1, count) + power / 4) * np.pi
    for _ in range(8):
        below, middle, above = (standing_wave(power, roots + shift) for shift in (-1e-4, 0, 1e-4))
        roots -= 0.5e-4 * (above - below) / (above - 2 * middle + below)
    return np.append(0.0, roots)


@lru_cache
def pulse(power: int, width: float, wall: int, time: float) -> tuple[Floats, Floats]:
    """Radii, and the pressures there of a pulse that was exp(-r^2 / 2 width^2). The sound speed is 1."""
    r = np.linspace(0, wall, 500 * wall + 1)
    weights = r**power * np.where((r > 0) & (r < wall), 1, 0.5)
    start = np.exp(-0.5 * (r / width) ** 2)
    pressure = np.zeros_like(r)
    for k in wave_numbers(power, MODES_PER_LENGTH * wall) / wall:
        wave = standing_wave(power, k * r)
        pressure += (start * wave) @ weights / (wave**2 @ weights) * np.cos(k * time) * wave
    return r, pressure

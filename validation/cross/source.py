"""Air flows steadily from a source and out through an open side. It must outlast a pulse and stay steady."""
import random
from pathlib import Path

import numpy as np

from abut import Run

from .frame import Frame
from .media import AIR, MEDIA
from .problem import Floats, Keys, Measure, Problem, Setup, formula
from .settings import DIMENSIONS, Settings
from .sums import mean

GAS = MEDIA["gas"]  # at rest, far away
CELLS = 96
INNER, OUTER = 1, 4
CROSSINGS = {1: 100, 2: 20, 3: 5}  # of the domain by sound, by the number of dimensions
POWERS = {"cylindrical": 1, "axisymmetric": 1, "spherical": 2}
# The mass flux at the outer side, over the density and the sound speed at rest.
PLANE_FLUX, RADIAL_FLUX = 0.36, 0.01

MEASURES = (
    # A side that knows only the state along it may err by the wave that would stop a radial flow there:
    # gamma times the Mach number, or 1.4%.
    Measure("mean error in p", 0.02),
    # Twice (dx / r)^2 at the source, on the coarsest mesh.
    Measure("unevenness of the mass flow", 0.03),
)


def density_ratio(flux: Floats) -> Floats:
    """To the gas at rest, on the subsonic branch of Bernoulli's equation. The flux is scaled as above."""
    ratio = np.ones_like(flux)
    for _ in range(60):
        ratio = (1 - (AIR.gamma - 1) / 2 * (flux / ratio) ** 2) ** (1 / (AIR.gamma - 1))
    return ratio


def set_up(settings: Settings, rng: random.Random, folder: Path) -> Setup:
    power = POWERS.get(settings.geometry, 0)
    axes = (1, 0) if settings.geometry == "axisymmetric" else None
    frame = Frame(settings, rng, [INNER], [OUTER], [CELLS], axes)
    strength = RADIAL_FLUX * OUTER**power if power else PLANE_FLUX
    r = frame.names[0]
    flux, ratio = f"({strength} / {r}^{power})", "1"
    for _ in range(8):
        ratio = f"(1 - {(AIR.gamma - 1) / 2} * ({flux} / {ratio})^2)^{1 / (AIR.gamma - 1)}"

    def state(compression: str) -> Keys:
        return GAS.state(
            density=formula(f"{GAS.density} * {ratio} * {compression}"),
            pressure=formula(f"{GAS.pressure} * ({ratio} * {compression})^{AIR.gamma}"),
            velocity=frame.vector(formula(f"{GAS.sound_speed} * {flux} / {ratio}")),
        )

    def errors(run: Run) -> list[float]:
        last = run.snapshot()
        area = frame.centres(last) ** power
        exact = GAS.pressure * density_ratio(strength / area) ** AIR.gamma
        flow = last["density"] * last[frame.velocity()] * area
        unevenness = mean(last, np.abs(flow / mean(last, flow) - 1))
        return [mean(last, np.abs(last["pressure"] / exact - 1)), unevenness]

    steady = {"inflow": state("1")}
    case = {
        **frame.keys((steady, steady if settings.side == "inflow" else settings.side)),
        "materials": GAS.materials,
        "regions": [state(f"(1 + 0.02 * exp(-(({r} - 2.5) / 0.4)^2))")],
        "time": {"end": CROSSINGS[settings.dimensions] * (OUTER - INNER) / GAS.sound_speed},
    }
    parts = [(0, frame.slab(start + 0.2 * rng.random(), start + 0.8)) for start in (1.2, 2.2, 3.2)]
    return Setup(case, parts, errors)


# A transmissive side holds no pressure, so no steady answer belongs to it.
PROBLEMS = [Problem("source", MEASURES, set_up, tuple(DIMENSIONS), ("non_reflecting", "inflow"), 1)]

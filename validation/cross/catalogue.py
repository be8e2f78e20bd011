"""All the problems, and the settings under which each is run."""
import random

from . import bubble, detonation, drop, riemann, shear, sound, source, vortex, weak_shock
from .covering import cover
from .settings import Settings
from .trial import Trial

PROBLEMS = {
    problem.name: problem
    for module in (riemann, sound, weak_shock, vortex, drop, bubble, source, shear, detonation)
    for problem in module.PROBLEMS
}
SWEEP = riemann.SWEEP
SWEEP_COUNT = 1000


def cost(settings: Settings) -> float:
    """Steers the covering away from more refined 3D runs than it needs, above all with short steps."""
    return 1 + (settings.dimensions == 3) * settings.levels * 0.2 / settings.cfl


def trials_of(name: str) -> list[Trial]:
    if name == SWEEP.name:
        problem, rows = SWEEP, random.Random(name).choices(SWEEP.all_settings(), k=SWEEP_COUNT)
    else:
        problem, rows = PROBLEMS[name], cover(PROBLEMS[name].all_settings(), cost, name)
    return [Trial(problem, number, settings) for number, settings in enumerate(rows)]

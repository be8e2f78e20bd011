"""The gallery's pictures of the cases whose exact answers `abut plot` does not know."""
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context

from abut import Run, Snapshot
from abut.cells import Floats
from abut.plot.style import PAGE_WIDTH, SETTINGS, Curve, Panel, Unit, curve_page
from cross.keller_miksis import Bubble
from cross.ode import integrate
from mixed_cells import bubble_radius


def sedov_profiles(gamma: float) -> tuple[Floats, Floats, Floats]:
    """Radius, density and pressure of a spherical blast in gas of unit density, when its shock is at r = 1.

    With u = D f(r), rho = g(r) and p = D^2 h(r), where D = 2/5, Euler's equations are three ordinary ones.
    """
    def rate(state: Floats) -> Floats:
        r, f, g, h = state
        matrix = [[g, f - r, 0], [f - r, 0, 1 / g], [0, -gamma * (f - r) / g, (f - r) / h]]
        return -np.array([1, *np.linalg.solve(matrix, [-2 * f * g / r, 1.5 * f, 3])])

    behind = [1, 2 / (gamma + 1), (gamma + 1) / (gamma - 1), 2 / (gamma + 1)]
    radius, _, density, pressure = integrate(rate, behind, 0.6, 2000).T
    # The core is nearly empty, and has one pressure.
    return (np.r_[1.2, 1, radius, 0], np.r_[1, 1, density, 0],
            0.4**2 * np.r_[0, 0, pressure, pressure[-1]])


def sedov(run: Run) -> Any:
    snapshot = run.snapshot()
    x = np.sort(snapshot.centres(0).ravel())
    radius, *exact = sedov_profiles(1.4)
    panels = [
        Panel(name, "", [Curve("abut", x, snapshot.at(name, x)), Curve("exact", radius, values, exact=True)])
        for name, values in zip(("density", "pressure"), exact)
    ]
    return curve_page("sedov_1d:  t = 1", panels, "r", Unit(), dots=True)


def rayleigh(run: Run) -> Any:
    snapshots = [Snapshot(path) for path in run.snapshot_paths]
    times = np.array([snapshot.time for snapshot in snapshots])
    radii = np.array([bubble_radius(snapshot) for snapshot in snapshots])
    # That bubble's radius is 1 m, so its times are a thousand times as long.
    later, larger, _ = Bubble(1e5, 1.4, 1e7, 1000, 1638).history(1e3 * times[-1], 20000)
    exact = Curve("Keller and Miksis", 1e-3 * later, 1e-3 * larger, exact=True)
    panel = Panel("radius", "m", [Curve("abut", times, radii), exact])
    return curve_page("rayleigh_collapse", [panel], "time", Unit("µs", 1e-6), dots=True)


PAGES = {"sedov_1d": sedov, "rayleigh_collapse": rayleigh}


def draw_with_exact_answer(name: str, directory: Path, picture: Path, width: int) -> None:
    picture.parent.mkdir(parents=True, exist_ok=True)
    with rc_context(SETTINGS):
        PAGES[name](Run(directory)).savefig(picture, dpi=width / PAGE_WIDTH)

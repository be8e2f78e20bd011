"""The history and the probes, against time."""
import sys
from typing import Any, Iterator

import numpy as np

from ..cells import Floats
from ..materials import Fractions, material_names
from .quantities import look_of, title_of
from .style import Curve, Panel, curve_page, unit_for

PROBES_A_PAGE = 6
MOST_PAGES = 10
MOST_OWN_COLUMNS = 24
PROBED = ("pressure", "density", "velocity_x", "velocity_y", "velocity_z", "temperature", "reactant_fraction",
          "mach_number", "peak_pressure")


def history_page(history: dict[str, Floats], title: str) -> Any:
    time = history["time"]

    columns = list(history)
    materials = [name[len("mass_"):] for name in columns[3:columns.index("momentum_x")]]

    def family(prefix: str) -> list[Curve]:
        """In the order of a snapshot's materials, so that each has the colour that it has along a line."""
        return [Curve(each, time, history[prefix + each]) for each in sorted(materials)
                if prefix + each in history]

    # On the scale of the whole, since a material or a signed energy may start at nothing.
    masses = family("mass_")
    whole = sum(float(curve.y[0]) for curve in masses)
    energy = history["energy"]
    panels = [
        Panel("highest pressure", "Pa", [Curve("", time, history["max_pressure"])]),
        # A material that fills no cell is recorded at 0 K.
        Panel("highest temperature", "K", [Curve(curve.name, time, np.where(curve.y > 0, curve.y, np.nan))
                                           for curve in family("max_temperature_")]),
        Panel("change in mass / whole mass", "",
              [Curve(curve.name, time, (curve.y - curve.y[0]) / whole) for curve in masses]),
        Panel("relative change in energy", "",
              [Curve("", time, (energy - energy[0]) / (np.abs(energy).max() or 1))]),
        Panel("time step", "s", [Curve("", time[1:], history["dt"][1:])]),
    ]
    burning = family("min_reactant_fraction_")
    if any((curve.y < 1 - 1e-6).any() for curve in burning):
        panels.insert(2, Panel("least reactant fraction", "", burning))
    if len(materials) > 1:
        panels.append(Panel("volume / its largest", "", [
            Curve(curve.name, time, curve.y / (np.nanmax(curve.y) or 1)) for curve in family("volume_")]))
    totals = ("mass_", "max_temperature_", "min_reactant_fraction_", "volume_")
    known = {"step", "time", "dt", "momentum_x", "momentum_y", "momentum_z", "energy", "max_pressure",
             *(prefix + each for prefix in totals for each in materials)}
    # The forces, and the case's own integrals, maxima and minima, whose units are not known here.
    own = [name for name in columns if name not in known]
    if len(own) > MOST_OWN_COLUMNS:
        print(f"abut: drawing the first {MOST_OWN_COLUMNS} of {len(own)} measures", file=sys.stderr)
    panels += [Panel(name, "", [Curve("", time, history[name])]) for name in own[:MOST_OWN_COLUMNS]]
    return curve_page(title, [panel for panel in panels if panel.curves], "time", unit_for("s", time[-1]))


def _probe_values(probe: dict[str, Floats], kind: str) -> Floats:
    """A field of the mixture, or else of whichever material is at the probe."""
    if kind in probe:
        return probe[kind]
    materials = material_names(probe)
    parts = {each: probe[f"{kind}_{each}"] for each in materials if f"{kind}_{each}" in probe}
    values = Fractions(materials, probe, probe.__getitem__).of_largest(parts)
    return np.broadcast_to(values, probe["time"].shape)


def probe_pages(probes: dict[str, dict[str, Floats]], title: str) -> Iterator[Any]:
    names = list(probes)[:PROBES_A_PAGE * MOST_PAGES]
    for first in range(0, len(names), PROBES_A_PAGE):
        page = {name: probes[name] for name in names[first:first + PROBES_A_PAGE]}
        panels = []
        for kind in PROBED:
            curves = [Curve(name, probe["time"], _probe_values(probe, kind)) for name, probe in page.items()]
            values = np.concatenate([curve.y for curve in curves])
            if (values < (1 - 1e-6 if kind == "reactant_fraction" else np.inf)).any():
                panels.append(Panel(title_of(kind), look_of(kind).symbol, curves))
        # output.probe_fields may have left out all of those.
        panels = panels or [
            Panel(title_of(field), look_of(field).symbol,
                  [Curve(name, probe["time"], probe[field]) for name, probe in page.items()])
            for field in list(probes[names[0]])[2:]]
        yield curve_page(title, panels, "time", unit_for("s", probes[names[0]]["time"][-1]))

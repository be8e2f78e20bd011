"""Hot spots and ignition times under each treatment of mixed cells, a collapsing bubble, and spheres."""
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np
from matplotlib.figure import Figure as Canvas

from abut import Run, Snapshot
from figures import at_time, scaled
from launcher import CASES, ROOT, SCHEMES, Runner, table


@dataclass(frozen=True)
class HotSpotCase:
    levels: int
    moment: float  # at which the hot spot is taken
    end: float


HOT_SPOT_CASES = {
    "bead_inert": HotSpotCase(3, 29e-9, 33e-9),
    "bead_prompt": HotSpotCase(3, 29e-9, 29.5e-9),
    "cavity": HotSpotCase(2, 45e-9, 47e-9),
}


def ignition(run: Run) -> Optional[float]:
    return scaled(run.summary["ignition_time"]["liquid"], 1e9)


def hot_spot(snapshot: Snapshot) -> list[object]:
    """Of the cells with over 99% liquid: the highest temperature, its place, and how far the rest is."""
    fraction = snapshot["volume_fraction_liquid"].ravel()
    temperature = np.where(fraction > 0.99, snapshot["temperature_liquid"].ravel(), 0)
    hottest = int(temperature.argmax())
    x, y = (snapshot.centres(axis).ravel() for axis in range(2))
    other = fraction < 0.5
    distance = np.hypot(x[other] - x[hottest], y[other] - y[hottest]).min() if other.any() else np.nan
    place = f"{1e6 * x[hottest]:.0f}, {1e6 * y[hottest]:.0f}"
    return [round(temperature[hottest]), place, round(1e6 * distance, 1)]


def burnt_mass(snapshot: Snapshot) -> float:
    """Of the liquid, per unit depth."""
    mass = snapshot["volume_fraction_liquid"] * snapshot["density_liquid"] * snapshot.volumes()
    return float((mass * (1 - snapshot["reactant_fraction_liquid"])).sum())


def report_hot_spots(runner: Runner) -> str:
    tables = []
    for name, case in HOT_SPOT_CASES.items():
        rows = []
        for scheme in ("relaxed", "relaxed and sharpened"):
            for levels in range(case.levels - 2, case.levels + 1):
                options = ("-amr_levels", levels, "-time_end", case.end, "-output_times", case.moment)
                run = Run(
                    runner.run(
                        CASES / f"{name}.yaml", f"{scheme}/{name}_{levels}", *SCHEMES[scheme], *options
                    )
                )
                snapshot = at_time(run, case.moment)
                rows.append([scheme, levels, ignition(run), *hot_spot(snapshot), 1e6 * burnt_mass(snapshot)])
        hottest = f"hottest at {1e9 * case.moment:.0f} ns, K"
        tables.append(
            table(
                [
                    name,
                    "levels",
                    "ignition, ns",
                    hottest,
                    "at x, y in µm",
                    "µm from the interface",
                    "burnt by then, mg/m",
                ],
                rows,
            )
        )
    return "\n".join(tables)


def bubble_radius(snapshot: Snapshot, share: float = 1) -> float:
    """Of a sphere with the air's volume, of which the mesh holds that share."""
    volume = (snapshot["volume_fraction_air"] * snapshot.volumes()).sum() / share
    return float(np.cbrt(volume * 3 / (4 * np.pi)))


def least_radius(run: Run, share: float = 1) -> tuple[float, float]:
    """The least radius in any snapshot, and its time."""
    return min((bubble_radius(each, share), each.time) for each in map(Snapshot, run.snapshot_paths))


def report_collapse(runner: Runner) -> str:
    rows: list[list[object]] = [["Keller and Miksis", "", "", 0.101, 9.06]]
    meshes = [
        ("spherical", CASES / "rayleigh_collapse.yaml", 4, 256, 1.0),
        ("axisymmetric", ROOT / "tests" / "cases" / "bubble_collapse.yaml", 6, 128, 0.5),
    ]
    for scheme in ("relaxed", "relaxed and sharpened"):
        for geometry, case, levels, cells, share in meshes:
            directory = runner.run(
                case, f"{scheme}/collapse_{geometry}", *SCHEMES[scheme], "-amr_levels", levels
            )
            radius, time = least_radius(Run(directory), share)
            rows.append([scheme, geometry, cells, 1e3 * radius, 1e6 * time])
    return table(["bubble collapse", "geometry", "cells a radius", "least radius, mm", "at, µs"], rows)


# The quarter sphere's case, with its last axis taken away.
AS_A_RING = {
    "mesh_geometry": "axisymmetric",
    "mesh_cells": "120,48",
    "amr_levels": 1,
    "amr_patch_size": 12,
}


def draw_sphere_beside_ring(sphere: Snapshot, ring: Snapshot, path: Path) -> None:
    """The 3D run is cut at 45 degrees to its mesh."""
    canvas = Canvas(figsize=(11, 4.2), layout="constrained")
    x, r = np.meshgrid(np.linspace(0.05e-3, 0.4e-3, 700), np.linspace(0, 0.13e-3, 260))
    fields = (
        ("pressure", 1e-9, "pressure (GPa)", "viridis"),
        ("temperature_liquid", 1, "liquid (K)", "inferno"),
    )
    for axes, (field, scale, label, colours) in zip(canvas.subplots(1, 2), fields):
        masked = field != "pressure"
        halves = [
            ring.at(ring.masked(field) if masked else field, x, r)[::-1],
            sphere.at(sphere.masked(field) if masked else field, x, r / 2**0.5, r / 2**0.5),
        ]
        image = axes.imshow(
            scale * np.vstack(halves), origin="lower", extent=(50, 400, -130, 130), cmap=colours
        )
        axes.set(xlabel="x (µm)", ylabel="axisymmetric    r (µm)    3D", title=f"{1e9 * ring.time:.0f} ns")
        canvas.colorbar(image, label=label, shrink=0.8)
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas.savefig(path, dpi=100)


def report_spheres(runner: Runner) -> str:
    rows = []
    options = [word for key, value in AS_A_RING.items() for word in (f"-{key}", value)]
    for name, moment in (("cavity", 55e-9), ("bead_prompt", 29e-9)):
        sphere = Run(runner.run(CASES / f"{name}_3d.yaml", f"spheres/{name}_3d"))
        ring = Run(runner.run(CASES / f"{name}.yaml", f"spheres/{name}", *options))
        for geometry, run in (("3D", sphere), ("axisymmetric", ring)):
            history = run.history
            hottest = np.interp(moment, history["time"], history["max_temperature_liquid"])
            rows.append(
                [
                    name,
                    geometry,
                    ignition(run),
                    f"{hottest:.0f} at {1e9 * moment:.0f} ns",
                    history["max_pressure"].max() / 1e9,
                    round(run.summary["seconds"]["total"]),
                ]
            )
        draw_sphere_beside_ring(
            at_time(sphere, moment), at_time(ring, moment), runner.output / "pictures" / f"{name}_3d.png"
        )
    return table(
        ["sphere", "mesh", "ignition, ns", "hottest liquid, K", "highest pressure, GPa", "wall time, s"], rows
    )

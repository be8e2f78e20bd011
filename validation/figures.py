"""What is measured in each validation case, and the published figure beside it."""
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import numpy as np

from abut import Run, Snapshot
from abut.run import parse_table
from launcher import CASES, PROGRAM, output_of

D_CJ = 7679.9473


@dataclass
class Figure:
    name: str
    value: Optional[float]
    published: str = ""


def at_time(run: Run, time: float) -> Snapshot:
    return min(map(Snapshot, run.snapshot_paths), key=lambda snapshot: abs(snapshot.time - time))


def farthest(snapshot: Snapshot, field: str, least: float, start: list[float], end: list[float]) -> float:
    """The distance along a line to the last point where the field exceeds `least`."""
    line = snapshot.line(start, end, points=20000, fields=[field])
    return float(np.flatnonzero(line[field] > least)[-1] / 19999 * np.linalg.norm(np.subtract(end, start)))


def copper_tube(run: Run) -> list[Figure]:
    last = run.snapshot()
    exact = parse_table(output_of(PROGRAM, "riemann", CASES / "copper_tube.yaml", "-points", 4096))
    errors = [
        Figure(
            f"relative L1 error of {field}",
            float(np.abs(last.at(field, exact["x"]) - exact[field]).sum() / np.abs(exact[field]).sum()),
        )
        for field in ("density", "velocity_x", "pressure")
    ]
    return [
        Figure("star pressure, GPa", float(last.at("pressure", 0.7)) / 1e9, "27.714 (exact)"),
        Figure("star velocity, m/s", float(last.at("velocity_x", 0.7)), "620.90 (exact)"),
        Figure(
            "shock speed, m/s",
            (farthest(last, "pressure", 13.86e9, [0], [1]) - 0.5) / last.time,
            "5015.1 (exact)",
        ),
        *errors,
    ]


def cavity(run: Run) -> list[Figure]:
    time, temperature = run.history["time"], run.history["max_temperature_liquid"]
    strike = float(time[np.argmax(run.history["max_pressure"] > 15e9)])
    return [
        Figure("the jet strikes (15 GPa is passed), ns", 1e9 * strike),
        Figure(
            "hottest liquid within 3 ns of that, K",
            float(temperature[(time >= strike) & (time < strike + 3e-9)].max()),
        ),
        Figure("hottest liquid at the end, K", float(temperature[-1])),
        Figure("ignition, ns", scaled(run.summary["ignition_time"]["liquid"], 1e9)),
    ]


def scaled(value: Optional[float], factor: float) -> Optional[float]:
    return None if value is None else value * factor


def dead_zone(snapshot: Snapshot) -> float:
    """The section, in mm^2, of what has been set moving beside the well and is still unburnt."""
    moving = np.hypot(snapshot["velocity_x"], snapshot["velocity_y"]) > 20
    beside = (snapshot.centres(0) < 2e-3) & (np.abs(snapshot.centres(1) - 23e-3) < 5e-3)
    dead = moving & beside & (snapshot["reactant_fraction_lx17"] > 0.9) & (snapshot["solid"] == 0)
    return float(1e6 * (dead * snapshot.patch_spacing.prod(axis=1)[:, None, None]).sum())


def puck(fate: str) -> Callable[[Run], list[Figure]]:
    return lambda run: [
        Figure(
            "the front reaches the corner, us",
            scaled(run.summary["arrival_time"]["corner"], 1e6),
            "about 1.6",
        ),
        Figure("dead zone at 2.9 us, mm^2", dead_zone(at_time(run, 2.9e-6))),
        Figure("dead zone at 4.6 us, mm^2", dead_zone(run.snapshot()), fate),
    ]


def rate_stick(run: Run) -> list[Figure]:
    arrival, last = run.summary["arrival_time"], run.snapshot()
    front = {
        r: farthest(last, "pressure", 1e10, [0, r], [0.12, r])
        for r in np.arange(0, 15e-3, 0.25e-3).tolist() + [15.3e-3]
    }
    return [
        Figure(
            "late speed on the axis, D_CJ", 0.012 / (arrival["axis_78"] - arrival["axis_66"]) / D_CJ, "0.987"
        ),
        Figure(
            "PETN's lead over the hindmost LX-17 front, mm",
            1e3 * (front[15.3e-3] - min(front.values())),
            "it leads",
        ),
    ]


def bead(ignition: str, hottest: str, least: str) -> Callable[[Run], list[Figure]]:
    def measure(run: Run) -> list[Figure]:
        history = run.history
        return [
            Figure("ignition, ns", scaled(run.summary["ignition_time"]["liquid"], 1e9), ignition),
            Figure(
                "hottest liquid at 29 ns, K",
                float(np.interp(2.9e-8, history["time"], history["max_temperature_liquid"])),
                hottest,
            ),
            Figure(
                "least reactant fraction at 55 ns", float(history["min_reactant_fraction_liquid"][-1]), least
            ),
        ]

    return measure


def sedov(run: Run) -> list[Figure]:
    last = run.snapshot()
    exact = (2 * run.history["energy"][0] / 0.851072) ** 0.2  # the mesh holds half of the sphere
    radii = [
        farthest(last, "density", 2, [0, 0], [1.2 * np.cos(a), 1.2 * np.sin(a)])
        for a in (0, np.pi / 4, np.pi / 2)
    ]
    return [
        *(
            Figure(f"shock radius over the exact one, {name}", radius / exact, "1")
            for name, radius in zip(("axial", "diagonal", "radial"), radii)
        ),
        Figure("highest density", float(last["density"].max()), "6 (exact)"),
    ]


def noh(run: Run) -> list[Figure]:
    last = run.snapshot()
    behind = np.linspace(0.08, 0.18, 50)
    return [
        Figure("shock radius", farthest(last, "density", 10, [0.06, 0], [0.06, 1]), "0.2 (exact)"),
        Figure("density behind the shock", float(last.at("density", 0.06, behind).mean()), "16 (exact)"),
        Figure("pressure behind the shock", float(last.at("pressure", 0.06, behind).mean()), "5.333 (exact)"),
        Figure("density at r = 0.3", float(last.at("density", 0.06, 0.3)), "3 (exact)"),
    ]


def shu_osher(run: Run) -> list[Figure]:
    last = run.snapshot()
    x = np.linspace(0.9, 2.2, 4096)
    density = last.at("density", x)
    spectrum = np.abs(np.fft.rfft((density - density.mean()) * np.hanning(x.size), 64 * x.size))
    return [
        Figure("shock position", farthest(last, "pressure", 5, [-5], [5]) - 5, "2.389 (in uniform gas)"),
        Figure("wavelength behind the shock", float(64 * 1.3 / spectrum.argmax()), "0.326 (linear theory)"),
        Figure("highest density", float(last["density"].max())),
    ]


def helium_bubble(run: Run) -> list[Figure]:
    """The published speeds are the experiment's, then Quirk and Karni's."""
    arrival = run.summary["arrival_time"]

    def edge(time: float, upstream: bool) -> float:
        line = at_time(run, time).line(points=20000, fields=["volume_fraction_helium"])
        return float(line["x"][line["volume_fraction_helium"] > 0.5][0 if upstream else -1])

    def edge_speed(first: float, second: float, upstream: bool) -> float:
        return (edge(second, upstream) - edge(first, upstream)) / (second - first)

    # The edge is at rest until the shock comes, at 12 us.
    upstream_speed = (edge(64e-6, True) - edge(0, True)) / 52e-6

    return [
        Figure("refracted shock, m/s", 0.035 / (arrival["inside_far"] - arrival["inside_near"]), "900, 943"),
        Figure("transmitted shock, m/s", 0.06 / (arrival["beyond_far"] - arrival["beyond_near"]), "393, 377"),
        Figure("upstream edge in its first 52 us, m/s", upstream_speed, "170, 178"),
        Figure("downstream edge at first, m/s", edge_speed(160e-6, 240e-6, False), "145, 146"),
        Figure("air jet, m/s", edge_speed(160e-6, 240e-6, True), "230, 227"),
    ]


@dataclass
class Study:
    levels: int
    measure: Callable[[Run], list[Figure]]
    picture: list[str]  # the options of `abut plot`

    @staticmethod
    def case(name: str) -> Path:
        return CASES / f"{name}.yaml"


BEAD_PICTURE = ["-fields", "schlieren,temperature_liquid", "-snapshots", "2", "-window", "0,0,2.6e-4,1.3e-4"]
PUCK_PICTURE = ["-fields", "pressure,reactant_fraction", "-snapshots", "last"]
STUDIES = {
    "copper_tube": Study(2, copper_tube, ["-snapshots", "last"]),
    "cavity": Study(
        2,
        cavity,
        ["-fields", "schlieren,temperature_liquid", "-snapshots", "last", "-window", "1e-4,0,3.2e-4,1.1e-4"],
    ),
    "hockey_puck": Study(3, puck("it lasts"), PUCK_PICTURE),
    "hockey_puck_plain": Study(3, puck("it does not last"), PUCK_PICTURE),
    "rate_stick": Study(4, rate_stick, ["-fields", "pressure,schlieren", "-snapshots", "last", "-interface"]),
    "bead_inert": Study(3, bead("26.5", "2300", "0.43"), BEAD_PICTURE),
    "bead_reacting": Study(3, bead("18.5", "3750", "0.012"), BEAD_PICTURE),
    "bead_prompt": Study(3, bead("18.5", "3750", "0.012"), BEAD_PICTURE),
    "sedov": Study(2, sedov, ["-fields", "density,pressure", "-snapshots", "last"]),
    "noh": Study(
        2, noh, ["-fields", "density,pressure", "-snapshots", "last", "-from", "0.06,0", "-to", "0.06,0.4"]
    ),
    "shu_osher": Study(2, shu_osher, ["-fields", "density,pressure", "-snapshots", "last"]),
    "helium_bubble": Study(2, helium_bubble, ["-fields", "schlieren", "-snapshots", "last"]),
}

"""A snapshot along a line, with the exact solution if there is one."""
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ..cells import Floats
from ..run import parse_table
from ..snapshot import Snapshot
from .options import Options
from .quantities import axis_title, kind_of, look_of, outlined_fractions, parts_of, title_of, values_of
from .style import Curve, Panel, curve_page, unit_for


@dataclass(frozen=True)
class Exact:
    name: str
    table: dict[str, Floats]

    def curves(self, field: str) -> list[Curve]:
        if field not in self.table:
            return []
        values = self.table[field]
        kind = kind_of(field)
        if kind not in (field, "volume_fraction"):
            values = np.where(self.table["volume_fraction" + field[len(kind):]] > 0, values, np.nan)
        return [Curve(self.name, self.table["x"], values, exact=True)]


def exact_solution(program: str, snapshot: Snapshot) -> Optional[Exact]:
    """From `abut riemann`; None if that refuses the snapshot's case."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.yaml"
        case.write_text(snapshot.case, encoding="utf-8")
        # The snapshot holds the whole case, which no option that is meant for a run may change.
        environment = {name: value for name, value in os.environ.items() if name != "PETSC_OPTIONS"}
        command = [program, "riemann", case.name, "-at", repr(snapshot.time), "-points", "8000"]
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8",
                                errors="replace", stdin=subprocess.DEVNULL, check=False)
    if result.returncode == 2:
        return None
    if result.returncode != 0:
        raise OSError(f"abut riemann failed with status {result.returncode}: {result.stderr.strip()}")
    caveats = [words for words in ("without reaction", "endless tube") if words in result.stderr]
    return Exact(", ".join(["exact", *caveats]), parse_table(result.stdout))


def line_values(snapshot: Snapshot, name: str, options: Options) -> Floats:
    """Those that line_page() draws."""
    line = snapshot.line(options.start or None, options.end or None, fields=[])
    low, high = options.window or (-np.inf, np.inf)
    points = [along[(line["x"] >= low) & (line["x"] <= high)] for along in line.values()]
    fields = parts_of(snapshot, name).values() or [name]
    return np.concatenate([snapshot.at(values_of(snapshot, field), *points) for field in fields])


def line_page(snapshot: Snapshot, names: list[str], title: str, options: Options,
              exact: Optional[Exact]) -> Any:
    line = snapshot.line(options.start or None, options.end or None, fields=[])
    points = np.array(list(line.values()))
    moving = [axis for axis in range(len(points)) if points[axis, 0] != points[axis, -1]]
    if len(moving) > 1:
        start = np.array(options.start or snapshot.lower)
        label, along = "distance along the line", np.linalg.norm(points - start[:, None], axis=0)
    else:
        axis = moving[0] if moving else 0
        label, along = axis_title(snapshot, axis), points[axis]
    whole = snapshot.dimensions == 1 and not (options.start or options.end)
    span = (options.window or [snapshot.lower[0], snapshot.upper[0]]) if whole else []
    unit = unit_for("m", float(np.abs(span or along).max()))
    if snapshot.dimensions > 1:
        first, last = (", ".join(f"{value / unit.size:.4g}" for value in end) for end in points.T[[0, -1]])
        title += f",  from ({first}) to ({last}) {unit.symbol}"

    def visible(curve: Curve) -> Curve:
        if not span:
            return curve
        inside = (curve.x >= span[0]) & (curve.x <= span[1])
        inside = np.convolve(inside, [1, 1, 1])[1:-1] > 0
        return Curve(curve.name, curve.x[inside], curve.y[inside], curve.exact)

    panels = []
    for name in names:
        parts = parts_of(snapshot, name)
        if len(parts) < 2:
            parts = {"abut" if exact else "": next(iter(parts.values()), name)}
        curves = [Curve(part, along, snapshot.at(values_of(snapshot, field), *points))
                  for part, field in parts.items()]
        curves += [curve for field in parts.values() if exact for curve in exact.curves(field)]
        panels.append(Panel(title_of(name), look_of(name).symbol, [visible(curve) for curve in curves],
                            options.limits_of(name), options.log and name != "level", not options.limits))
    figure = curve_page(title, panels, label, unit, span, dots=True)

    marks = []
    if options.interface and (fractions := outlined_fractions(snapshot)):
        sides = np.abs(np.diff([np.rint(snapshot.at(fraction, *points)) for fraction in fractions])) == 1
        marks.append((sides.any(axis=0), {"colors": "#d7191c", "linestyles": "dashed", "linewidths": 0.9}))
    if options.patches:
        patch = snapshot.at(snapshot.by_patch(np.arange(snapshot.shape[0])), *points)
        marks.append((np.diff(patch) != 0, {"colors": "0.6", "linewidths": 0.4}))
    for axes in figure.axes:
        for changes, style in marks:
            faces = (along[1:] + along[:-1])[changes] / 2
            axes.vlines(faces / unit.size, *axes.get_ylim(), zorder=1, **style)
    return figure

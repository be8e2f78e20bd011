"""A 2D snapshot, or a slice of a 3D one, as coloured maps."""
import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.ticker import MaxNLocator

from ..cells import Floats
from ..snapshot import Grid, Snapshot
from .options import Options
from .quantities import FRACTIONS, axis_title, kind_of, look_of, outlined_fractions, title_of, values_of
from .style import PAGE_WIDTH, add_axes, finite_range, log_scale, new_page, unit_for

SOLID_GREY = (0.55, 0.55, 0.55)
ABSENT = "#e6edf2"
# In inches, around each map.
LEFT, RIGHT, ABOVE, BELOW = 0.75, 0.95, 0.35, 0.55


def schlieren(density: Grid, spacing: Floats) -> Floats:
    """exp(-k |grad rho| / max |grad rho|), after Quirk and Karni, J. Fluid Mech. 318 (1996).

    `spacing` is the size of the mesh's own cells under the grid, in cells of the grid. Differences are taken
    over that distance, so that the faces of coarse cells do not show."""
    values = density.values
    reach = np.maximum(np.rint(np.nan_to_num(spacing)), 1).astype(int)
    left, right, bottom, top = density.extent
    squared = np.zeros(values.shape)
    for axis, length in enumerate((top - bottom, right - left)):
        count = values.shape[axis]
        index = np.expand_dims(np.arange(count), 1 - axis)
        below, above = (np.take_along_axis(values, np.clip(index + side * reach, 0, count - 1), axis)
                        for side in (-1, 1))
        rise = np.nan_to_num(above - values) + np.nan_to_num(values - below)
        # Round-off in a uniform flow is no feature.
        squared += (np.where(np.abs(rise) > 1e-9 * values, rise, 0) * count / (length * reach)) ** 2
    gradient = np.sqrt(squared)
    return np.asarray(np.exp(-30 * gradient / (gradient.max() or 1)))


class Maps:
    """The maps of one snapshot, on the coarsest level that has a cell for each pixel."""

    def __init__(self, snapshot: Snapshot, options: Options, count: int) -> None:
        self.snapshot, self.options = snapshot, options
        self.lower = np.maximum(options.window[:2] or snapshot.lower, snapshot.lower)
        self.upper = np.minimum(options.window[2:] or snapshot.upper, snapshot.upper)
        size = self.upper - self.lower
        self.unit = unit_for("m", float(np.abs([self.lower, self.upper]).max()))

        # A sliver is stretched; anything else is drawn to scale.
        aspect = float(np.clip(size[1] / size[0], 1 / 20, 10))
        self.columns = 1 if aspect < 0.2 else 2 if aspect < 0.8 or count == 4 and aspect < 2 else 3
        self.columns = min(self.columns, count)
        self.height = min((PAGE_WIDTH / self.columns - LEFT - RIGHT) * aspect, 9.0)
        self.width = self.height / aspect

        base = snapshot.patch_spacing[0] * 2.0 ** snapshot.patch_level[0]
        pixels = np.array([self.width, self.height]) * options.width / PAGE_WIDTH
        self.level = int(np.clip(np.ceil(np.log2((pixels * base / size).max())), 0, snapshot.finest_level))
        self.solid = self.grid(snapshot["solid"]) if "solid" in snapshot else None
        self.fractions = list(map(self.grid, outlined_fractions(snapshot))) if options.interface else []

    def grid(self, values: Floats) -> Grid:
        return self.snapshot.grid(values, self.level, self.lower, self.upper)

    def drawn(self, name: str) -> Grid:
        return self.grid(values_of(self.snapshot, "density" if name == "schlieren" else name))

    def draw(self, figure: Any, index: int, name: str) -> None:
        row, column = divmod(index, self.columns)
        cell_width = PAGE_WIDTH / self.columns
        left = column * cell_width + LEFT + (cell_width - LEFT - RIGHT - self.width) / 2
        top = 0.45 + ABOVE + row * (self.height + ABOVE + BELOW)
        axes = add_axes(figure, left, top, self.width, self.height)

        grid = self.drawn(name)
        values = grid.values
        if name == "schlieren":
            coarseness = self.snapshot.by_patch(2.0 ** (self.level - self.snapshot.patch_level))
            values = schlieren(grid, self.grid(coarseness).values)
        extremes = self.options.scales.get(name) or finite_range(values)
        low, high = self.options.limits or self._limits(name, *extremes)
        look = look_of(name)
        unit = unit_for(look.symbol, max(abs(low), abs(high)))
        self._show(axes, values / unit.size, grid, norm=self._norm(name, low / unit.size, high / unit.size),
                   cmap=matplotlib.colormaps[look.colours])
        if name != "schlieren":
            beside = add_axes(figure, left + self.width + 0.1, top, 0.14, self.height)
            bar = figure.colorbar(axes.images[0], beside)
            bar.ax.yaxis.set_offset_position("left")
            if name == "level":
                bar.locator = MaxNLocator(integer=True)
            elif isinstance(bar.norm, SymLogNorm) and low < 0:
                decade = 10.0 ** math.floor(math.log10(max(-low, high) / unit.size))
                ticks = decade * np.array([-1, -0.01, 0, 0.01, 1])
                bar.set_ticks(ticks[(ticks >= bar.norm.vmin) & (ticks <= bar.norm.vmax)])
        self._draw_overlays(axes, dark=look.colours in ("viridis", "magma", "inferno", "cividis"))
        axes.set(xlim=(self.lower[0] / self.unit.size, self.upper[0] / self.unit.size),
                 ylim=(self.lower[1] / self.unit.size, self.upper[1] / self.unit.size),
                 title=unit.label(title_of(name)), facecolor=ABSENT,
                 xlabel=self.unit.label(axis_title(self.snapshot, 0)),
                 ylabel=self.unit.label(axis_title(self.snapshot, 1)))

    def _limits(self, name: str, low: float, high: float) -> tuple[float, float]:
        if name in ("schlieren", "solid") or (kind_of(name) in FRACTIONS and not self.options.log):
            return 0.0, 1.0
        if name == "level":
            return 0.0, max(self.snapshot.finest_level, self.options.scales.get(name, (0, 0))[1], 1)
        if name.startswith(("velocity_", "vorticity")):
            return -max(-low, high), max(-low, high)
        return (max(low, 0.0) if name in ("speed", "mach_number") else low), high

    def _norm(self, name: str, low: float, high: float) -> Any:
        if not self.options.log or name in ("schlieren", "level", "solid"):
            return Normalize(low, high)
        scale, settings = log_scale(low, high)
        return LogNorm(low, high) if scale == "log" else SymLogNorm(vmin=low, vmax=high, **settings)

    def _show(self, axes: Any, image: Floats, grid: Grid, **style: Any) -> None:
        # Smoothing keeps thin fronts whole, but would leave a pale rim around what is masked.
        smooth = image.shape[1] > self.width * self.options.width / PAGE_WIDTH and not np.isnan(image).any()
        axes.imshow(image, origin="lower", aspect="auto", extent=np.divide(grid.extent, self.unit.size),
                    interpolation="hanning" if smooth else "nearest", **style)

    def _draw_overlays(self, axes: Any, dark: bool) -> None:
        if self.solid is not None:
            image = np.empty((*self.solid.values.shape, 4))
            image[..., :3], image[..., 3] = SOLID_GREY, self.solid.values > 0
            self._show(axes, image, self.solid)
        if self.options.patches:
            lower = self.snapshot.patch_lower
            upper = lower + self.snapshot.patch_spacing * self.snapshot.shape[:0:-1]
            seen = ((upper > self.lower) & (lower < self.upper)).all(axis=1)
            # Each patch draws its lower and left sides, and its neighbours the others: all in one path.
            (x0, y0), (x1, y1), gap = lower[seen].T, upper[seen].T, np.full(seen.sum(), np.nan)
            path = np.column_stack([x0, y1, x0, y0, x1, y0, gap, gap]).reshape(-1, 2) / self.unit.size
            axes.add_collection(LineCollection([path], colors="white" if dark else "#1f6fb4", alpha=0.55,
                                               linewidths=0.3))
        for fraction in self.fractions:
            crossed = (fraction.values < 0.5).any() and (fraction.values > 0.5).any()
            if crossed and min(fraction.values.shape) > 1:
                axes.contour(fraction.x / self.unit.size, fraction.y / self.unit.size, fraction.values, [0.5],
                             colors="#00e5ff" if dark else "#d7191c", linewidths=0.9)


def map_page(snapshot: Snapshot, names: list[str], title: str, options: Options) -> Any:
    maps = Maps(snapshot, options, len(names))
    figure = new_page(title, 0.5 + math.ceil(len(names) / maps.columns) * (maps.height + ABOVE + BELOW))
    for index, name in enumerate(names):
        maps.draw(figure, index, name)
    return figure

"""What the pictures share: units, labels and the page."""
import math
import re
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..cells import Floats

PAGE_WIDTH = 12.0  # inches; the resolution follows from the width in pixels
PREFIXES = {-4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G", 4: "T"}
SETTINGS = {"font.size": 10, "axes.titlesize": 11, "legend.fontsize": 9, "axes.formatter.limits": (-3, 5),
            "axes.formatter.useoffset": False, "lines.linewidth": 1.4, "grid.color": "0.9"}
# Whether the run that is being drawn is in scaled units, whose numbers get no symbols.
SCALED = ContextVar("scaled", default=False)


@dataclass(frozen=True)
class Unit:
    symbol: str = ""
    size: float = 1.0  # in SI

    def label(self, name: str) -> str:
        return plain(f"{name} ({self.symbol})" if self.symbol else name)


@dataclass(frozen=True)
class Curve:
    name: str
    x: Floats
    y: Floats
    exact: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    symbol: str
    curves: list[Curve]
    limits: Optional[tuple[float, float]] = None
    log: bool = False
    has_margin: bool = False  # beyond the limits too


def plain(text: str) -> str:
    """A user's name is never mathtext."""
    return text.replace("$", r"\$")


def is_scaled(case: str) -> bool:
    """No real substance has a specific heat below 10 J/(kg K), so such a case is not in SI."""
    heats = [float(value) for value in re.findall(r"\bcv: *([-+.\deE]+)", case)]
    return bool(heats) and max(heats) < 10


def unit_for(symbol: str, largest: float) -> Unit:
    """Values near 1 keep the plain SI unit."""
    if SCALED.get():
        return Unit()
    if symbol not in ("m", "s", "Pa") or 0.2 <= largest < 2e3 or not 0 < largest < math.inf:
        return Unit(symbol)
    power = math.floor(math.log10(largest) / 3)
    if power not in PREFIXES or (symbol == "s" and power > 0) or (symbol == "m" and power > 1):
        return Unit(symbol)
    return Unit(PREFIXES[power] + symbol, 1000.0 ** power)


def finite_range(values: Floats) -> tuple[float, float]:
    """The extremes, set apart if they differ by no more than round-off."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if high - low <= 1e-7 * abs(high):
        margin = 0.01 * abs(high) or 1.0
        return low - margin, high + margin
    return low, high


def log_scale(low: float, high: float) -> tuple[str, dict[str, float]]:
    """matplotlib's name and settings. Values that reach 0 or change sign get a linear part about 0."""
    if low > 0:
        return "log", {}
    return "symlog", {"linthresh": 10.0 ** (math.floor(math.log10(max(-low, high))) - 3)}


def new_page(title: str, height: float) -> Any:
    figure = Figure(figsize=(PAGE_WIDTH, height))
    figure.suptitle(plain(title), y=1 - 0.12 / height, va="top", fontsize=13)
    return figure


def add_axes(figure: Any, left: float, top: float, width: float, height: float) -> Any:
    """In inches from the page's upper left corner. A fixed layout takes a third of the time to draw."""
    page_width, page_height = figure.get_size_inches()
    return figure.add_axes((left / page_width, 1 - (top + height) / page_height, width / page_width,
                            height / page_height))


def _draw_curves(axes: Any, panel: Panel, along: Unit, dots: bool) -> None:
    low, high = panel.limits or finite_range(np.concatenate([curve.y for curve in panel.curves]))
    unit = unit_for(panel.symbol, max(abs(low), abs(high)))
    named = {}
    for curve in panel.curves:
        style: dict[str, Any] = {}
        if curve.exact:
            style = {"color": "black", "linewidth": 0.9, "zorder": 3}
        elif dots and len(curve.x) <= 1000:
            style = {"marker": "o", "markersize": 3, "markeredgewidth": 0, "linewidth": 0.6}
        named[curve.name] = axes.plot(curve.x / along.size, curve.y / unit.size, **style)[0]
    if panel.log:
        scale, settings = log_scale(low / unit.size, high / unit.size)
        axes.set_yscale(scale, **settings)
    to_page = axes.yaxis.get_transform()
    ends = to_page.transform(np.array([low, high]) / unit.size)
    margin = 0 if panel.limits and not panel.has_margin else 0.06 * (ends[1] - ends[0])
    axes.set_ylim(*to_page.inverted().transform(ends + [-margin, margin]))
    axes.set_ylabel(unit.label(panel.title))
    axes.margins(x=0)
    axes.grid(True)
    axes.set_axisbelow(True)
    named.pop("", None)
    if named:
        columns = 4 if len(named) == 4 and len("".join(named)) <= 44 else 3
        # Above the panel, where it hides nothing. Labels that start with _ would be dropped if given here.
        legend = axes.legend(named.values(), ["-"] * len(named), loc="lower right", bbox_to_anchor=(1, 1),
                             ncol=columns, frameon=False, borderaxespad=0, handlelength=1.4, columnspacing=1)
        for text, name in zip(legend.get_texts(), named):
            text.set_text(plain(name))


def curve_page(title: str, panels: list[Panel], label: str, along: Unit,
               span: Optional[Sequence[float]] = None, dots: bool = False) -> Any:
    """Panels of curves against one variable."""
    columns = 1 if len(panels) == 1 else 2
    width, height = PAGE_WIDTH / columns, 5.5 if columns == 1 else 3.4
    figure = new_page(title, 0.4 + height * math.ceil(len(panels) / columns))
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        axes = add_axes(figure, column * width + 0.95, 0.8 + row * height, width - 1.2, height - 1)
        _draw_curves(axes, panel, along, dots)
        axes.set_xlabel(along.label(label))
        if span:
            axes.set_xlim(span[0] / along.size, span[1] / along.size)
    return figure

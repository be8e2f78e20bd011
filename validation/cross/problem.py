"""What a problem with an exact answer consists of."""
import itertools
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from abut import Run

from .settings import COMMON, MOST_MATERIALS, Settings

Floats = NDArray[np.float64]
Keys = dict[str, Any]


def formula(text: str) -> Keys:
    return {"formula": text}


@dataclass(frozen=True)
class Measure:
    """An error, and how large it may be."""

    name: str
    tolerance: float
    wider: dict[str, float] = field(default_factory=dict)  # by the limiter or the sharpening that needs it

    def tolerance_under(self, settings: Settings) -> float:
        return max(self.wider.get(value, self.tolerance) for value in (settings.limiter, settings.sharpening))


@dataclass(frozen=True)
class Setup:
    """A problem on one mesh, before the scheme's keys and further materials are added."""

    case: Keys
    # Shapes in which a copy may take a material's place, each with the index of the region that it lies in.
    parts: list[tuple[int, Keys]]
    errors: Callable[[Run], list[float]]  # one for each of the problem's measures
    note: str = ""  # what was drawn at random


@dataclass(frozen=True)
class Problem:
    name: str
    measures: tuple[Measure, ...]
    set_up: Callable[[Settings, random.Random, Path], Setup]  # the path is a folder to work in
    geometries: tuple[str, ...]
    sides: tuple[str, ...]
    materials: int  # the fewest
    applies: Callable[[Settings], bool] = lambda settings: True
    # Whether the answer depends on each material of a cell following its own compression.
    needs_relaxation: bool = False

    def values(self) -> list[tuple[Any, ...]]:
        """Of each setting."""
        return [*COMMON, self.geometries, self.sides, tuple(range(self.materials, MOST_MATERIALS + 1))]

    def all_settings(self) -> list[Settings]:
        return list(filter(self.applies, map(Settings._make, itertools.product(*self.values()))))

    def excuse(self, settings: Settings) -> Optional[str]:
        """The word by which a warning names the model's limit, if one applies."""
        return "relaxed" if self.needs_relaxation and settings.mixed_cells == "equal_strain" else None

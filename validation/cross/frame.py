"""Lays a problem on a mesh that may have more dimensions than it has, along any of the axes."""
import random
from typing import Any, Optional, Sequence

import numpy as np

from abut import Snapshot

from .problem import Floats, Keys
from .settings import CURVED, Settings

Ends = tuple[Any, Any]  # the lower and the upper side, as a case gives them


class Frame:
    """Arguments and results are in the problem's own coordinates. It is uniform along the mesh's others."""

    def __init__(
        self,
        settings: Settings,
        rng: random.Random,
        lower: Sequence[float],
        upper: Sequence[float],
        cells: Sequence[int],
        axes: Optional[Sequence[int]] = None,
    ) -> None:
        """`cells` are those of the finest level. `axes` has the mesh's axis for each coordinate."""
        self.settings = settings
        count = settings.dimensions
        self.axes = list(axes or (range(count) if self.curved else rng.sample(range(count), count)))
        self.names = ["xyz"[axis] for axis in self.axes]
        self.cell = (upper[0] - lower[0]) / cells[0]
        # The idle axes are as thin as a patch can be, and in 3D the patches are small to keep them so.
        idle = count - len(cells)
        self._patch = 4 if count == 3 and idle else 8
        across = self._patch << settings.levels if settings.levels else 4
        self._lower = [*lower, *[0.0] * idle]
        self._upper = [*upper, *[across * self.cell] * idle]
        self._cells = [*cells, *[across] * idle]
        idle_sides = ["reflective" if self.curved else rng.choice(("reflective", "periodic")) for _ in "yz"]
        self._idle_ends = [(side, side) for side in idle_sides[:idle]]

    @property
    def curved(self) -> bool:
        return self.settings.geometry in CURVED

    def vector(self, *entries: Any) -> list[Any]:
        """In the mesh's order, with 0 for the entries that are left out."""
        by_axis = dict(zip(self.axes, entries))
        return [by_axis.get(axis, 0) for axis in range(len(self.axes))]

    def slab(self, start: float, end: float, along: int = 0) -> Keys:
        """The shape between two values of a coordinate."""
        lower, upper = list(self._lower), list(self._upper)
        lower[along], upper[along] = start, end
        return {"box": {"lower": self.vector(*lower), "upper": self.vector(*upper)}}

    def ball(self, radius: float) -> Keys:
        """The shape about the origin."""
        return {"sphere": {"center": self.vector(), "radius": radius}}

    def keys(self, *ends: Ends) -> Keys:
        """The mesh, the refinement and the boundaries of a case."""
        levels = self.settings.levels
        mesh = {
            "geometry": self.settings.geometry if self.curved else "planar",
            "lower": self.vector(*self._lower),
            "upper": self.vector(*self._upper),
            "cells": self.vector(*(count >> levels for count in self._cells)),
        }
        boundaries = {
            f"{name}_{end}": side
            for name, sides in zip(self.names, [*ends, *self._idle_ends])
            for end, side in zip(("lower", "upper"), sides)
        }
        amr = {"levels": levels, "patch_size": self._patch if levels else 0}
        return {"mesh": mesh, "amr": amr, "boundaries": boundaries}

    def centres(self, snapshot: Snapshot, along: int = 0) -> Floats:
        return snapshot.centres(self.axes[along])

    def velocity(self, along: int = 0) -> str:
        """The field's name."""
        return f"velocity_{self.names[along]}"

    def rows(self, snapshot: Snapshot, field: str) -> Floats:
        """A field on the finest cells, with the first coordinate along its last index."""
        return np.moveaxis(snapshot.grid(field, self.settings.levels).values, -1 - self.axes[0], -1)

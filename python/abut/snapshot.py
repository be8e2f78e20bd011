"""One snapshot, uniform or adaptive, in any number of dimensions."""
import copy
import dataclasses
import os
from pathlib import Path
from typing import Any, Optional, Sequence, Union

import h5py
import numpy as np
from numpy.typing import ArrayLike

from .cells import ON_FACE, Cells, Floats, Integers, along_axis
from .errors import FormatError
from .materials import Fractions, material_names

FORMAT_VERSION = 1
RADIAL_AXIS = {"axisymmetric": "y", "cylindrical": "x", "spherical": "x"}
PathLike = Union[str, "os.PathLike[str]"]
Field = Union[str, Floats]


@dataclasses.dataclass(frozen=True)
class Grid:
    """A field on uniform cells: `values[k, j, i]` is at `(x[i], y[j], z[k])`. It is `values[j, i]` in 2D,
    and `values[i]` in 1D."""
    x: Floats
    y: Floats
    values: Floats
    extent: tuple[float, float, float, float]  # the outer faces in x and y, as imshow wants them
    z: Floats = dataclasses.field(default_factory=lambda: np.zeros(1))


def _text(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def time_of(path: Path) -> float:
    """Of a snapshot, without reading its patches."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            return float(file.attrs["time"])
    except (OSError, KeyError) as error:
        raise FormatError(f"{path} is not a whole abut snapshot: {error}") from None


class Snapshot:
    """A snapshot file. `snapshot[FIELD]` is an array [patch, j, i], or [patch, k, j, i] in 3D, read on
    first use."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        if not self.path.is_file():
            raise FileNotFoundError(f"{self.path}: no such file")
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                self._check_kind(file)
                self.time = float(file.attrs["time"])
                self.step = int(file.attrs["step"])
                self.geometry = _text(file.attrs.get("geometry", "planar"))
                self.case = _text(file["case"][()])
                self.fields: list[str] = list(file["fields"])
                level, lower, spacing = (file["patches"][name][()] for name in ("level", "lower", "spacing"))
                shape = file["fields"][self.fields[0]].shape
        except (OSError, KeyError, IndexError, RuntimeError) as error:
            raise FormatError(f"{self.path} is not a whole abut snapshot: {error}") from None
        self.materials = material_names(self.fields, self.case)
        self._set_patches(level.astype(np.int64), lower, spacing, shape, "xyz"[:lower.shape[1]])
        # Of a slice: its axis and position, and where each of its patches is in a dataset.
        self.plane: Optional[tuple[str, float]] = None
        self._layers: list[tuple[Any, ...]] = []

    def _set_patches(self, level: Integers, lower: Floats, spacing: Floats, shape: tuple[int, ...],
                     axes: str) -> None:
        self.patch_level, self.patch_lower, self.patch_spacing = level, lower, spacing
        self.shape, self.axes, self.dimensions = shape, axes, len(axes)
        self._cells = Cells(level, lower, spacing, shape, axes)
        self.finest_level = self._cells.finest
        self.lower: Floats = self._cells.lower[:self.dimensions]
        self.upper: Floats = self._cells.upper[:self.dimensions]
        self._values: dict[str, Floats] = {}

    def _check_kind(self, file: Any) -> None:
        kind = _text(file.attrs.get("kind", "snapshot"))
        if kind != "snapshot":
            raise FormatError(f"{self.path} is a {kind}, not a snapshot")
        version = int(file.attrs["format_version"])
        if version > FORMAT_VERSION:
            raise FormatError(f"{self.path} has format version {version}, and this abut reads up to "
                              f"{FORMAT_VERSION}: use a newer one")

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __getitem__(self, name: str) -> Floats:
        if name not in self.fields:
            raise KeyError(f"{self.path} has no field '{name}'; it has {', '.join(self.fields)}")
        if name not in self._values:
            try:
                with h5py.File(self.path, "r", locking=False) as file:
                    dataset = file["fields"][name]
                    values = [dataset[layer] for layer in self._layers] or dataset[()]
            except (OSError, KeyError) as error:
                raise FormatError(f"cannot read {name} from {self.path}: {error}") from None
            self._values[name] = np.asarray(values, dtype=np.float64)
            self._values[name].flags.writeable = False
        return self._values[name]

    def slice(self, axis: str = "z", position: Optional[float] = None) -> "Snapshot":
        """The cells of a 3D snapshot that hold a plane (by default the middle one), as a 2D snapshot in the
        other two axes. Its fields are read from those cells alone."""
        if self.dimensions != 3:
            raise ValueError(f"only a 3D snapshot has slices, and this is {self.dimensions}D")
        if axis not in list(self.axes):
            raise ValueError(f"the axis is 'x', 'y' or 'z', not {axis!r}")
        across = self.axes.index(axis)
        if position is None:
            position = float(self.lower[across] + self.upper[across]) / 2
        patches, layers = self._cells.cut(across, position)
        lower, spacing = (np.delete(each[patches], across, axis=1)
                          for each in (self.patch_lower, self.patch_spacing))
        shape = (len(patches), *np.delete(self.shape[1:], 2 - across).tolist())
        part = copy.copy(self)
        part._set_patches(self.patch_level[patches], lower, spacing, shape, self.axes.replace(axis, ""))
        part.plane = axis, position
        part._layers = [(patch, *[np.s_[:]] * (2 - across), layer)
                        for patch, layer in zip(patches.tolist(), layers.tolist())]
        return part

    def masked(self, name: str, least_fraction: float = 0.5) -> Floats:
        """A field, with NaN in solid cells and, for a material's own field, where that material fills less
        than `least_fraction` of the cell."""
        values = self[name]
        fractions = Fractions(self.materials, self.fields, self.__getitem__)
        if (material := fractions.owner(name)) is not None:
            if least_fraction > 0 or material in fractions.known:
                values = np.where(fractions.of(material) >= least_fraction, values, np.nan)
        if "solid" in self and name != "solid":
            values = np.where(self["solid"] > 0.5, np.nan, values)
        return values

    def by_patch(self, values: ArrayLike) -> Floats:
        """One value for each patch, in the shape of a field."""
        return np.broadcast_to(np.asarray(values, dtype=float), self.shape[::-1]).T

    def centres(self, axis: int = 0) -> Floats:
        """Each cell's x (axis 0), y (1) or z (2), in the shape of a field."""
        offset = np.arange(self._cells.patch_cells[axis]) + 0.5
        along = self.patch_lower[:, axis, None] + offset * self.patch_spacing[:, axis, None]
        others = tuple(-1 - other for other in range(len(self.shape) - 1) if other != axis)
        return np.broadcast_to(np.expand_dims(along, others), self.shape)

    def volumes(self) -> Floats:
        """Each cell's length, area or volume, in the shape of a field; with a radius, its whole ring's or
        shell's."""
        size = self.by_patch(self.patch_spacing.prod(axis=1))
        if self.geometry not in RADIAL_AXIS:
            return size
        radius = self.centres(self.axes.index(RADIAL_AXIS[self.geometry]))
        if self.geometry == "spherical":
            return np.asarray(4 * np.pi * (radius**2 + size**2 / 12) * size)
        return np.asarray(2 * np.pi * radius * size)

    def at(self, field: Field, x: ArrayLike, y: ArrayLike = 0.0, z: ArrayLike = 0.0) -> Floats:
        """The values of the cells that hold these points. `field` is a name, or an array like a field."""
        cells = self._cells.at(*(np.asarray(each, dtype=float) for each in (x, y, z)))
        return self._resolve(field)[np.unravel_index(cells, self.shape)]

    def line(self, start: Optional[ArrayLike] = None, end: Optional[ArrayLike] = None,
             points: Optional[int] = None, fields: Optional[Sequence[str]] = None) -> dict[str, Floats]:
        """The columns of `abut sample`: the coordinates and the fields (all by default) along a line (by
        default the lower edge), at evenly spaced `points` or else once in each cell that it crosses."""
        first = self._point(self.lower if start is None else start)
        last = np.array([self.upper[0], *first[1:]]) if end is None else self._point(end)
        self._cells.at(*np.column_stack([first, last]))
        if points is not None:
            along = np.linspace(0, 1, points)
            cells = self._cells.at(*(first + along[:, None] * (last - first)).T)
        elif np.abs((last - first) / self._cells.spacing(self.finest_level)).max() > 10 * ON_FACE:
            cells, along = self._cells.crossed(first, last)
        else:
            cells, along = self._cells.at(*first[:, None]), np.zeros(1)
        table = {name: first[axis] + along * (last - first)[axis] for axis, name in enumerate(self.axes)}
        names = self.fields if fields is None else fields
        return table | {name: self[name].ravel()[cells] for name in names}

    def grid(self, field: Field, level: Optional[int] = None, lower: Optional[ArrayLike] = None,
             upper: Optional[ArrayLike] = None) -> Grid:
        """A field on the cells of one level (by default the finest) that meet a window (by default the
        domain). Coarser cells are repeated. Finer ones are averaged by volume, leaving out NaN."""
        level = self.finest_level if level is None else level
        if level < 0:
            raise ValueError(f"level {level} is negative")
        cells, values = self._cells, self._resolve(field)
        spacing, count = cells.spacing(level), cells.count(level)
        low = cells.lower if lower is None else self._point(lower)
        high = cells.upper if upper is None else self._point(upper)
        first = np.clip(np.floor((low - cells.lower) / spacing + ON_FACE), 0, count).astype(np.int64)
        stop = np.clip(np.ceil((high - cells.lower) / spacing - ON_FACE), 0, count).astype(np.int64)
        if (stop <= first).any():
            raise ValueError(f"the window holds no cell of the domain, {self.lower} to {self.upper}")
        covering = cells.covering(level, first, stop)
        result = values.ravel()[covering]
        if level < self.finest_level:
            result = np.where(covering >= 0, result, self._averages(values, level, first, stop))
        x, y, z = (cells.lower[axis] + (np.arange(first[axis], stop[axis]) + 0.5) * spacing[axis]
                   for axis in range(3))
        (left, bottom, _), (right, top, _) = cells.lower + first * spacing, cells.lower + stop * spacing
        return Grid(x, y, result.reshape(result.shape[-self.dimensions:]), (left, right, bottom, top), z)

    def _averages(self, values: Floats, level: int, first: Integers, stop: Integers) -> Floats:
        """Of the patches finer than a level, over its cells from `first` to `stop`."""
        finer = np.flatnonzero(self.patch_level > level)
        shift = (self.patch_level[finer] - level)[:, None]
        counts = stop - first
        # Cells outside the window fall into a last bin, which is cut off.
        outside = int(counts.prod())
        bins = np.array(0)
        for axis in reversed(range(3)):
            index = self._cells.first[finer, axis, None] + np.arange(self._cells.patch_cells[axis])
            index = (index >> shift) - first[axis]
            offset = np.where((index >= 0) & (index < counts[axis]), index * counts[:axis].prod(), outside)
            bins = bins + along_axis(offset, axis)
        bins = np.minimum(bins, outside).ravel()
        fine = values[finer].ravel()
        missing = np.isnan(fine)
        weights = np.where(missing, 0, self.volumes()[finer].ravel())
        total = np.bincount(bins, np.where(missing, 0, weights * fine), outside + 1)
        with np.errstate(invalid="ignore"):
            mean = total / np.bincount(bins, weights, outside + 1)
        return np.asarray(mean[:-1].reshape(counts[::-1]))

    def _resolve(self, field: Field) -> Floats:
        return self[field] if isinstance(field, str) else np.broadcast_to(field, self.shape)

    def _point(self, point: ArrayLike) -> Floats:
        given = np.atleast_1d(np.asarray(point, dtype=float))
        if given.shape != (self.dimensions,):
            raise ValueError(f"a point in {self.dimensions}D has {self.dimensions} coordinates, not {given}")
        return np.pad(given, (0, 3 - self.dimensions))

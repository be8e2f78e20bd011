"""Sums over the cells of a snapshot."""
import numpy as np

from abut import Snapshot

from .problem import Floats


def mean(snapshot: Snapshot, values: Floats) -> float:
    """Over the mesh's coordinates, with no weight for a radius."""
    return float(np.average(values, weights=snapshot.by_patch(snapshot.patch_spacing.prod(axis=1))))


def fraction(snapshot: Snapshot, material: str) -> Floats:
    """Of the volume, that the material and its copies fill."""
    names = [name for name in snapshot.materials if name.startswith(material)]
    return np.asarray(sum(snapshot[f"volume_fraction_{name}"] for name in names))


def speed(snapshot: Snapshot) -> Floats:
    return np.asarray(np.sqrt(sum(snapshot[f"velocity_{axis}"] ** 2 for axis in snapshot.axes)))


def kinetic_energy(snapshot: Snapshot) -> float:
    return float((snapshot["density"] * speed(snapshot) ** 2 * snapshot.volumes()).sum() / 2)

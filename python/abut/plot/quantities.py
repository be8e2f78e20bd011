"""What can be drawn: the stored fields, and some that are made from them."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ..cells import Floats
from ..materials import FRACTION, Fractions
from ..snapshot import RADIAL_AXIS, Snapshot
from .options import UsageError, suggestion


@dataclass(frozen=True)
class Look:
    symbol: str = ""
    colours: str = "viridis"


LOOKS = {"density": Look("kg/m³"), "reactant_density": Look("kg/m³"), "product_density": Look("kg/m³"),
         "velocity_x": Look("m/s", "RdBu_r"), "velocity_y": Look("m/s", "RdBu_r"),
         "velocity_z": Look("m/s", "RdBu_r"), "speed": Look("m/s", "cividis"),
         "sound_speed": Look("m/s", "cividis"),
         "pressure": Look("Pa", "magma"), "temperature": Look("K", "inferno"),
         "volume_fraction": Look("", "YlGnBu"), "reactant_fraction": Look("", "YlOrBr"),
         "desensitisation": Look("", "YlGnBu"), "schlieren": Look("", "gray"),
         **{f"vorticity{axis}": Look("1/s", "RdBu_r") for axis in ("_x", "_y", "_z", "")},
         "mach_number": Look("", "cividis"), "peak_pressure": Look("Pa", "magma"),
         "peak_temperature": Look("K", "inferno"), "arrival_time": Look("s")}
FRACTIONS = ("volume_fraction", "reactant_fraction", "desensitisation", "solid")
# Without a material's name, these stand for every material, each where it fills most of the cell.
OF_EACH_MATERIAL = ("temperature", "reactant_fraction", "desensitisation")
USUAL_PANELS = 6


def kind_of(name: str) -> str:
    return next((kind for kind in LOOKS if name == kind or name.startswith(kind + "_")), name)


def look_of(name: str) -> Look:
    return LOOKS.get(kind_of(name), Look())


def title_of(name: str) -> str:
    """'temperature_my_gas' is 'temperature of my_gas'."""
    kind = kind_of(name)
    return kind.replace("_", " ").replace("mach", "Mach") + (f" of {name[len(kind) + 1:]}"
                                                             if name != kind else "")


def axis_title(snapshot: Snapshot, axis: int) -> str:
    name = snapshot.axes[axis]
    return "r" if name == RADIAL_AXIS.get(snapshot.geometry) else name


def fractions_of(snapshot: Snapshot) -> Fractions:
    return Fractions(snapshot.materials, snapshot.fields, snapshot.__getitem__)


def outlined_fractions(snapshot: Snapshot) -> list[Floats]:
    """The volume fractions whose value is one half on the interfaces. Two materials share theirs."""
    fractions, count = fractions_of(snapshot), len(snapshot.materials)
    return [_without_solid(snapshot, fractions.of(each))
            for each in fractions.known[:count if count > 2 else count - 1]]


def parts_of(snapshot: Snapshot, name: str) -> dict[str, str]:
    """The stored fields behind one of OF_EACH_MATERIAL, by material."""
    materials = snapshot.materials if name in OF_EACH_MATERIAL else []
    return {each: f"{name}_{each}" for each in materials if f"{name}_{each}" in snapshot}


def unmasked(snapshot: Snapshot, name: str) -> Optional[str]:
    """The material whose own field this is, if the snapshot does not tell where that material is."""
    fractions = fractions_of(snapshot)
    owner = fractions.owner(name)
    return None if owner in fractions.known else owner


def _without_solid(snapshot: Snapshot, values: Floats) -> Floats:
    return np.where(snapshot["solid"] > 0.5, np.nan, values) if "solid" in snapshot else values


def _sources(snapshot: Snapshot, name: str) -> list[str]:
    """The stored fields that a quantity is made from."""
    if name in snapshot:
        return [name]
    if name == "speed":
        return [f"velocity_{axis}" for axis in ("xyz" if snapshot.plane else snapshot.axes)]
    if name == "mach_number":
        return [*_sources(snapshot, "speed"), "sound_speed"]
    if name == "vorticity":
        across = f"vorticity_{snapshot.plane[0]}" if snapshot.plane else ""
        return [across] if across in snapshot else [f"velocity_{axis}" for axis in snapshot.axes]
    if name in OF_EACH_MATERIAL:
        parts = parts_of(snapshot, name)
        return [*parts.values(), *(FRACTION + each for each in parts if unmasked(snapshot, parts[each]))]
    return [] if name == "level" else ["density" if name == "schlieren" else name]


def _missing(snapshot: Snapshot, name: str) -> list[str]:
    return [source for source in _sources(snapshot, name) if source not in snapshot]


def _derivative(snapshot: Snapshot, field: str, axis: int) -> Floats:
    """Within each patch, and one-sided beside a solid."""
    values, along = _without_solid(snapshot, snapshot[field]), -1 - axis
    change = np.gradient(values, axis=along, edge_order=2 if values.shape[along] > 2 else 1)
    for side in ("append", "prepend"):
        padding: dict[str, Any] = {side: np.nan}
        change = np.where(np.isnan(change), np.diff(values, axis=along, **padding), change)
    return np.asarray(change / snapshot.by_patch(snapshot.patch_spacing[:, axis]))


def _vorticity(snapshot: Snapshot) -> Floats:
    """The component across the picture's plane."""
    sources = _sources(snapshot, "vorticity")
    if len(sources) == 1:
        return snapshot[sources[0]]
    curl = _derivative(snapshot, sources[1], 0) - _derivative(snapshot, sources[0], 1)
    return -curl if snapshot.axes == "xz" else curl


def values_of(snapshot: Snapshot, name: str) -> Floats:
    """With NaN where there is nothing to show."""
    if name == "speed":
        squared = sum(snapshot[component] ** 2 for component in _sources(snapshot, name))
        return _without_solid(snapshot, np.sqrt(squared))
    if name == "level":
        return snapshot.by_patch(snapshot.patch_level)
    if name in snapshot and kind_of(name) == "peak_temperature":
        return np.where(snapshot[name] > 0, snapshot.masked(name, 0), np.nan)  # 0 where it has never been
    if name in snapshot:
        return snapshot.masked(name, 0 if unmasked(snapshot, name) else 0.5)
    if name == "mach_number":
        return values_of(snapshot, "speed") / snapshot["sound_speed"]
    if name == "vorticity":
        return _without_solid(snapshot, _vorticity(snapshot))
    parts = {material: snapshot[part] for material, part in parts_of(snapshot, name).items()}
    return _without_solid(snapshot, fractions_of(snapshot).of_largest(parts))


def _has_burnt(snapshot: Snapshot, material: str) -> bool:
    name = f"reactant_fraction_{material}"
    return name in snapshot and bool((values_of(snapshot, name) < 1 - 1e-6).any())


def _usual_quantities(last: Snapshot, maps: bool) -> list[str]:
    burnt = [material for material in last.materials if _has_burnt(last, material)]
    if maps:
        names = ["density", "pressure", "schlieren", "speed"]
        if burnt:
            suffix = f"_{burnt[0]}" if len(burnt) == 1 else ""
            names += ["temperature" + suffix, "reactant_fraction" + suffix]
        return names
    names = ["density", "velocity_x", "pressure", "temperature"]
    names += ["reactant_fraction"] * bool(burnt)
    if len(last.materials) > 1 and burnt:
        names.append(FRACTION + last.materials[0])
    return names


def choose_quantities(last: Snapshot, wanted: Optional[str], maps: bool) -> list[str]:
    """Those that -fields names, or else the usual ones for a run that ends with this snapshot."""
    known = [*last.fields, *(name for name in OF_EACH_MATERIAL if parts_of(last, name)), "speed", "level"]
    known += ["schlieren"] * maps
    known += [name for name in ["mach_number", *["vorticity"] * (last.dimensions == 2)] if name not in known]
    if wanted is None:
        usual = _usual_quantities(last, maps)
        names = [name for name in usual if name in known and not _missing(last, name)]
        if names == usual:
            return names
        # The case chose its fields, so those fill the page.
        shown = {source for name in names for source in _sources(last, name)}
        return (names + [name for name in last.fields if name not in shown])[:USUAL_PANELS]
    names = [wanted] if wanted in known else wanted.split(",")  # a material's name may hold a comma
    for name in names:
        if name not in known:
            is_of_a_plane = name in ("schlieren", "vorticity")
            cause = "needs a 2D picture" if is_of_a_plane else f"is not a field of {last.path}"
            real = name in LOOKS or any(name == f"{kind_of(name)}_{each}" for each in last.materials)
            # A field that another run would have is no slip of the pen.
            hint = f"it has {', '.join(known)}" if real else suggestion(name, known)
            raise UsageError(f"-fields: '{name}' {cause}; {hint}")
        if missing := _missing(last, name):
            raise UsageError(f"-fields: '{name}' needs {', '.join(missing)}, which output.fields left out of "
                             f"{last.path}")
    return list(dict.fromkeys(names))

"""The checked build poisons its scratch and takes no shortcut. It must give the bits of the fast one."""
import os
import random

import pytest

from flows import circle
from harness import BUILD, Program
from substances import SUBSTANCES
from test_random_cases import stored_fields

REACTING = {"petn": 3e10, "lx17": 3e10, "nitromethane": 2e10}  # pressures at which they burn


def varied_case(rng):
    """Blobs in a background at rest, so that the fast build skips patches and keeps what it knows of them."""
    dimensions = rng.choice([1, 2, 2, 2, 3])
    names = rng.sample([*SUBSTANCES, *REACTING, *REACTING], rng.choice([1, 2, 2, 3, 4]))
    names = list(dict.fromkeys(names))
    speed = rng.choice([3, 300])

    def place(radius):
        return circle([rng.uniform(0.1e-3, 0.9e-3) for _ in range(dimensions)], radius * 1e-3)

    def blob(name):
        substance = SUBSTANCES[name]
        pressure = REACTING.get(name, 1e5 * rng.uniform(1, speed))
        return {
            "material": name,
            "pressure": pressure,
            "density": substance.isentrope_density(min(pressure, 4e9)),
            "velocity": [{"formula": f"{rng.uniform(-speed, speed)} * sin(6000 * {axis})"}
                         for axis in rng.sample("xyz"[:dimensions], dimensions)],
            **({"reactant_fraction": rng.choice([1, 0.9, 0.5, 0])} if name in REACTING else {}),
            **place(0.2),
        }

    first = SUBSTANCES[names[0]]
    regions = [{"material": names[0], "pressure": 1e5, "density": first.isentrope_density(1e5)}]
    regions += [blob(name) for name in names]
    if dimensions > 1 and rng.random() < 0.3:
        regions.append({"solid": True, **place(0.1)})
    levels = rng.choice([0, 1] if dimensions == 3 else [0, 1, 2])
    curved = {1: "spherical", 2: "axisymmetric"}.get(dimensions) if rng.random() < 0.3 else None
    boundaries = {}
    for axis in "xyz"[:dimensions]:
        kinds = ["reflective", "transmissive", "periodic"] + ["non_reflecting"] * (dimensions < 3)
        kind = "reflective" if curved else rng.choice(kinds)
        boundaries |= {f"{axis}_lower": kind, f"{axis}_upper": kind}
    return {
        "mesh": {
            "upper": [1e-3] * dimensions,
            "cells": [{1: 256, 2: 96, 3: 32}[dimensions] >> levels] * dimensions,
            "painting": rng.choice(["centre", "volume"]),
            **({"geometry": curved} if curved else {}),
        },
        "amr": {"levels": levels, "patch_size": rng.choice([4, 8]), "regrid_every": 2} if levels else {},
        "boundaries": boundaries,
        "materials": {name: {"use": name} if name in REACTING else SUBSTANCES[name].definition
                      for name in names},
        "regions": regions,
        "scheme": {
            "mixed_cells": rng.choice(["equal_strain", "relaxed"]),
            "sharpening": rng.choice(["none", "none", "thinc"]),
            "limiter": rng.choice(["van_leer", "van_leer", "minmod", "mc"]),
        },
        "time": {
            "end": 1,
            "max_steps": 12 >> levels,
            "splitting": rng.choice(["strang", "strang", "godunov"]),
            "stages": rng.choice([["reaction", "hyperbolic"]] * 2 + [["hyperbolic", "reaction"]]),
        },
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("ABUT_RANDOM_CASES", 24))))
def test_the_checked_build_gives_the_same_bits(abut, tmp_path, seed):
    case = varied_case(random.Random(seed))
    fast = abut.run(case, ranks=1 + seed % 3, status=75)
    checked = Program(tmp_path / "checked", BUILD / "bin" / "abut-checked")
    checked.folder.mkdir()
    careful = checked.run(case, ranks=1 + seed % 2, status=75)
    assert stored_fields(fast) == stored_fields(careful)
    assert (fast.directory / "history.csv").read_text() == (careful.directory / "history.csv").read_text()
    assert careful.summary["work"]["steps_rechecked"] == 0

"""Seeded cases that mix the settings at random conserve, and have the same bits however they are cut up."""
import os
import random

import h5py
import pytest

from flows import assert_conserved, circle

DENSITIES = {"air": 1.2, "helium": 0.16, "water": 1000, "copper": 8900, "petn": None, "lx17": None}


def random_case(rng):
    dimensions = rng.choice([2, 2, 2, 3])
    names = rng.sample(list(DENSITIES), rng.randint(2, 4))
    is_slow = rng.random() < 0.5

    def state(name):
        pressure = 1e5 * (rng.uniform(1, 3) if is_slow else 10 ** rng.uniform(0, 4))
        speed = 5 if is_slow else 300
        return {
            "material": name,
            "pressure": pressure,
            "velocity": [{"formula": f"{rng.uniform(-speed, speed)} * sin(6 * {axis})"}
                         for axis in rng.sample("xyz"[:dimensions], dimensions)],
            **({"density": DENSITIES[name]} if DENSITIES[name] else {}),
            **({"reactant_fraction": rng.choice([1, 0.5]), "pressure": 1e10}
               if not DENSITIES[name] and not is_slow else {}),
        }

    blobs = [state(name) | circle([rng.random() for _ in range(dimensions)], 0.3) for name in names[1:]]
    levels = rng.choice([0, 1])
    return {
        "mesh": {
            "upper": [1] * dimensions,
            "cells": [(48 if dimensions == 2 else 16) // (1 + levels)] * dimensions,
            "painting": rng.choice(["centre", "volume"]),
            **({"geometry": "axisymmetric"} if dimensions == 2 and rng.random() < 0.5 else {}),
        },
        "amr": {"levels": levels, "patch_size": 8},
        "boundaries": {f"{axis}_{end}": "reflective"
                       for axis in "xyz"[:dimensions] for end in ("lower", "upper")},
        "materials": {name: {"use": name} for name in names},
        "regions": [state(names[0]), *blobs],
        "scheme": {
            "mixed_cells": rng.choice(["equal_strain", "relaxed", "relaxed"]),
            "sharpening": rng.choice(["none", "thinc"]),
            "limiter": rng.choice(["van_leer", "minmod", "mc"]),
        },
        "time": {"end": 1, "max_steps": 12},
    }


def stored_fields(run):
    (path,) = run.directory.glob("checkpoint_*.h5")
    with h5py.File(path) as file:
        return {name: hash(values[...].tobytes()) for name, values in file["fields"].items()}


@pytest.mark.parametrize("seed", range(int(os.environ.get("ABUT_RANDOM_CASES", 12))))
def test_a_random_case_conserves_and_has_the_same_bits_anywhere(abut, seed):
    case = random_case(random.Random(seed))
    run = abut.run(case, status=75)
    assert_conserved(run)
    other = abut.run(case, "-time_skip_undisturbed", "false", ranks=3, status=75)
    assert stored_fields(run) == stored_fields(other)

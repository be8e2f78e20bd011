"""One row of a plane wave is advanced for all, and a regrid stops early, with the bits of the whole work."""
import random

import pytest

from flows import assert_same_bits, box, changed, circle
from substances import SUBSTANCES

SWEPT = ("-time_skip_undisturbed", "false")


def plane_wave_case(rng):
    """A plane wave crosses a plane interface, and then meets a ball that breaks the symmetry."""
    dimensions = rng.choice([2, 2, 3])
    names = rng.sample([name for name in SUBSTANCES if name != "tnt_products"], 2)
    levels = rng.choice([0, 1] if dimensions == 3 else [0, 1, 2])

    def state(name, pressure):
        return {"material": name, "pressure": pressure,
                "density": SUBSTANCES[name].isentrope_density(pressure)}

    def slab(lower, upper):
        return box([lower] + [0] * (dimensions - 1), [upper] + [1] * (dimensions - 1))

    return {
        "mesh": {
            "upper": [1] * dimensions,
            "cells": [{2: 128, 3: 48}[dimensions] >> levels] + [{2: 128,
                                                                 3: 48}[dimensions]] * (dimensions - 1),
            **({"geometry": "axisymmetric"} if dimensions == 2 and rng.random() < 0.4 else {}),
        },
        "amr": {"levels": levels, "patch_size": 8} if levels else {},
        "boundaries": {"y_upper": rng.choice(["reflective", "transmissive", "non_reflecting"])},
        "materials": {name: SUBSTANCES[name].definition for name in names},
        "regions": [
            state(names[0], 1e6),
            {**state(names[1], 1e6), **slab(0.3, 0.4)},
            {**state(names[1], 1e6), **circle([0.42] + [0] * (dimensions - 1), 0.05)},
            {**state(names[0], rng.choice([2e6, 3e7])), **slab(0, 0.27)},
        ],
        "scheme": {
            "mixed_cells": rng.choice(["equal_strain", "relaxed"]),
            "sharpening": rng.choice(["none", "thinc"]),
            "limiter": rng.choice(["van_leer", "mc"]),
        },
        "time": {"end": 1, "max_steps": {2: 48, 3: 12}[dimensions] >> levels},
    }


@pytest.mark.parametrize("seed", range(8))
def test_a_plane_wave_has_the_bits_and_the_repairs_of_every_row(abut, seed):
    case = plane_wave_case(random.Random(seed))
    swept, thinned = abut.run(case, *SWEPT, status=75), abut.run(case, ranks=1 + seed % 3, status=75)
    assert (thinned.directory / "history.csv").read_text() == (swept.directory / "history.csv").read_text()
    assert thinned.summary["repairs"] == swept.summary["repairs"]


@pytest.mark.parametrize("geometry, levels", [("planar", 0), ("axisymmetric", 2)])
def test_a_plane_detonation_costs_a_few_rows(abut, geometry, levels):
    case = {
        "mesh": {"geometry": geometry, "upper": [0.008, 0.008], "cells": [192 >> levels] * 2},
        "amr": {"levels": levels},
        "materials": {"lx17": {"use": "lx17"}},
        "regions": [
            {"material": "lx17", "pressure": 1e5},
            {"material": "lx17", "pressure": 3.37e10, **box([0, 0], [0.002, 1])},
        ],
        "time": {"end": 0.3e-6},
    }
    thinned, swept = abut.run(case), abut.run(case, *SWEPT)
    assert_same_bits(thinned, swept)
    assert thinned.summary["cell_updates"] < 0.05 * swept.summary["cell_updates"]


@pytest.mark.parametrize("ranks", [3, 5])
def test_the_halos_of_a_plane_detonation_travel_as_rows(abut, ranks):
    def case(pressure):
        return {
            "mesh": {"upper": [0.008, 0.004, 0.004], "cells": [32, 16, 16]},
            "amr": {"levels": 1, "patch_size": 8},
            "materials": {"lx17": {"use": "lx17"}},
            "regions": [
                {"material": "lx17", "pressure": pressure(1e5)},
                {"material": "lx17", "pressure": pressure(3.37e10), **box([0, 0, 0], [0.002, 1, 1])},
            ],
            "time": {"end": 0.15e-6},
        }

    plane = abut.run(case(float), ranks=ranks)
    assert_same_bits(plane, abut.run(case(float), *SWEPT))
    uneven = abut.run(case(lambda pressure: {"formula": f"{pressure} * (1 + y + z)"}), ranks=ranks)
    assert plane.summary["parallel"]["halo_bytes"] < 0.25 * uneven.summary["parallel"]["halo_bytes"]


def test_an_explosive_that_desensitises_at_rest_is_not_swept(abut):
    rate = {"desensitisation": {"coefficient": 1e-2, "epsilon": 0.001, "a1": 0.5, "growth_threshold": 0.01}}
    case = {
        "mesh": {"upper": [0.01, 0.01], "cells": [32, 32]},
        "amr": {"levels": 1, "patch_size": 8},
        "materials": {"lx17": {"use": "lx17", "rate": rate}},
        "regions": [{"material": "lx17", "pressure": 1e5}, {"solid": True, **circle([0.005, 0.005], 0.002)}],
        "time": {"end": 1e-6},
    }
    resting = abut.run(case, ranks=2)
    assert_same_bits(resting, abut.run(case, *SWEPT))
    assert resting.summary["cell_updates"] == 0


@pytest.mark.parametrize("dimensions, ranks", [(2, 3), (2, 5), (3, 4)])
def test_a_wave_from_another_rank_ends_the_rest_of_an_interface(abut, dimensions, ranks):
    rest = [0] * (dimensions - 1)
    case = {
        "mesh": {"upper": [1] + [0.5] * (dimensions - 1), "cells": [32] + [16] * (dimensions - 1)},
        "amr": {"levels": 4 - dimensions, "patch_size": 8},
        "materials": {"air": {"use": "air"}, "helium": {"use": "helium"}},
        "regions": [
            {"material": "air", "density": 1.2, "pressure": 1e5},
            {"material": "helium", "density": 0.17, "pressure": 1e5, **circle([0.7, *rest], 0.28)},
            {"material": "air", "density": 2.4, "pressure": 3e5, **circle([0, *rest], 0.15)},
        ],
        "time": {"end": 0.8e-3},
    }
    shared, swept = abut.run(case, ranks=ranks), abut.run(case, *SWEPT)
    assert_same_bits(shared, swept)
    assert shared.summary["cell_updates"] < swept.summary["cell_updates"]


def test_a_mesh_that_stays_as_it_is_costs_few_messages_and_still_follows_a_late_wave(abut):
    inflow = {"material": "air", "density": 1.2, "pressure": {"formula": "t < 0.004 ? 1e5 : 3e5"}}
    case = {
        "mesh": {"upper": [1, 1], "cells": [32, 32]},
        "amr": {"levels": 2, "patch_size": 8},
        "boundaries": {"x_lower": {"inflow": inflow}},
        "materials": {"air": {"use": "air"}, "helium": {"use": "helium"}},
        "regions": [
            {"material": "air", "density": 1.2, "pressure": 1e5},
            {"material": "helium", "density": 0.17, "pressure": 1e5, **circle([0.8, 0.5], 0.1)},
        ],
        "time": {"end": 0.0046},
    }
    still = abut.run(changed(case, time={"end": 0.003}), ranks=2).summary
    assert still["parallel"]["collectives"] < 16 * still["steps"]
    shared = abut.run(case, ranks=2)
    assert shared.summary["cells_per_level"][2] > still["cells_per_level"][2]
    abut.run(case, "-time_max_steps", still["steps"], directory="resumed", status=75)
    assert_same_bits(shared, abut.run(case, "-restart", "latest", directory="resumed", ranks=3))

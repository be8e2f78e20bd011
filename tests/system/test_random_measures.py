"""The measures and the start from a snapshot, under seeded mixes of every other setting."""
import os
import random

import numpy as np
import pytest

from abut import Run
from flows import changed
from harness import BUILD, Program
from outputs import assert_same_output
from test_checked_build import varied_case

SEEDS = range(100, 100 + int(os.environ.get("ABUT_RANDOM_CASES", 8)))


def ending_case(abut, rng):
    case = varied_case(rng)
    end = abut.run(case, status=75).summary["time"]
    return changed(case, time={"end": end, "max_steps": 0})


@pytest.mark.parametrize("seed", SEEDS)
def test_measures_have_the_same_bits_on_any_ranks_in_the_checked_build_and_over_a_restart(abut, seed):
    rng = random.Random(seed)
    case = ending_case(abut, rng)
    dimensions, material = len(case["mesh"]["cells"]), rng.choice(list(case["materials"]))
    fields = ["density * x", "mach_number", "pressure * t", f"temperature_{material}", "peak_pressure",
              f"volume_fraction_{material} * density_{material}", "sound_speed"]
    fields += {1: [], 2: ["vorticity"], 3: ["vorticity_y"]}[dimensions]
    case["regions"] = [{**region, "name": "body"} if "solid" in region else region
                       for region in case["regions"]]
    case["output"] = {
        "integrals": {"heft": "density", "one": rng.choice(fields)}, "maxima": {"two": rng.choice(fields)},
        "fields": ["all", *rng.sample(["peak_pressure", f"peak_temperature_{material}", "arrival_time"], 2)],
        "probes": {"p": [5e-4] * dimensions}, "history_steps": 1,
    }
    start = Run(abut.run(case).directory).snapshot(0)
    places = [[rng.uniform(0, 1e-3) for _ in range(dimensions)] for _ in range(20)]
    case["output"]["tracers"] = {
        f"t{k}": place for k, place in enumerate(places)
        if all(np.linalg.norm(np.subtract(place, region["circle"]["center"])) > 1.7e-4
               for region in case["regions"] if "solid" in region)}
    whole = abut.run(case)
    assert Run(whole.directory).snapshot(0)["density"].tobytes() == start["density"].tobytes()
    masses = sum(whole.history[f"mass_{name}"] for name in case["materials"])
    assert whole.history["heft"] == pytest.approx(masses, rel=1e-12)
    abut.run(case, "-time_max_steps", 2, directory="parts", status=75)
    checked = Program(abut.folder, BUILD / "bin" / "abut-checked")
    for other in (abut.run(case, "-restart", "latest", directory="parts", ranks=3),
                  checked.run(case, directory="checked")):
        assert_same_output(other, whole)
        assert (other.directory / "tracers.csv").read_text() == (whole.directory / "tracers.csv").read_text()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_start_from_a_snapshot_keeps_each_mass_and_the_energy(abut, seed):
    rng = random.Random(seed)
    case = ending_case(abut, rng)
    case["regions"] = [region for region in case["regions"] if "solid" not in region]
    source = abut.run(case)
    cells = [rng.choice([16, 24, 40]) for _ in case["mesh"]["cells"]]
    again = changed(case, mesh={"cells": cells}, amr={"levels": rng.choice([0, len(cells) < 3]) * 2},
                    regions=[{"snapshot": {"file": source.snapshots[-1]}}])
    history = abut.run(again, ranks=1 + seed % 2).history
    for name in ["energy", *(f"mass_{material}" for material in case["materials"])]:
        assert history[name][0] == pytest.approx(source.history[name][-1], rel=1e-3), name

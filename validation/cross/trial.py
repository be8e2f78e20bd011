"""Runs a problem under one choice of settings, and judges it."""
import math
import os
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional, Sequence

from abut import Run
from launcher import PROGRAM, attempt, write_case

from .more_materials import with_materials
from .problem import Keys, Problem, Setup
from .settings import Settings

# A run whose step collapses is stopped here, and has failed. No sound one takes a third as many.
MOST_STEPS = 150_000
# A lone rank of Open MPI starts three times as fast with no daemon and no search for network hardware.
LONE_RANK = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}


@dataclass(frozen=True)
class Trial:
    problem: Problem
    number: int
    settings: Settings

    @property
    def name(self) -> str:
        """It seeds all that is drawn at random."""
        return f"{self.problem.name}:{self.number}"

    def prepare(self, folder: Path) -> tuple[Setup, Keys]:
        """The set-up, and the whole case."""
        rng, settings = random.Random(self.name), self.settings
        setup = self.problem.set_up(settings, rng, folder)
        case = with_materials(setup, settings.materials, rng)
        return setup, {
            "description": f"{self.name}: {settings}",
            **case,
            "mesh": case["mesh"] | {"painting": settings.painting},
            "scheme": {key: getattr(settings, key) for key in ("mixed_cells", "sharpening", "limiter")},
            "time": case["time"] | {"cfl": settings.cfl, "max_steps": MOST_STEPS},
        }


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    errors: Sequence[float]  # none if the run failed
    warnings: Sequence[str] = ()
    failure: str = ""
    note: str = ""

    @property
    def faults(self) -> list[str]:
        found = [self.failure] if self.failure else []
        for measure, error in zip(self.trial.problem.measures, self.errors):
            if not error <= (tolerance := measure.tolerance_under(self.trial.settings)):
                found.append(f"{measure.name} {error:.3g} > {tolerance:g}")
        return found

    @property
    def verdict(self) -> str:
        if not self.faults:
            return "right"
        excuse = self.trial.problem.excuse(self.trial.settings)
        sound = not self.failure and all(map(math.isfinite, self.errors))
        return "warned" if sound and excuse and any(excuse in text for text in self.warnings) else "wrong"

    def __str__(self) -> str:
        note = f"; {self.note}" if self.note else ""
        return f"`{self.trial.name}` ({self.trial.settings}{note}): {'; '.join(self.faults) or 'right'}"


def run_trial(trial: Trial, folder: Path, keep: Optional[Path] = None) -> Outcome:
    """Works in the folder. The case of a wrong run is written to `keep`."""
    setup, case = trial.prepare(folder)
    result = attempt(
        PROGRAM, "run", write_case(folder / "case.yaml", case), "-output_directory", folder / "out"
    )
    if result.returncode == 0:
        run = Run(folder / "out")
        # That an absent material is unused is true, and says nothing of the answer.
        warnings = [text for text in run.summary.get("warnings", []) if not is_about_absence(text)]
        outcome = Outcome(trial, setup.errors(run), warnings, note=setup.note)
    else:
        failure = f"status {result.returncode}, {''.join(result.stderr.splitlines()[-1:])}"
        outcome = Outcome(trial, [], failure=failure, note=setup.note)
    if keep and outcome.verdict == "wrong":
        write_case(keep / f"{trial.problem.name}_{trial.number}.yaml", case | {"description": str(outcome)})
    return outcome


def is_about_absence(warning: str) -> bool:
    return "no region or inflow uses 'absent_" in warning


@contextmanager
def lone_ranks() -> Iterator[None]:
    added = {name: value for name, value in LONE_RANK.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


def run_trials(trials: Sequence[Trial], jobs: int, keep: Optional[Path] = None,
               verbose: bool = False) -> list[Outcome]:
    def in_a_folder(trial: Trial) -> Outcome:
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            outcome = run_trial(trial, Path(folder), keep)
        if verbose:
            errors = " ".join(f"{error:.3g}" for error in outcome.errors)
            line = f"{outcome.verdict} {time.monotonic() - began:.1f} s [{errors}] {outcome}"
            print(line, *outcome.warnings, sep="\n    ", file=sys.stderr, flush=True)
        return outcome

    with lone_ranks(), ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(in_a_folder, trials))

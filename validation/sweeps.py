"""Runs the sweeps of Riemann problems, of drifting interfaces and of the settings, and reports them."""
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Sequence, TypeVar

import numpy as np

import drift_sweep
import riemann_sweep
from cross.report import report_cross, report_settings_sweep
from launcher import SCHEMES, table

Item = TypeVar("Item")
Result = TypeVar("Result")


def each_in_a_folder(work: Callable[[Item, Path], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    def in_a_folder(item: Item) -> Result:
        with tempfile.TemporaryDirectory() as folder:
            return work(item, Path(folder))

    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(in_a_folder, items))


def report_riemann_problems(problems: list[riemann_sweep.Problem], jobs: int) -> str:
    def run_on(cells: int, problems: list[riemann_sweep.Problem]) -> list[riemann_sweep.Verdict]:
        return each_in_a_folder(lambda p, folder: riemann_sweep.run_problem(p, cells, folder), problems, jobs)

    verdicts = run_on(400, problems)
    wrong = [(problem, verdict) for problem, verdict in zip(problems, verdicts) if verdict.wrong]
    finer = run_on(3200, [problem for problem, _ in wrong])
    worst = [verdict.worst for verdict in verdicts]
    figures: dict[str, object] = {
        "Riemann problems": len(problems),
        "failed": sum(verdict.failed for verdict in verdicts),
        "wrong on 400 cells": len(wrong),
        "and on 3200": sum(verdict.wrong for verdict in finer),
        "median error": round(float(np.median(worst)), 2),
        "99th percentile": round(float(np.percentile(worst, 99)), 2),
    }
    rows = [
        [*problem, round(coarse.worst, 2), round(fine.worst, 2)]
        for (problem, coarse), fine in zip(wrong, finer)
    ]
    details = "\n" + table(["left", "right", "error on 400 cells", "on 3200"], rows) if rows else ""
    return table(list(figures), [list(figures.values())]) + details


def report_schemes(jobs: int) -> str:
    """The first of the sweep's problems, under every combination of the scheme's keys."""
    combinations = [(scheme, limiter) for scheme in SCHEMES for limiter in ("van_leer", "minmod", "mc")]

    def run_all(problem: riemann_sweep.Problem, folder: Path) -> list[riemann_sweep.Verdict]:
        exact = riemann_sweep.solve_exactly(problem, 400, folder)
        return [
            riemann_sweep.run_beside(exact, problem, folder, *SCHEMES[scheme], "-scheme_limiter", limiter)
            for scheme, limiter in combinations
        ]

    problems = riemann_sweep.draw(400, seed=1)
    rows: list[list[object]] = []
    for combination, verdicts in zip(combinations, zip(*each_in_a_folder(run_all, problems, jobs))):
        failed, wrong = sum(v.failed for v in verdicts), sum(v.wrong for v in verdicts)
        rows.append([*combination, failed, wrong, round(float(np.median([v.worst for v in verdicts])), 2)])
    return table([f"{len(problems)} problems", "limiter", "failed", "wrong", "median error"], rows)


def report_drifts(jobs: int) -> str:
    drifts = drift_sweep.drifts()
    errors = each_in_a_folder(drift_sweep.pressure_error, drifts, jobs)
    rows: list[list[object]] = []
    for layout in drift_sweep.LAYOUTS:
        results = [(error, drift) for error, drift in zip(errors, drifts) if drift.layout == layout]
        largest, worst = max(results, key=lambda result: result[0])
        which = f"{worst.inside} in {worst.outside} at {worst.speed:g} m/s"
        off = sum(error > 1e-6 for error, _ in results)
        rows.append([layout, len(results), off, f"{largest:.1e}", which])
    return table(["drifting interface", "runs", "off by over 1e-6", "largest error", "in"], rows)


SWEEPS: dict[str, Callable[[int], str]] = {
    "riemann_sweep": lambda jobs: report_riemann_problems(riemann_sweep.draw(1000, seed=1), jobs),
    "eos_sweep": lambda jobs: report_riemann_problems(riemann_sweep.draw_further(500, seed=1), jobs),
    "scheme_sweep": report_schemes,
    "drift_sweep": report_drifts,
    "cross": report_cross,
    "settings_sweep": report_settings_sweep,
}

"""The table of the cross, and a line for each wrong run."""
from typing import Sequence

from launcher import table

from .catalogue import PROBLEMS, SWEEP, trials_of
from .problem import Measure
from .trial import Outcome, run_trials

VERDICTS = ("right", "warned", "wrong")


def tolerance(measure: Measure) -> str:
    wider = ", ".join(f"{value} {limit:g}" for value, limit in measure.wider.items())
    return f"{measure.tolerance:g}" + (f" ({wider})" if wider else "")


def counts(outcomes: Sequence[Outcome]) -> list[int]:
    return [len(outcomes), *(sum(outcome.verdict == kind for outcome in outcomes) for kind in VERDICTS)]


def row(outcomes: Sequence[Outcome]) -> list[object]:
    """Of one problem. The largest errors leave out the runs that were warned of, or failed."""
    problem = outcomes[0].trial.problem
    errors = [outcome.errors for outcome in outcomes if outcome.errors and outcome.verdict != "warned"]
    return [
        problem.name,
        "; ".join(measure.name for measure in problem.measures),
        "; ".join(map(tolerance, problem.measures)),
        *counts(outcomes),
        "; ".join(f"{max(0, *column):.2g}" for column in zip(*errors)),
    ]


def report(outcomes: Sequence[Outcome]) -> str:
    by_problem: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        by_problem.setdefault(outcome.trial.problem.name, []).append(outcome)
    rows = [row(group) for group in by_problem.values()]
    if len(rows) > 1:
        rows.append(["all", "", "", *counts(outcomes), ""])
    needless = sum(outcome.verdict == "right" and bool(outcome.warnings) for outcome in outcomes)
    wrong = "".join(f"- {outcome}\n" for outcome in outcomes if outcome.verdict == "wrong")
    return (
        table(["problem", "what is measured", "tolerance", "runs", *VERDICTS, "largest error"], rows)
        + f"\nRight runs that warned needlessly: {needless}.\n"
        + (f"\n{wrong}" if wrong else "")
    )


def report_cross(jobs: int) -> str:
    return report(run_trials([trial for name in PROBLEMS for trial in trials_of(name)], jobs))


def report_settings_sweep(jobs: int) -> str:
    return report(run_trials(trials_of(SWEEP.name), jobs))

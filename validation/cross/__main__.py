"""Runs the cross, a part of it, or the sweep of settings. From validation/:

    python3 -m cross
    python3 -m cross sound_in_foam drop:3 --keep wrong
    python3 -m cross settings_sweep --count 100
"""
import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))
from launcher import physical_cores  # noqa: E402

from .catalogue import PROBLEMS, SWEEP, trials_of  # noqa: E402
from .report import report  # noqa: E402
from .trial import Trial, run_trials  # noqa: E402


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python3 -m cross", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    known = [*PROBLEMS, SWEEP.name]
    parser.add_argument(
        "parts", nargs="*", metavar="PROBLEM[:RUN]", help=f"by default all but the last: {', '.join(known)}"
    )
    parser.add_argument("--count", type=int, help="only the first runs of each problem")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the case of each wrong run there")
    parser.add_argument("--jobs", type=int, default=physical_cores())
    parser.add_argument("--verbose", action="store_true", help="print each run as it ends")
    arguments = parser.parse_args()
    if arguments.jobs < 1 or (arguments.count is not None and arguments.count < 1):
        parser.error("--jobs and --count are at least 1")

    trials: list[Trial] = []
    for part in arguments.parts or PROBLEMS:
        name, colon, number = part.partition(":")
        if name not in known:
            parser.error(f"no problem is named {name}; there are {', '.join(known)}")
        every = trials_of(name)
        if colon and not (number.isdecimal() and int(number) < len(every)):
            parser.error(f"{name} has the runs 0 to {len(every) - 1}, and none named '{number}'")
        trials += [every[int(number)]] if colon else every[:arguments.count]
    outcomes = run_trials(trials, arguments.jobs, arguments.keep, arguments.verbose)
    print(report(outcomes), end="")
    return int(any(outcome.verdict == "wrong" for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""The wall time, the updates and the memory of shipped cases, beside those of another abut."""
import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from launcher import CASES, PROGRAM, ROOT, Summary, physical_cores, run_case, table  # noqa: E402


def seconds(run: Summary) -> float:
    return float(run["seconds"]["total"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="CASE", help="the name of a file in config/cases")
    parser.add_argument("--other", type=Path, required=True, metavar="PROGRAM")
    parser.add_argument("--ranks", type=int, default=physical_cores())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--output", type=Path, default=ROOT / "out" / "perf")
    arguments = parser.parse_args()
    if not arguments.other.is_file():
        parser.error(f"--other: {arguments.other} is not a program")

    def run(name: str, program: Path) -> Summary:
        case = CASES / f"{name}.yaml"
        return run_case(case, arguments.output / name, ranks=arguments.ranks, program=program)

    rows = []
    for name in arguments.cases:
        # The programs take turns, since the speed of a shared host drifts.
        pairs = [(run(name, arguments.other.resolve()), run(name, PROGRAM)) for _ in range(arguments.repeats)]
        theirs, ours = sorted(pairs, key=lambda pair: seconds(pair[1]) / seconds(pair[0]))[len(pairs) // 2]
        ratios = [
            seconds(ours) / seconds(theirs),
            ours["cell_updates"] / theirs["cell_updates"],
            ours["parallel"]["peak_memory"] / theirs["parallel"]["peak_memory"],
        ]
        rows.append([name, round(seconds(ours), 1), *(round(ratio, 2) for ratio in ratios)])
    print(table(["case", "seconds", "time over the other's", "updates", "peak memory"], rows))


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""The cost of a cell update on one core, beside a peer's; and how cost and memory grow with the mesh."""
import argparse
import re
import shlex
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from launcher import CASES, ROOT, Summary, cost, output_of, run_case, table  # noqa: E402

# Each with its options.
BENCHMARKS: dict[str, tuple[Path, list[object]]] = {
    "gases": (ROOT / "perf" / "cases" / "gases.yaml", []),
    "copper": (ROOT / "perf" / "cases" / "copper.yaml", []),
    "stick": (CASES / "rate_stick.yaml", ["-amr_levels", 0]),
}
STAGES = ("hyperbolic", "reaction", "closure", "halo")


def athena_cost(command: str) -> float:
    found = re.search(r"zone-cycles/cpu_second = (\S+)", output_of(*shlex.split(command)))
    if not found:
        raise SystemExit("the --athena command did not print zone-cycles/cpu_second")
    return 1e9 / float(found[1])


def median_run(runs: list[Summary]) -> Summary:
    return sorted(runs, key=cost)[len(runs) // 2]


def compare(out: Path, athena: str, repeats: int) -> None:
    peer = []
    runs: dict[str, list[Summary]] = {name: [] for name in BENCHMARKS}
    for _ in range(repeats):
        if athena:
            peer.append(athena_cost(athena))
        for name, (case, options) in BENCHMARKS.items():
            runs[name].append(run_case(case, out / name, *options))
    unit = statistics.median(peer) if peer else None
    print(
        f"A = {unit:.1f} ns for Athena++\n" if unit else "Give --athena to time the peer in the same run.\n"
    )
    rows = []
    for name in BENCHMARKS:
        run = median_run(runs[name])
        shares = [f"{run['seconds'][stage] / run['seconds']['stepping']:.0%}" for stage in STAGES]
        rows.append([name, round(cost(run), 1), round(cost(run) / unit, 2) if unit else "", *shares])
    print(table(["benchmark", "ns an update", "in A", *STAGES], rows))


def grow(out: Path) -> None:
    """Nothing is skipped here, so that every size does the same work for each cell."""
    rows = []
    for name, end in (("gases", 0.05), ("stick", 3e-6)):
        case, options = BENCHMARKS[name]
        for size in (512, 1024, 2048):
            run = run_case(
                case,
                out / f"{name}_large",
                *options,
                "-mesh_cells",
                f"{size},{size}",
                "-time_end",
                end * 256 / size,
                "-time_skip_undisturbed",
                "false",
            )
            rows.append([name, size, round(cost(run), 1), round(run["parallel"]["peak_memory"] / size**2)])
    print(table(["benchmark", "cells a side", "ns an update", "peak bytes a cell, libraries included"], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--athena", default="", metavar="COMMAND", help="runs Athena++'s blast problem at 512 by 512"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--sizes", action="store_true", help="also run meshes up to 2048 by 2048")
    parser.add_argument("--output", type=Path, default=ROOT / "out" / "perf")
    arguments = parser.parse_args()
    compare(arguments.output, arguments.athena, arguments.repeats)
    if arguments.sizes:
        grow(arguments.output)


if __name__ == "__main__":
    main()

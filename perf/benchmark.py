#!/usr/bin/env python3
"""The cost of a cell update on one core, beside a peer's; and how cost and memory grow with the mesh."""
import argparse
import re
import shlex
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from launcher import PROGRAM, ROOT, Summary, cost, output_of, run_case, table  # noqa: E402

OWN_CASES = ROOT / "perf" / "cases"
STAGES = ("hyperbolic", "reaction", "closure", "halo")


@dataclass(frozen=True)
class Benchmark:
    case: Path
    cells: tuple[int, ...]


BENCHMARKS = {
    "gases": Benchmark(OWN_CASES / "gases.yaml", (512, 512)),
    "copper": Benchmark(OWN_CASES / "copper.yaml", (512, 512)),
    "stick": Benchmark(OWN_CASES / "stick.yaml", (400, 200)),
    "gases_3d": Benchmark(OWN_CASES / "gases_3d.yaml", (128, 128, 128)),
    "copper_3d": Benchmark(OWN_CASES / "copper_3d.yaml", (128, 128, 128)),
}
# A benchmark, the cells along a side of its base mesh, its levels, and its end time times that side.
GROWTH = (
    ("gases", (512, 1024, 2048), 0, 0.05 * 256),
    ("stick", (512, 1024, 2048), 0, 3e-6 * 256),
    ("gases_3d", (64, 128, 256), 0, 0.05 * 64),
    ("gases_3d", (32, 64), 2, 0.05 * 32),
)


def athena_cost(command: str) -> float:
    found = re.search(r"zone-cycles/cpu_second = (\S+)", output_of(*shlex.split(command)))
    if not found:
        raise SystemExit(f"'{command}' did not print zone-cycles/cpu_second, as Athena++ does")
    return 1e9 / float(found[1])


def scaled(cells: int, scale: float) -> int:
    return 8 * max(round(cells * scale / 8), 1)


def median_run(runs: list[Summary]) -> Summary:
    return sorted(runs, key=cost)[len(runs) // 2]


def bytes_a_cell(run: Summary) -> int:
    return int(round(run["parallel"]["peak_memory"] / sum(run["cells_per_level"])))


def compare(
    out: Path, names: list[str], athena: str, other: Optional[Path], repeats: int, scale: float
) -> None:
    """The programs take turns, since the speed of a shared host drifts. Nothing is skipped."""

    def measure(name: str, program: Path) -> Summary:
        benchmark = BENCHMARKS[name]
        cells = ",".join(str(scaled(count, scale)) for count in benchmark.cells)
        options = ("-mesh_cells", cells, "-time_skip_undisturbed", "false")
        return run_case(benchmark.case, out / name, *options, program=program)

    peer = []
    runs: dict[str, list[Summary]] = {name: [] for name in names}
    others: dict[str, list[Summary]] = {name: [] for name in names}
    for _ in range(repeats):
        if athena:
            peer.append(athena_cost(athena))
        for name in names:
            if other:
                others[name].append(measure(name, other))
            runs[name].append(measure(name, PROGRAM))
    unit = statistics.median(peer) if peer else None
    if unit:
        print(f"A = {unit:.1f} ns for Athena++\n")
    rows = []
    for name in names:
        run = median_run(runs[name])
        row: dict[str, object] = {"benchmark": name, "ns an update": round(cost(run), 1)}
        if unit:
            row["in A"] = round(cost(run) / unit, 2)
        if other:
            theirs = cost(median_run(others[name]))
            turns = [cost(ours) / cost(before) for ours, before in zip(runs[name], others[name])]
            row |= {"the other's ns": round(theirs, 1), "over the other": round(statistics.median(turns), 2)}
        row |= {stage: f"{run['seconds'][stage] / run['seconds']['stepping']:.0%}" for stage in STAGES}
        rows.append(row | {"peak bytes a cell": bytes_a_cell(run)})
    print(table(list(rows[0]), [list(row.values()) for row in rows]))


def grow(out: Path, names: list[str], scale: float) -> None:
    """Nothing is skipped here, so that every size does the same work for each cell."""
    rows = []
    for name, sides, levels, end in (study for study in GROWTH if study[0] in names):
        benchmark = BENCHMARKS[name]
        for side in (scaled(side, scale) for side in sides):
            cells = ",".join([str(side)] * len(benchmark.cells))
            options = ["-mesh_cells", cells, "-amr_levels", levels, "-time_end", end / side]
            run = run_case(benchmark.case, out / f"{name}_large", *options, "-time_skip_undisturbed", "false")
            rows.append([name, side, levels, round(cost(run), 1), bytes_a_cell(run)])
    memory = "peak bytes a cell, libraries included"
    print(table(["benchmark", "cells a side", "levels", "ns an update", memory], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, choices=[2, 3], nargs="+", default=[2, 3])
    parser.add_argument(
        "--athena", default="", metavar="COMMAND", help="runs Athena++'s blast problem at 512 by 512"
    )
    parser.add_argument("--athena-3d", default="", metavar="COMMAND", help="runs it at 128 by 128 by 128")
    parser.add_argument(
        "--other", type=Path, metavar="PROGRAM", help="another abut, to take turns with this one"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--sizes", action="store_true", help="also run meshes up to 2048² and 256³")
    parser.add_argument("--scale", type=float, default=1, help="times the usual cells along each side")
    parser.add_argument("--output", type=Path, default=ROOT / "out" / "perf")
    arguments = parser.parse_args()
    if arguments.other and not arguments.other.is_file():
        parser.error(f"--other: {arguments.other} is not a program")
    other = arguments.other and arguments.other.resolve()
    peers = {2: (arguments.athena, other), 3: (arguments.athena_3d, other)}
    for dimensions in arguments.dimensions:
        print(f"## {dimensions}D\n")
        names = [name for name, benchmark in BENCHMARKS.items() if len(benchmark.cells) == dimensions]
        compare(arguments.output, names, *peers[dimensions], arguments.repeats, arguments.scale)
        if arguments.sizes:
            grow(arguments.output, names, arguments.scale)


if __name__ == "__main__":
    main()

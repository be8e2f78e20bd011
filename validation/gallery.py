#!/usr/bin/env python3
"""Runs the shipped cases, draws the pictures of docs/gallery.md, and prints its table of times."""
import argparse
import sys
import tempfile
from pathlib import Path
from typing import Sequence

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from exact_pictures import PAGES, draw_with_exact_answer  # noqa: E402
from figures import STUDIES  # noqa: E402
from launcher import CASES, PROGRAM, ROOT, Runner, output_of, physical_cores, read_summary  # noqa: E402
from launcher import table  # noqa: E402

WIDTH = 1100  # pixels


def last(fields: str, *more: str) -> list[str]:
    return ["-fields", fields, "-snapshots", "last", *more]


# The options of `abut plot`. The manual shows the two spheres beside their axisymmetric runs, as `run.py
# spheres` draws them, so here they are only timed.
PICTURES = {name: study.picture for name, study in STUDIES.items()} | {
    "aluminium_impact": last("density,pressure"),
    "cavitation_tube": last("volume_fraction_air,velocity_x"),
    "demo": last("pressure,schlieren", "-interface"),
    "epoxy_spinel": last("pressure,volume_fraction_epoxy"),
    "noh_1d": last("density,pressure"),
    "triple_point": last("density,schlieren", "-interface"),
    "vortex": last("density,speed"),
    "wedge": last("density,pressure", "-range", "1,3.2"),
}


def draw(directory: Path, options: Sequence[str], picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        output_of(PROGRAM, "plot", directory, *options, "-width", WIDTH, "-output", folder)
        (drawn,) = Path(folder).iterdir()
        picture.parent.mkdir(parents=True, exist_ok=True)
        picture.write_bytes(drawn.read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = sorted(path.stem for path in CASES.glob("*.yaml"))
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"by default all of: {', '.join(known)}")
    parser.add_argument("--keep", action="store_true", help="use the runs that have already finished")
    parser.add_argument("--ranks", type=int, default=physical_cores())
    parser.add_argument("--output", type=Path, default=ROOT / "out" / "gallery")
    parser.add_argument("--pictures", type=Path, help="where the pictures go; by default OUTPUT/pictures")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in known]:
        parser.error(f"no case is named {unknown[0]}; there are {', '.join(known)}")

    runner = Runner(arguments.output, arguments.ranks, arguments.keep)
    pictures = arguments.pictures or arguments.output / "pictures"
    rows = []
    for name in arguments.cases or known:
        print(name, file=sys.stderr, flush=True)
        directory = runner.run(CASES / f"{name}.yaml", name)
        if name in PAGES:
            draw_with_exact_answer(name, directory, pictures / f"{name}.png", WIDTH)
        elif name in PICTURES:
            draw(directory, PICTURES[name], pictures / f"{name}.png")
        seconds = read_summary(directory)["seconds"]["total"]
        rows.append([f"[{name}](#{name})", f"{seconds:.{0 if seconds >= 10 else 1}f}"])
    print(table(["case", "seconds"], rows))
    print(f"The runs are in {arguments.output}, and their pictures in {pictures}")


if __name__ == "__main__":
    main()

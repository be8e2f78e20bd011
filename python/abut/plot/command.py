"""`abut plot`: which pictures to make, and where they go."""
import logging
import sys
import warnings
from pathlib import Path
from typing import Any, Iterator

import matplotlib
import numpy as np

from ..errors import FormatError
from ..run import Run, snapshot_number
from ..snapshot import Snapshot
from .lines import exact_solution, line_page, line_values
from .maps import Maps, map_page
from .movie import check_movie, write_movie
from .options import Options, Plane, UsageError, parse_options
from .quantities import choose_quantities, fractions_of, unmasked
from .series import MOST_PAGES, PROBES_A_PAGE, history_page, probe_pages
from .style import PAGE_WIDTH, SCALED, SETTINGS, finite_range, is_scaled, unit_for

USUAL_SNAPSHOTS = 12
Pages = Iterator[tuple[str, Any]]


def choose_snapshots(run: Run, options: Options) -> list[Path]:
    paths = run.snapshot_paths
    if not paths:
        raise UsageError(f"{run.directory} has no snapshot_NNNN.h5 files: it is not a run's output directory")
    if options.snapshots is None and not options.movie and len(paths) > USUAL_SNAPSHOTS:
        print(f"abut: drawing {USUAL_SNAPSHOTS} of {len(paths)} snapshots; -snapshots all draws them all",
              file=sys.stderr)
        return [paths[round(at)] for at in np.linspace(0, len(paths) - 1, USUAL_SNAPSHOTS)]
    if options.snapshots in (None, "all"):
        return paths
    known = {str(snapshot_number(path)): path for path in paths} | {"last": paths[-1]}
    chosen = set()
    for word in str(options.snapshots).split(","):
        name = word[:-1].lstrip("0") + word[-1:]
        if name not in known:
            raise UsageError(f"-snapshots: there is no snapshot '{word}'; give all, last, or numbers from "
                             f"{snapshot_number(paths[0])} to {snapshot_number(paths[-1])}")
        chosen.add(known[name])
    return sorted(chosen, key=snapshot_number)


def open_view(path: Path, options: Options) -> Snapshot:
    """What is drawn of a snapshot: a slice, if it is 3D and no line is asked for."""
    snapshot = Snapshot(path)
    if options.start or options.end:
        if options.plane:
            raise UsageError("-slice cannot be given with -from or -to")
    elif options.plane or snapshot.dimensions == 3:
        plane = options.plane or Plane()
        try:
            return snapshot.slice(plane.axis, plane.position)
        except ValueError as error:
            raise UsageError(f"-slice: {error}") from None
    return snapshot


def check_places(view: Snapshot, options: Options) -> None:
    if options.window:
        if options.start or options.end:
            raise UsageError("-window cannot be given with -from or -to")
        form = ",".join(axis + end for end in ("MIN", "MAX") for axis in view.axes.upper())
        if len(options.window) != 2 * view.dimensions:
            cause = f"the slice is across {view.plane[0]}" if view.plane else f"the run is {view.dimensions}D"
            raise UsageError(f"-window takes {form}, since {cause}")
        lower, upper = np.reshape(options.window, (2, view.dimensions))
        if (np.minimum(upper, view.upper) <= np.maximum(lower, view.lower)).any():
            domain = ",".join(f"{value:g}" for value in (*view.lower, *view.upper))
            raise UsageError(f"-window {form} holds no part of the domain, which is {domain}")
    for name, point in (("-from", options.start), ("-to", options.end)):
        try:
            view.line(point or None, points=1, fields=[])
        except ValueError as error:
            raise UsageError(f"{name}: {error}") from None


def check_fractions(view: Snapshot, names: list[str], options: Options) -> None:
    """output.fields may have left out the volume fractions that outline a material or blank its fields."""
    missing = [f"volume_fraction_{each}" for each in view.materials if each not in fractions_of(view).known]
    if options.interface and missing:
        if len(missing) == len(view.materials):
            raise UsageError(f"-interface needs {' or '.join(missing)}, which output.fields left out of "
                             f"{view.path}")
        print(f"abut: warning: without {' or '.join(missing)}, some interfaces are not outlined",
              file=sys.stderr)
    for name in names:
        if material := unmasked(view, name):
            print(f"abut: warning: without volume_fraction_{material}, {name} is drawn even where there is "
                  f"no {material}", file=sys.stderr)


def place_of(view: Snapshot) -> str:
    if not view.plane:
        return ""
    axis, position = view.plane
    # Round-off may leave the middle of a domain a little off 0.
    position = position if abs(position) > 1e-12 * (view.upper - view.lower).max() else 0.0
    unit = unit_for("m", max(abs(position), float(np.abs([view.lower, view.upper]).max())))
    return f",  {axis} = {position / unit.size:.5g} {unit.symbol}".rstrip()


def snapshot_pages(program: str, run: Run, options: Options) -> Pages:
    paths = choose_snapshots(run, options)
    last = open_view(paths[-1], options)
    check_places(last, options)
    SCALED.set(is_scaled(last.case))
    maps = last.dimensions == 2 and not (options.start or options.end)
    unit = unit_for("s", last.time)
    may_be_exact = last.dimensions == 1 and last.geometry == "planar"
    chosen: dict[tuple[str, ...], list[str]] = {}

    def quantities(view: Snapshot) -> list[str]:
        """The same for all snapshots, unless a restart changed output.fields."""
        fields = tuple(view.fields)
        if fields not in chosen:
            chosen[fields] = choose_quantities(view, options.fields, maps)
            check_fractions(view, chosen[fields], options)
        return chosen[fields]

    quantities(last)
    if options.movie:
        extremes: dict[str, list[float]] = {}
        for path in paths:
            view = open_view(path, options)
            for name in quantities(view):
                values = (Maps(view, options, len(quantities(view))).drawn(name).values if maps
                          else line_values(view, name, options))
                finite = values[np.isfinite(values)]
                extremes.setdefault(name, []).extend([finite.min(), finite.max()] if finite.size else [])
        options.scales = {name: finite_range(np.array(values)) for name, values in extremes.items()}
    for path in paths:
        view = last if path == last.path else open_view(path, options)
        title = f"{run.directory.resolve().name}:  t = {view.time / unit.size:.5g} {unit.symbol}".rstrip()
        number = path.stem.rpartition("_")[2]
        if maps:
            yield f"fields_{number}", map_page(view, quantities(view), title + place_of(view), options)
        else:
            exact = exact_solution(program, view) if may_be_exact else None
            may_be_exact = exact is not None
            yield f"line_{number}", line_page(view, quantities(view), title, options, exact)


def series_pages(run: Run) -> Pages:
    name = run.directory.resolve().name
    history = run.history if (run.directory / "history.csv").exists() else {}
    if len(history.get("time", [])) > 1:
        yield "history", history_page(history, f"{name}:  history")
    probes = {probe: table for probe, table in run.probes.items() if len(table["time"]) > 1}
    if len(probes) > PROBES_A_PAGE * MOST_PAGES:
        print(f"abut: drawing the first {PROBES_A_PAGE * MOST_PAGES} of {len(probes)} probes",
              file=sys.stderr)
    for index, page in enumerate(probe_pages(probes, f"{name}:  probes")):
        yield f"probes_{index + 1}" if index else "probes", page


def save(pages: Pages, options: Options) -> None:
    for name, figure in pages:
        try:
            options.output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(f"cannot make {options.output}: {error.strerror}; choose a place with -output")
        path = options.output / f"{name}.png"
        figure.savefig(path, dpi=(options.width + 1e-6) / PAGE_WIDTH)
        print(path, flush=True)


def plot_command(program: str, words: list[str]) -> int:
    """Returns the exit status."""
    # The pictures do not depend on a user's matplotlibrc, which may ask for TeX or for a screen.
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(SETTINGS)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "Glyph .* missing")
    try:
        options = parse_options(words)
        run = Run(options.directory)
        pages = snapshot_pages(program, run, options)
        if options.movie:
            check_movie(options.movie)
            write_movie((figure for _, figure in pages), options.movie, options.width)
            print(options.movie)
            return 0
        save(pages, options)
        if options.fields is None and options.snapshots is None:
            save(series_pages(run), options)
    except (UsageError, FormatError, OSError) as error:
        print(f"abut: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, (UsageError, FormatError, FileNotFoundError)) else 1
    except KeyboardInterrupt:
        return 130
    return 0

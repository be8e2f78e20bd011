"""A run's output directory. It may be read while the run is going."""
import csv
import io
import itertools
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from .cells import Floats
from .errors import FormatError
from .snapshot import PathLike, Snapshot, time_of

SUMMARY_VERSION = 1
FORMULA = re.compile(r"[' \t\r\n]*[-=+@]")
FIELD = re.compile(r"[xyz]|density|velocity_[xyz]|(peak_)?pressure|sound_speed|solid|"
                   r"mach_number|arrival_time|"
                   r"((volume|reactant)_fraction|(reactant_|product_)?density|(peak_)?temperature|"
                   r"desensitisation)_.+")


def column_names(headings: list[str]) -> list[str]:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    if any(FORMULA.match(heading) and heading[0] != "'" for heading in headings):
        return headings  # abut 1.0 added none
    return [heading[1:] if FORMULA.match(heading) else heading for heading in headings]


def parse_table(text: str) -> dict[str, Floats]:
    """CSV text, by column. A last row that is still being written is left out."""
    lines = io.StringIO(text[:text.rfind("\n") + 1])
    names = column_names(next(csv.reader(lines), []))
    rows = lines.readlines()
    values = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
    if values.shape[1] != len(names):
        raise ValueError(f"it has {len(names)} headings and {values.shape[1]} columns")
    return dict(zip(names, values.T))


def fields_of_each_point(columns: list[str]) -> list[str]:
    """The columns are POINT.FIELD, with the same fields for each point, and both names may hold dots."""
    for dot in (at for at, letter in enumerate(columns[0] if columns else "") if letter == "."):
        start = columns[0][:dot + 1]
        own = itertools.takewhile(lambda column: column.startswith(start), columns)
        fields = [column[len(start):] for column in own]
        # The next point's name may start with this one's.
        fields = list(itertools.takewhile(FIELD.fullmatch, fields))
        for count in range(len(fields), 0, -1):
            points = [first[:-len(fields[0])] for first in columns[::count]]
            if columns == [point + field for point in points for field in fields[:count]]:
                return fields[:count]
    return []


def snapshot_number(path: Path) -> int:
    return int(path.stem.rpartition("_")[2])


class Run:
    """An output directory. Each property reads its file afresh."""

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        if not self.directory.is_dir():
            raise FileNotFoundError(f"{self.directory} is not a directory")

    @property
    def snapshot_paths(self) -> list[Path]:
        """In order of time."""
        found = (path for path in self.directory.iterdir() if re.fullmatch(r"snapshot_[0-9]+\.h5", path.name))
        return sorted(found, key=snapshot_number)

    @property
    def times(self) -> Floats:
        """Of the snapshots."""
        return np.array([time_of(path) for path in self.snapshot_paths], dtype=float)

    def snapshot(self, index: int = -1) -> Snapshot:
        """One of `snapshot_paths`; by default the last."""
        paths = self.snapshot_paths
        if not -len(paths) <= index < len(paths):
            raise IndexError(f"{self.directory} has {len(paths)} snapshots, and none at index {index}")
        return Snapshot(paths[index])

    @property
    def history(self) -> dict[str, Floats]:
        """The columns of history.csv."""
        return self._table("history.csv")

    @property
    def probes(self) -> dict[str, dict[str, Floats]]:
        """`probes[PROBE][FIELD]`, with `step` and `time` among the fields. Empty if the case has none."""
        return self._by_point("probes.csv")

    @property
    def tracers(self) -> dict[str, dict[str, Floats]]:
        """As `probes`, with `x`, `y` and `z` among the fields as far as the run has them."""
        return self._by_point("tracers.csv")

    @property
    def summary(self) -> dict[str, Any]:
        """summary.json, which exists once the run has ended."""
        path = self.directory / "summary.json"
        try:
            summary: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        except ValueError as error:
            raise FormatError(f"{path} is damaged: {error}") from None
        if summary.get("format_version", SUMMARY_VERSION) > SUMMARY_VERSION:
            raise FormatError(f"{path} has format version {summary['format_version']}, and this abut reads "
                              f"up to {SUMMARY_VERSION}: use a newer one")
        return summary

    def _by_point(self, name: str) -> dict[str, dict[str, Floats]]:
        if not (self.directory / name).exists():
            return {}
        table = self._table(name)
        columns = list(table)[2:]
        fields = fields_of_each_point(columns)
        points = [first[:-len(fields[0]) - 1] for first in columns[::len(fields)]] if fields else []
        return {point: {"step": table["step"], "time": table["time"]}
                | {field: table[f"{point}.{field}"] for field in fields} for point in points}

    def _table(self, name: str) -> dict[str, Floats]:
        path = self.directory / name
        try:
            return parse_table(path.read_text(encoding="utf-8"))
        except ValueError as error:
            raise FormatError(f"{path} is damaged: {error}") from None

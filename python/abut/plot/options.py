"""The command line of `abut plot`."""
import difflib
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable, Optional

FLAGS = ("interface", "patches", "log")
VALUED = ("fields", "snapshots", "output", "width", "window", "range", "from", "to", "slice", "movie")
METRES = {"": 1.0, "m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "μm": 1e-6,
          "nm": 1e-9}


class UsageError(Exception):
    """A mistake in the options."""


@dataclass(frozen=True)
class Plane:
    axis: str = "z"
    position: Optional[float] = None  # by default the middle


@dataclass
class Options:
    directory: Path
    output: Path
    fields: Optional[str] = None
    snapshots: Optional[str] = None
    width: int = 1600
    interface: bool = False
    patches: bool = False
    window: list[float] = field(default_factory=list)
    limits: list[float] = field(default_factory=list)
    start: list[float] = field(default_factory=list)
    end: list[float] = field(default_factory=list)
    plane: Optional[Plane] = None
    log: bool = False
    movie: Optional[Path] = None
    scales: dict[str, tuple[float, float]] = field(default_factory=dict)  # a movie's, by quantity

    def limits_of(self, name: str) -> Optional[tuple[float, float]]:
        return (self.limits[0], self.limits[1]) if self.limits else self.scales.get(name)


def suggestion(word: str, known: Iterable[str]) -> str:
    words = list(known)
    close = difflib.get_close_matches(word, words, 1, 0.75)
    return f"did you mean '{close[0]}'?" if close else f"expected one of: {', '.join(words)}"


def _number(entry: str, name: str, units: dict[str, float]) -> float:
    match = re.fullmatch(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(\S*)\s*", entry)
    if not match or match[2] not in units or not math.isfinite(float(match[1])):
        wanted = "a length, such as 0.002 or 2mm" if units is METRES else "a plain number, in SI units"
        raise UsageError(f"-{name}: '{entry}' is not {wanted}")
    return float(match[1]) * units[match[2]]


def _numbers(given: dict[str, str], name: str, units: dict[str, float]) -> list[float]:
    return [_number(entry, name, units) for entry in given[name].split(",")] if name in given else []


def _plane(text: str) -> Plane:
    axis, equals, position = (part.strip() for part in text.partition("="))
    if axis not in ("x", "y", "z"):
        raise UsageError(f"-slice takes x, y or z and a position, such as z=0.5mm, not '{text}'")
    return Plane(axis, _number(position, "slice", METRES) if equals else None)


def _split(words: list[str]) -> tuple[list[str], dict[str, str]]:
    known = ["-" + name for name in FLAGS + VALUED]
    operands, given = [], {}
    pending = iter(words)
    for word in pending:
        if not word.startswith("-"):
            operands.append(word)
        elif word not in known:
            raise UsageError(f"unknown option {word}; {suggestion(word, known)}")
        elif word[1:] in FLAGS:
            given[word[1:]] = ""
        else:
            given[word[1:]] = next(pending, "")
            if given[word[1:]] in ["", *known]:
                raise UsageError(f"{word} needs a value")
    return operands, given


def parse_options(words: list[str]) -> Options:
    operands, given = _split(words)
    if len(operands) != 1:
        raise UsageError("plot needs one output directory" + (f", not {operands}" if operands else ""))
    width = given.get("width", str(Options.width))
    if not (re.fullmatch("[0-9]{3,4}", width) and 400 <= int(width) <= 8000):
        raise UsageError(f"-width must be a number of pixels from 400 to 8000, not '{width}'")
    limits = _numbers(given, "range", {"": 1.0})
    if limits and (len(limits) != 2 or limits[0] >= limits[1] or "fields" not in given):
        raise UsageError("-range takes LOW,HIGH, in ascending order, and goes with -fields")
    movie = Path(given["movie"]).expanduser() if "movie" in given else None
    if movie and movie.suffix.lower() not in (".gif", ".mp4"):
        raise UsageError(f"-movie takes a file that ends in .gif or .mp4, not '{given['movie']}'")
    directory = Path(operands[0]).expanduser()
    return Options(directory, Path(given.get("output", directory / "plots")).expanduser(),
                   given.get("fields"),
                   given.get("snapshots"), int(width), "interface" in given, "patches" in given,
                   _numbers(given, "window", METRES), limits, _numbers(given, "from", METRES),
                   _numbers(given, "to", METRES), _plane(given["slice"]) if "slice" in given else None,
                   "log" in given, movie)

"""Pages as the frames of a movie: a GIF by Pillow, which matplotlib needs too, or an MP4 by ffmpeg."""
import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .options import UsageError
from .style import PAGE_WIDTH

FRAMES_A_SECOND = 8


def check_movie(path: Path) -> None:
    """Before any frame is drawn."""
    if path.suffix.lower() == ".mp4" and not shutil.which("ffmpeg"):
        raise OSError("an .mp4 needs the program ffmpeg (Debian: ffmpeg); install it, or ask for a .gif")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"-movie: cannot make {path.parent}: {error.strerror}") from None


def _frames(figures: Iterable[Any], width: int) -> Iterator[Any]:
    size = None
    for figure in figures:
        figure.set_dpi((width + 1e-6) / PAGE_WIDTH)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        size = size or frame.size
        yield frame if frame.size == size else frame.resize(size)


def _write_gif(frames: Iterator[Any], path: Path) -> None:
    # The first frame has the whole colour bar, and one palette keeps the colours from flickering.
    first = next(frames).quantize(256)
    first.save(path, "GIF", save_all=True, duration=1000 // FRAMES_A_SECOND, loop=0,
               append_images=(frame.quantize(palette=first, dither=0) for frame in frames))


def _write_mp4(frames: Iterator[Any], path: Path) -> None:
    first = next(frames)
    # Players want even sides and this format of pixels.
    command = ["ffmpeg", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24", "-s",
               "{}x{}".format(*first.size), "-r", str(FRAMES_A_SECOND), "-i", "-", "-vf",
               "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", f"file:{path}"]
    with tempfile.TemporaryFile() as errors:
        try:
            with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as encoder:
                assert encoder.stdin is not None
                for frame in itertools.chain([first], frames):
                    encoder.stdin.write(frame.tobytes())
        except BrokenPipeError:
            encoder.wait()
        if encoder.returncode != 0:
            errors.seek(0)
            raise OSError(f"ffmpeg failed: {errors.read().decode(errors='replace').strip()}")


def write_movie(figures: Iterable[Any], path: Path, width: int) -> None:
    """An earlier movie of that name stays until this one is whole."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".movie") as folder:
        partial = Path(folder) / ("movie" + path.suffix.lower())
        (_write_gif if partial.suffix == ".gif" else _write_mp4)(_frames(figures, width), partial)
        os.replace(partial, path)

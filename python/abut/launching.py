"""Runs the program on a case, and waits for it."""
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any, Mapping, Optional, Union

import numpy as np

from .run import Run
from .snapshot import PathLike

BAD_INPUT = 2
STOPPED = 75


def find_program() -> str:
    if chosen := os.environ.get("ABUT"):
        if found := shutil.which(chosen):
            return found
        raise FileNotFoundError(f"ABUT is '{chosen}', which is not a program")
    package = Path(os.path.abspath(__file__)).parent
    # From python/abut in a checkout, and from share/abut/python/abut in an installation.
    for beside in ("../../build/bin/abut", "../../../../bin/abut"):
        if found := shutil.which(os.path.normpath(package / beside)):
            return found
    if found := shutil.which("abut"):
        return found
    raise FileNotFoundError("the program abut is neither beside this package nor on the PATH; set ABUT to it")


def _plain(value: Any) -> Any:
    """With numpy's types and paths as those of JSON, which is YAML."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_text(case: Mapping[str, Any]) -> str:
    """A dict has no folder of its own, so its profiles are found from the working directory."""
    plain = _plain(case)
    regions = plain.get("regions")
    for region in regions if isinstance(regions, list) else []:
        snapshot = region.get("snapshot") if isinstance(region, dict) else None
        for holder, key in ((region, "profile"), (snapshot, "file")):
            if isinstance(holder, dict) and isinstance(holder.get(key), str):
                holder[key] = os.path.abspath(os.path.expanduser(holder[key]))
    try:
        return json.dumps(plain, ensure_ascii=False) + "\n"
    except TypeError as error:
        raise ValueError(f"a case holds numbers, texts, lists and dicts: {error}") from None


def _as_option(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_as_option, value)) or "none"
    if isinstance(value, dict):
        raise ValueError("an override is a number, a text or a list; join a nested key's path with _")
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _wait_for(command: list[str]) -> tuple[int, str, str]:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          encoding="utf-8", errors="surrogateescape") as process:
        try:
            output, errors = process.communicate()
        except KeyboardInterrupt:
            process.terminate()  # it stops with a checkpoint
            process.communicate()
            raise
    return process.returncode, output, errors


def launch(case: Union[PathLike, Mapping[str, Any]], directory: Optional[PathLike] = None, ranks: int = 1,
           overrides: Optional[Mapping[str, Any]] = None) -> Run:
    """Runs a case, which is a file or a dict, to its end or until it stops with a checkpoint.

    `overrides` are options by name, such as {"mesh_cells": [256, 128]}. Bad input raises ValueError, and a
    failed run RuntimeError, each with abut's message. Its warnings become Python's."""
    if not isinstance(ranks, (int, np.integer)) or ranks < 1:
        raise ValueError(f"ranks must be a whole number of at least 1, not {ranks!r}")
    options = {name.lstrip("-"): value for name, value in _plain(overrides or {}).items()}
    if directory is not None:
        options["output_directory"] = os.fspath(directory)
    launcher = [*shlex.split(os.environ.get("ABUT_MPIEXEC", "mpiexec")), "-n",
                str(ranks)] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(case, Mapping):
            path = os.path.join(folder, "case.yaml")
            Path(path).write_text(_as_text(case), encoding="utf-8")
        else:
            path = os.path.expanduser(case)
        words = [f"-{name}={_as_option(value)}" for name, value in options.items()]
        status, output, errors = _wait_for(
            [*launcher, find_program(), "run", os.path.abspath(path) if path.startswith("-") else path,
             *words])
    errors = errors.replace(os.path.join(folder, "case.yaml:1: "), "")
    for text in re.findall(r"^abut: warning: (.*)", errors, re.MULTILINE):
        warnings.warn(text, stacklevel=2)
    written = re.findall(r"^wrote (.*) at time \S+$", output, re.MULTILINE)
    if status in (0, STOPPED) and written:
        return Run(Path(written[-1]).parent.absolute())
    causes = re.findall(r"^abut: error: (.*)", errors, re.MULTILINE)
    message = "\n".join(causes) or f"abut ended with status {status}: {errors.strip() or output.strip()}"
    raise (ValueError if status == BAD_INPUT else RuntimeError)(message)

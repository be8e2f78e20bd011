"""The tutorial, followed to the letter."""
import os
import re
import sys

import pytest

from abut import Run
from harness import PROGRAM, ROOT, execute


def test_every_step_works(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for name, case in re.findall(r"Save this as `(.*?)`.*?```yaml\n(.*?)```", text, re.S):
        (tmp_path / name).write_text(case, encoding="utf-8")
    for commands in re.findall(r"```sh\n(.*?)```", text, re.S):
        result = execute(
            "bash", "-ec", commands, cwd=tmp_path, env={"PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
        )
        assert "warning" not in result.stderr
    assert (tmp_path / "out" / "tube" / "plots" / "line_0001.png").is_file()
    drop = Run(tmp_path / "out" / "drop")
    # A Mach 2 shock in air at 1 bar and 1.2 kg/m^3 runs at 683 m/s.
    assert drop.summary["arrival_time"]["ahead"] == pytest.approx(2.5e-3 / 683.1, rel=0.03)
    assert (Run(tmp_path / "out" / "later").snapshot()["pressure"] == drop.snapshot()["pressure"]).all()

    execute(sys.executable, "-c", re.search(r"```python\n(.*?)```", text, re.S)[1], cwd=tmp_path,
            env={"PYTHONPATH": ROOT / "python", "ABUT": PROGRAM})
    assert (tmp_path / "scan.png").is_file()
    for mach in (1.5, 3):
        arrival = Run(tmp_path / "out" / f"mach_{mach}").summary["arrival_time"]["ahead"]
        assert arrival == pytest.approx(2.5e-3 / (341.6 * mach), rel=0.03)

"""Checks of an installed abut, shared by the quick test here and the full one in tests/install."""
import os
import re
from pathlib import Path

from harness import MPIEXEC, ROOT, Program, execute
from jobs import TUBE

PACKAGES = Path(os.environ.get("ABUT_PACKAGE_DIR", ROOT / "build-package"))


def check_program(prefix, folder):
    """Runs a shipped case on 2 ranks and plots it."""
    abut = Program(folder, prefix / "bin" / "abut")
    run = abut.run(prefix / "share/abut/cases/demo.yaml", "-mesh_cells", "64,32", "-amr_levels", 0,
                   "-time_end", "0.5 us", ranks=2)
    assert run.summary["status"] == "finished"
    abut("plot", run.directory)
    pictures = list(run.directory.rglob("*.png"))
    assert pictures and all(picture.read_bytes().startswith(b"\x89PNG") for picture in pictures)


def check_library(prefix, folder):
    """Builds tests/install/consumer, whose interrupted run on 2 ranks must equal the program's."""
    build = folder / "consumer"
    execute("cmake", "-S", ROOT / "tests/install/consumer", "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
    execute("cmake", "--build", build)
    abut = Program(folder, prefix / "bin" / "abut")
    printed = execute(MPIEXEC, "-n", 2, build / "consumer", abut.case(TUBE), cwd=folder).stdout

    assert re.search(r"version (\d+\.\d+\.\d+)", printed)[1] in abut("-version").stdout
    assert f"materials {len(list(prefix.glob('share/abut/materials/*.yaml')))}\n" in printed
    assert "sound_speed 300\n" in printed  # sqrt(1.4 * 9e4 / 1.4)
    refusals = "\n".join(re.findall("refused: .*", printed))
    assert "'copper'" in refusals and "sound speed" in refusals and "time_ennd" in refusals
    assert "finished 0 then 1 in from library" in printed
    whole = abut.run(TUBE, directory="from program")
    assert (folder / "from library/history.csv").read_text() == (whole.directory / "history.csv").read_text()

    def troubled(kind, status=0, options=""):
        launch = (MPIEXEC, "-n", 2, "-x", f"PETSC_OPTIONS=-no_signal_handler {options}")
        return execute(*launch, build / "consumer", abut.case(TUBE), kind, cwd=folder, status=status)

    assert troubled("signal").stdout.count("finished 0, with its own handler") == 2
    assert troubled("01").stdout.count("threw: out of memory") == 2
    assert "abut: error: out of memory" in troubled("1", status=1).stderr
    # Freeing a star forest of windows is collective, so here a rank that unwound alone would hang.
    assert "abut: error: out of memory" in troubled("1-stepping", 1, "-sf_type window").stderr

"""Bad input gives status 2 and one message, and nothing is written. tests/unit/input has the variety."""
import pytest

TUBE = """\
mesh: {lower: [0], upper: [1], cells: [16]}
materials: {gas: {use: air}}
regions:
  - {material: gas, density: 1, pressure: 1}
time: {end: 0.01}
"""


def refusal(abut, case, *options, **keywords):
    run = abut.run(case, *options, status=2, **keywords)
    assert not run.directory.exists()
    assert run.stdout == ""
    messages = [line for line in run.stderr.splitlines() if line.startswith("abut:")]
    assert len(messages) == 1, run.stderr
    return messages[0]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_bad_key_is_located_once(abut, ranks):
    case = abut.case(TUBE.replace("pressure", "presure"), "my cäse.yaml")
    assert refusal(abut, case, ranks=ranks) == (
        f"abut: error: {case}:4: regions[0]: unknown key 'presure'; did you mean 'pressure'?")


def test_files_that_rank_0_cannot_read_leave_no_rank_waiting(abut):
    case = TUBE.replace("density: 1, pressure: 1", "profile: absent.csv")
    assert "absent.csv: cannot be read: No such file" in refusal(abut, case, ranks=2)
    assert "absent.txt: cannot be read" in refusal(abut, TUBE, "-options_file", "absent.txt", ranks=2)


@pytest.mark.parametrize("options, message", [
    (["-time_ned", 1], "unknown option -time_ned; did you mean -time_end?"),
    (["-restrat", "latest"], "did you mean -restart?"),
    (["-log_veiw"], "did you mean -log_view?"),
    (["-da_grid_x", 8], "the mesh is set by -mesh_cells"),
    (["-da_processors_x", "two"], "option -da_processors_x: 'two' is not a number"),
    (["-time_end", 3, "us"], "unexpected 'us' after '3'"),
    (["-restart"], "option -restart: has no value"),
])
def test_bad_options(abut, options, message):
    assert message in refusal(abut, TUBE, *options)


def test_a_bad_options_file(abut):
    (abut.folder / "options").write_text("-time_end 3 us\n")
    assert "line 1: extra token us" in refusal(abut, TUBE, "-options_file", "options")


def test_what_every_rank_holds_of_a_large_base_mesh_is_small_or_counted(abut):
    def report(cells, patch_size=8):
        case = {
            "mesh": {"upper": [1] * 3, "cells": [cells] * 3},
            "amr": {"patch_size": patch_size} if patch_size else {},
            "materials": {"air": {"use": "air"}},
            "regions": [{"material": "air", "density": 1, "pressure": 1}],
            "time": {"end": 1},
        }
        return abut("check", abut.case(case))

    # Eight trees, and the XDMF of two snapshots: 512 blocks of 3 kB, four times over.
    assert "on every rank, however many: 11.7 MiB" in report(2048).stdout
    # An odd number of patches leaves a tree for each: 257^3 of 450 to 510 bytes, by p4est's release.
    assert "on every rank, however many: 7." in report(2056).stdout
    assert "of memory on every rank beside its share" in report(8 * 2049).stderr
    assert "that this build of PETSc can count" in report(1 << 22, None).stderr


def test_a_mesh_beyond_memory_is_checked_but_not_run(abut):
    huge = ["-mesh_cells", "1e8,1e8", "-mesh_lower", "0,0", "-mesh_upper", "1,1"]
    message = refusal(abut, TUBE, *huge)
    assert "of memory" in message
    assert "10000000000000000 cells" in abut("check", abut.case(TUBE), *huge).stdout
    fitting = message.split("-mesh_cells ")[1].split(", ")[0]
    assert abut("check", abut.case(TUBE), *huge, "-mesh_cells", fitting).stderr == ""


def test_a_snapshot_is_not_a_case(abut):
    path = abut.folder / "snapshot_0000.h5"
    path.write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    assert "is an HDF5 file" in refusal(abut, path)


def test_bad_commands(abut):
    assert "did you mean 'check'?" in abut("chekc", status=2).stderr
    assert "abut run needs a case file" in abut("run", status=2).stderr
    assert "did you mean 'copper'?" in abut("materials", "coper", status=2).stderr
    assert abut(status=2, ranks=2).stderr.count("needs a command") == 1

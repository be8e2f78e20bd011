"""The validation command in its quick form: every case on its base mesh."""
import json
import sys

import pytest

from harness import ROOT, execute


@pytest.fixture(scope="module", name="output")
def quick_validation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validation")
    result = execute(
        sys.executable, ROOT / "validation" / "run.py", "--quick", "--ranks", 1, "--output", folder
    )
    assert "| published" in result.stdout
    return folder


# The margins are those of meshes 4 to 16 times as coarse as the published ones.
@pytest.mark.parametrize(
    "case, figure, published, margin",
    [
        ("copper_tube", "star pressure, GPa", 27.713741, 0.002),
        ("copper_tube", "shock speed, m/s", 5015.114, 0.01),
        ("hockey_puck_plain", "the front reaches the corner, us", 1.6, 0.1),
        ("rate_stick", "late speed on the axis, D_CJ", 0.987, 0.015),
        ("bead_inert", "hottest liquid at 29 ns, K", 2300, 0.2),
        ("bead_prompt", "ignition, ns", 18.5, 0.3),
        ("sedov", "shock radius over the exact one, diagonal", 1, 0.03),
        ("noh", "shock radius", 0.2, 0.03),
        ("noh", "density behind the shock", 16, 0.05),
        ("shu_osher", "shock position", 2.389, 0.01),
        ("shu_osher", "wavelength behind the shock", 0.326, 0.02),
        ("helium_bubble", "refracted shock, m/s", 943, 0.02),
        ("helium_bubble", "transmitted shock, m/s", 377, 0.03),
    ],
)
def test_figure(output, case, figure, published, margin):
    assert json.loads((output / "figures.json").read_text())[case][figure] == pytest.approx(
        published, rel=margin
    )


def test_the_orderings_that_the_paper_reports(output):
    figures = json.loads((output / "figures.json").read_text())
    ignition = [figures[f"bead_{kind}"]["ignition, ns"] for kind in ("prompt", "reacting", "inert")]
    assert ignition == sorted(ignition)
    dead_zone = [figures[case]["dead zone at 4.6 us, mm^2"] for case in ("hockey_puck", "hockey_puck_plain")]
    assert dead_zone[0] > 5 * dead_zone[1]
    assert figures["rate_stick"]["PETN's lead over the hindmost LX-17 front, mm"] > 0


def test_every_closure_is_resolved(output):
    summaries = list(output.glob("*/*/summary.json"))
    assert len(summaries) == 12
    assert all(json.loads(path.read_text())["closure"]["unresolved"] == 0 for path in summaries)

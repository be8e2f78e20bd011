"""What people type is read as they mean it, or else they are told the form that works."""
import numpy as np
import pytest

from abut import Run

CASE = """
mesh: {upper: [1, 1], cells: [8, 8]}
materials: {gas: {eos: {type: ideal_gas, gamma: 1.4, cv: 1}}}
time: {end: 1 us}
regions:
  - {material: gas, density: 1, pressure: 1}
  - material: gas
    density: 2
    pressure: 1
"""
X = (np.arange(8) + 0.5) / 8


def start(abut, text, *options):
    return Run(abut.run(text, *options).directory).snapshot(0)


@pytest.mark.parametrize("shape, painted", [
    ("where: ! (x < 0.25)", X > 0.25), ("where: '!(x < 0.25)'", X > 0.25), ("where: x < 500 mm", X < 0.5),
    ("where: x < 50cm && !(x < 25 cm)", (X < 0.5) & (X > 0.25)), ("where: SIN (2 * PI * x) > 0", X < 0.5),
    ("where: SQRT(x) < 5d-1", X < 0.25), ("where: x \u2212 0.5 \u2264 0", X < 0.5),
    ("where: x < 2.5e\u22121", X < 0.25), ("circle: {centre: [0, 0.0625], radius: 0.5}", X < 0.5),
])
def test_a_shape_is_painted_as_it_is_meant(abut, shape, painted):
    assert np.array_equal(start(abut, f"{CASE}    {shape}\n")["density"][0, 0] == 2, painted)


@pytest.mark.parametrize("text, pascals", [("2 N/m^2", 2), ("1013 hPa", 101300), ("1 psi", 6894.757),
                                           ("760 torr", 101325), ("1 kN/mm^2", 1e9), ("10 dyn/cm^2", 1)])
def test_units_of_pressure(abut, text, pascals):
    case = CASE.replace("pressure: 1\n", f"pressure: {text}\n")
    assert start(abut, case)["pressure"] == pytest.approx(pascals)


def test_either_spelling_and_an_empty_description(abut):
    assert "painting: centre" in abut("check", abut.case("description:\n" + CASE), "-mesh_painting",
                                      "center").stdout


def test_a_tilde_is_the_home_folder(abut, tmp_path):
    abut("run", abut.case(CASE + "output: {directory: ~/runs/a}\n"), env={"HOME": tmp_path / "home"})
    assert (tmp_path / "home" / "runs" / "a" / "summary.json").is_file() and not (tmp_path / "~").exists()


@pytest.mark.parametrize("added, warning", [
    ("    box: {lower: [0, 0], upper: [250, 500 mm]}", "'250' has no unit, and so is in SI, beside '500 mm'"),
    ("    box: {lower: [0, 5 mm], upper: [1 m, 500 mm]}", None),
    ("    box: {lower: [0, 0], upper: [250, L]}\nconstants: {L: 500 mm}", "'250' has no unit"),
    ("output: {directory: ~no.such.user/a}", "there is no user 'no.such.user'"),
    ("output: {every: 100}", "output.every: is a time, and 100 s is longer than the run"),
    *[(f"  - {{material: gas, profile: {column}.csv}}", f"the column '{column}' is ignored")
      for column in ("velocity_r", "v", "volume_fraction_gas")],
])
def test_what_may_be_a_slip_is_warned_of(abut, added, warning):
    for column in ("velocity_r", "v", "volume_fraction_gas"):
        abut.case(f"x,density,velocity_x,pressure,{column}\n0,1,0,1,0.5\n1,1,0,1,0.5\n", f"{column}.csv")
    errors = abut("check", abut.case(f"{CASE}{added}\n")).stderr
    assert warning in errors if warning else errors == ""


@pytest.mark.parametrize("added, options, advice", [
    ("  - {solid: true, where: max(x,y)<0.5}", [], "needs quotes"),
    ("    where: x < 0.5 ? 1 : 0", [], "needs quotes"),
    ("    where: !(x<0.5)", [], "needs quotes"),
    ("    where: !custom x < 0.5", [], "the tag '!custom' has no meaning here"),
    ("    where: if(x,1,0)", [], "write a ? b : c"),
    ("    where: x < 0.5 & y < 0.5", [], "write && for 'and'"),
    ("    where: x < 1/2 mm", [], "put brackets round it"),
    ("    velocity: [{formula: 3 m/s}, 0]\nconstants: {s: 2}", [], "'s' is both a unit and a constant"),
    ("    velocity: [2*101325, 0]", [], '{formula: "2*101325"}'),
    ("    velocity: [0.5 0.5]", [], "separate the entries of a list by commas"),
    ("", ["-mesh_cells", "16x16"], "separate the entries of a list by commas"),
    ("  - {material: gas, density: 1, pressure: 3 psig}", [], "'psig' is a gauge pressure"),
    ("  - {material: gas, density: 1, temperature: 20 \u00B0C}", [], "a temperature is in kelvin"),
    ("boundaries: {x_lower: wall}", [], "write 'reflective'"),
    ("boundaries: {x_lower: symmetry}", [], "write 'reflective'"),
    ("boundaries: {x_lower: outflow}", [], "write 'transmissive'"),
])
def test_a_form_that_does_not_work_is_told_the_one_that_does(abut, added, options, advice):
    assert advice in abut("check", abut.case(f"{CASE}{added}\n"), *options, status=2).stderr

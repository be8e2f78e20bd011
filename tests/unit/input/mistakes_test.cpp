// Cases that are refused, or warned of.
#include <fmt/format.h>

#include <random>
#include <set>

#include "abut/input/geometry.hpp"
#include "cases.hpp"

namespace abut::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

void expect_errors(const std::vector<std::pair<std::string, std::string>>& table) {
  for (const auto& [text, message] : table) EXPECT_THAT(error_of(text), HasSubstr(message));
}

std::string with_region(const std::string& region) {
  return edit(tube, "time:", "  - " + region + "\ntime:");
}

TEST(Mistakes, InTheYaml) {
  expect_errors({
      {"", "c.yaml: is empty"},
      {edit(bead, ": planar", ":\u00A0planar"), "c.yaml:2: a no-break space follows a colon"},
      {"# nothing\n", "is empty"},
      {"x,density\n1,2\n", "is not a case"},
      {tube + "time: {end: 1}", "c.yaml:8: duplicate key 'time', first given on line 6"},
      {tube + "  End: 1", "c.yaml:8: time: duplicate key 'End', first given on line 7"},
      {edit(tube, "  end", "\tend"), "c.yaml:7: indented with a tab"},
      {edit(tube, "  end", "  \tend"), "c.yaml:7: indented with a tab"},
      {edit(tube, "  - {", "\t- {"), "c.yaml:5: indented with a tab"},
      {edit(tube, "  end", "\u00A0\u00A0end"), "c.yaml:7: indented with a tab or a no-break space"},
      {edit(tube, "[100]", "[100"), "c.yaml:1: not valid YAML"},
      {tube + "---\n" + tube, "c.yaml:9: text follows the end"},
      {",", "text follows the end"},
      {tube + "amr: &a {<<: *a}", "inside the value that it refers to"},
      {tube + "amr: {<<: 1}", "<< takes a map"},
      {tube + "amr: !include a.yaml", "the tag '!include'"},
      {tube + "[a]: 1", "a key must be a word"},
      {tube + std::string(1, '\0'), "c.yaml:8: holds the control character 0x00"},
      {"\xFF\xFE" + utf16(tube, false) + "x", "damaged UTF-16LE"},
      {tube + "description: \"never closed\noutput: {every: 0.1}\n", "c.yaml:8: this quote is never closed"},
      {tube + "format_version: 2\nnew_key: 1",
       "c.yaml:8: format_version: this case has format 2, and needs a newer abut"},
  });
}

TEST(Mistakes, InKeysAndValues) {
  expect_errors({
      {edit(tube, "pressure", "presure"),
       "/cases/c.yaml:5: regions[0]: unknown key 'presure'; did you mean 'pressure'?"},
      {edit(tube, "pressure: 1", "pressure: 1,5"), "write a decimal point"},
      {edit(tube, "pressure: 1", "pressure:1"), "a space after the colon"},
      {edit(tube, ", pressure: 1", ""), "c.yaml:5: regions[0]: the key 'pressure' is missing"},
      {edit(tube, " density: 1,", ""), "'gas' has no rho0"},
      {edit(tube, "0.2", ""), "c.yaml:7: time.end: has no value"},
      {edit(tube, "0.2", ".nan"), "c.yaml:7: time.end: '.nan' is not a finite number"},
      {edit(tube, "0.2", "2 mm"), "time.end: '2 mm' has a unit of the wrong dimension"},
      {edit(tube, "0.2", "[1]"), "must be a single value"},
      {tube + "  cfl: 1.1", "time.cfl: must be above 0 and at most 1"},
      {tube + "  stages: [reaction, reaction]", "lists 'reaction' twice"},
      {tube + "  splitting: strong", "did you mean 'strang'?"},
      {tube + "amr: 2", "amr: must be a map"},
      {edit(tube, "  - {", "  {"), "regions: must be a list"},
      {tube + "output: {every: 0.1, times: [0.1]}", "not both"},
      {tube + "output: {times: [-1]}", "must not be negative"},
      {tube + "output: {overwrite: maybe}", "must be true or false"},
      {tube + "output: {directory: caf\xE9}", "unknown code page"},
      {tube + "output: {probes: {far: [2]}}", "output.probes.far: the probe is outside the domain"},
      {tube + "output: {probes: {\"a\\nb\": [0]}}", "must not hold control characters"},
  });
}

TEST(Mistakes, InTheMeshAndItsBoundaries) {
  const std::string round = edit(bead, "planar", "axisymmetric");
  expect_errors({
      {edit(tube, "[100]", "[1]"), "mesh.cells: must be at least 2"},
      {edit(tube, "[100]", "[2.5]"), "a whole number"},
      {edit(tube, "[100]", "[4, 4, 4, 4]"), "1 entry (1D), 2 (2D) or 3 (3D)"},
      {edit(tube, "[100]", "[4, 4]"), "mesh.lower: must have 2 entries"},
      {edit(tube, "[1]", "[0]"), "mesh.upper: must be above lower"},
      {edit(tube, "[0]", "[0.9999999999999]"), "beyond double precision"},
      {edit(tube, "mesh: {", "mesh: {geometry: axisymmetric, "), "an axisymmetric mesh is 2D"},
      {edit(bead, "planar", "spherical"), "a spherical mesh is 1D, and x is its radius"},
      {edit(tube, "time:", "output: {fields: [presure]}\ntime:"), "did you mean 'pressure'?"},
      {edit(tube, "time:", "output: {fields: [density, density]}\ntime:"), "lists 'density' twice"},
      {edit(tube, "time:", "boundaries: {z_lower: reflective}\ntime:"), "a 1D mesh has no boundary in z"},
      {edit(round, "[0, 0]", "[0, -1]"), "y is the radius"},
      {edit(bead, "[320, 128]", "[321, 127]"), "the nearest meshes that can are [320, 124] or [324, 128]"},
      {tube + "amr: {patch_size: 16}", "use the cells [96] or [112], or a patch size of 20"},
      {tube + "amr: {patch_size: 5}", "must be even"},
      {tube + "amr: {boxes: [{box: {lower: 0, upper: 1}}]}", "needs min_level or max_level"},
      {tube + "boundaries: {x_upper: periodic}", "x_upper: is periodic, so x_lower must be periodic too"},
      {tube + "boundaries: {y_upper: periodic}", "no boundary in y"},
      {tube + "boundaries: {x_upper: inflow}", "an inflow needs a state"},
      {edit(round, "reflective", "periodic"), "cannot be periodic"},
      {edit(round, "reflective", "{inflow: {material: bead, pressure: 1}}"), "is the axis"},
  });
}

TEST(Mistakes, InMaterialsAndRegions) {
  const auto gas = [](const std::string& keys) { return edit(tube, "{use: air}", keys); };
  expect_errors({
      {edit(bead, "regions:", "  c: {use: air}\n  d: {use: air}\n  fifth: {use: air}\nregions:"),
       "c.yaml:19: materials.fifth: is a fifth material"},
      {gas("{use: coper}"), "did you mean 'copper'?"},
      {gas("air"), "write {use: air}"},
      {gas("{}"), "needs the key 'eos'"},
      {gas("{eos: {gamma: 1.4, cv: 1}}"), "the key 'type' is missing"},
      {gas("{eos: {tpye: jwl}}"), "did you mean 'type'?"},
      {gas("{use: air, eos: {gamma: 1}}"), "materials.gas.eos.gamma: must be greater than 1"},
      {gas("{use: air, eos: {type: stiffened_gas, p_inf: 1}}"), "the key 'gamma' is missing"},
      {gas("{use: copper, eos: {e1: 1}}"), "e1 and e2 must not be 1"},
      {gas("{use: lx17, rate: }"), "or write none"},
      {gas("{use: air, rate: {type: ignition_growth, pressure_unit: 1}}"),
       "needs an equation of state that has rho0"},
      {replace_all(tube, "gas", "a/b"), "must not hold / or :"},
      {edit(tube, "material: gas", "material: gass"), "did you mean 'gas'?"},
      {edit(tube, "pressure: 1", "pressure: 0"), "a gas bears no tension"},
      {edit(bead, "pressure: 1e5", "pressure: -5 GPa"),
       "c.yaml:18: regions[0].pressure: at density 1134 and pressure -5e+09, 'liquid' has no real sound "
       "speed"},
      {edit(tube, "pressure: 1", "pressure: 1, velocity: 1e200"), "not finite"},
      {with_region("{solid: true}"), "every cell is solid"},
      {with_region("{solid: true, material: gas}"), "a rigid wall has only a shape"},
      {with_region("{solid: true, box: {lower: 0, upper: 1}, circle: {center: 0, radius: 1}}"),
       "has one shape"},
      {edit(tube, "density", "box: {lower: 0, upper: 0.5}, density"),
       "no region covers the cell at x = 0.505"},
      {edit(tube, "density", "box: {lower: 0, upper: 0.996}, density") + "amr: {levels: 1}",
       "x = 0.9975 on level 1"},
  });
}

TEST(Mistakes, InOptions) {
  const std::vector<std::pair<std::vector<Override>, std::string>> table{
      {{{"mesh_cell", "8,8"}}, "unknown option -mesh_cell; did you mean -mesh_cells?"},
      {{{"cfl", "1"}}, "did you mean -time_cfl?"},
      {{{"materials_bead_rate_igniton_a", "1"}}, "did you mean -materials_bead_rate_ignition_a?"},
      {{{"regions_2_pressure", "1"}}, "unknown option -regions_2_pressure"},
      {{{"materials_bead_rate", "none"}, {"materials_bead_rate_growth_y", "1"}},
       "option -materials_bead_rate_growth_y"},
      {{{"time_end", ""}}, "option -time_end: time.end: has no value"},
      {{{"time_end", "-1"}}, "option -time_end: time.end: must be positive"},
      {{{"mesh_cells", "8,"}}, "option -mesh_cells: mesh.cells: has no value"},
      {{{"amr_levels", "1"}, {"dm_forest_maximum_refinement", "2"}}, "the same key to different values"}};
  for (const auto& [overrides, message] : table) EXPECT_THAT(error_of(bead, overrides), HasSubstr(message));
  EXPECT_THAT(error_of(tube + "output: {probes: {a: 0, A: 1}}", {{"output_probes_a", "0.5"}}),
              HasSubstr("is ambiguous"));
}

TEST(Limits, AreRefusedByName) {
  std::string bomb = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 30; ++i) bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  expect_errors({
      {"[" + repeat("1,", 1'100'000), "the limit of 1000000 commas and brackets"},
      {bomb, "with its aliases expanded"},
      {repeat("[", 40) + repeat("]", 40), "nesting is deeper than the limit"},
      {repeat("[", 4'000'000), "nesting is deeper"},
      {repeat("- ", 100'000), "nesting is deeper"},
      {edit(tube, "[100]", "[1e12]"), "above the limit of 1073741823"},
      {tube + "amr: {levels: 13}", "above the limit of 12"},
      {edit(tube, "[100]", "[1048576]") + "amr: {levels: 10}", "this mesh can have 9 levels"},
      {tube + "output: {every: 1e-300}", "output times, above the limit of 100000"},
      {edit(tube, "- {", "- &r\n    {").insert(tube.find("time:") + 7, repeat("  - *r\n", 50'000)),
       "above the limit of 50000"},
      {replace_all(tube, "gas", repeat("g", 201)), "the limit of 200 bytes"},
  });
  EXPECT_THAT(error_from([] { read_file("/dev/zero", 1 << 20); }),
              HasSubstr("larger than the limit of 1 MiB"));
  EXPECT_THAT(error_from([] { read_file(ABUT_SOURCE_DIR, 1); }), HasSubstr("Is a directory"));
}

TEST(Warnings, NameWhatIsSurelyUnmeant) {
  const auto warnings = [](const std::string& text) { return read(text).warnings; };
  EXPECT_THAT(warnings(with_region("{solid: true, circle: {center: 0.5, radius: 0.001}}")),
              ElementsAre(HasSubstr("c.yaml:6: regions[1]: holds no cell")));
  EXPECT_THAT(
      warnings(with_region("{solid: true, circle: {center: 0.5, radius: 0.001}}") + "amr: {levels: 3}"),
      IsEmpty());
  EXPECT_THAT(warnings(with_region("{material: gas, density: 1, pressure: 2}")),
              ElementsAre(HasSubstr("regions[0]: holds no cell: later regions paint")));
  EXPECT_THAT(warnings(edit(tube, "regions:", "  spare: {use: copper}\nregions:")),
              ElementsAre(HasSubstr("uses 'spare'")));
  EXPECT_THAT(warnings(edit(bead, "liquid, pressure: 1e5", "liquid, density: 1500, pressure: 1e5")),
              ElementsAre(HasSubstr("negative temperature")));
}

const std::string plane =
    "materials: {gas: {use: air}}\ntime: {end: 1}\nmesh: {upper: [1, 1], cells: [20, 12]}\nregions:\n";

std::string region_line(const std::string& shape) {
  return "  - {material: gas, density: 1, pressure: 1, " + shape + "}\n";
}

TEST(Coverage, AgreesWithPaintingEveryCell) {
  std::mt19937 random(7);
  // On a lattice, so that edges often pass through cells' centres.
  const auto draw = [&](int least, int most) {
    return std::uniform_int_distribution(least, most)(random) / 40.0;
  };
  int covered = 0;
  constexpr int trials = 300;
  for (int trial = 0; trial < trials; ++trial) {
    std::string text = plane;
    std::vector<Shape> shapes;
    for (int i = 0; i < 8; ++i) {
      const Point at{draw(-15, 35), draw(-15, 35)};
      const Point size{draw(1, 45), draw(1, 45)};
      const Point to{at[0] + size[0], at[1] + size[1]};
      if (i % 2 == 0) {
        shapes.emplace_back(Box{at, to});
      } else {
        shapes.emplace_back(Circle{at, size[0]});
      }
      text += region_line(
          i % 2 == 0 ? fmt::format("box: {{lower: [{}, {}], upper: [{}, {}]}}", at[0], at[1], to[0], to[1])
                     : fmt::format("circle: {{center: [{}, {}], radius: {}}}", at[0], at[1], size[0]));
    }
    std::set<int> on_top;
    for (int cell = 0; cell < 240; ++cell) {
      const int row = cell / 20;
      int top = 7;
      while (top >= 0 && !contains(shapes[top], {(cell % 20 + 0.5) * (1.0 / 20), (row + 0.5) * (1.0 / 12)}))
        --top;
      on_top.insert(top);
    }
    if (on_top.contains(-1)) {
      ASSERT_THAT(error_of(text), HasSubstr("no region covers")) << text;
      continue;
    }
    ++covered;
    std::vector<testing::Matcher<std::string>> expected;
    for (int i = 0; i < 8; ++i) {
      if (!on_top.contains(i)) expected.push_back(HasSubstr(fmt::format("regions[{}]: holds no cell", i)));
    }
    ASSERT_THAT(read(text).warnings, testing::ElementsAreArray(expected)) << text;
  }
  EXPECT_GT(covered, 30);
  EXPECT_LT(covered, trials - 30);
}

TEST(Coverage, FindsOneMissingTileOnAHugeMesh) {
  std::string text = edit(plane, "[20, 12]", "[1e9, 1e9]");
  std::string missing;
  for (int i = 0; i < 40; ++i) {
    for (int j = 0; j < 40; ++j) {
      (i == 17 && j == 30 ? missing : text) += region_line(
          fmt::format("box: {{lower: [{}/40, {}/40], upper: [{}/40, {}/40]}}", i, j, i + 1, j + 1));
    }
  }
  EXPECT_THAT(error_of(text), HasSubstr("no region covers the cell at x = 0.425, y = 0.75"));
  EXPECT_THAT(read(text + missing).warnings, IsEmpty());
}

}  // namespace
}  // namespace abut::test

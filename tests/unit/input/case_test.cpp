// Cases that are read: their values, their forms, and the options over them.
#include "abut/input/library.hpp"
#include "abut/input/restart_rules.hpp"
#include "cases.hpp"
#include "support/materials.hpp"

namespace abut::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct ParameterValues {
  std::vector<double> values;

  void required(const char* /*key*/, double value, Quantity /*quantity*/, Range /*range*/) {
    values.push_back(value);
  }
  void optional(const char* /*key*/, double value, Quantity /*quantity*/, Range /*range*/) {
    values.push_back(value);
  }
  template <class Group>
  void group(const char* /*key*/, std::optional<Group>& value) {
    if (value) value->parameters(*this);
  }
};

std::vector<double> constants_of(MaterialSpec spec) {
  ParameterValues all{{spec.heat_release}};
  const auto add = [&](auto& model) { model.parameters(all); };
  std::visit(add, spec.eos);
  if (spec.products) std::visit(add, *spec.products);
  if (spec.rate) std::visit(add, *spec.rate);
  return all.values;
}

const IgnitionGrowth& law_of(const Case& setup) {
  return std::get<IgnitionGrowth>(setup.materials[0].spec().rate.value());
}

TEST(Case, HoldsTheValuesOfTheFileInSi) {
  const Case setup = read(bead);
  EXPECT_THAT(setup.warnings, IsEmpty());
  EXPECT_EQ(setup.mesh.dimensions, 2);
  EXPECT_THAT(setup.mesh.upper, ElementsAre(0.5e-3, 0.2e-3, 0.5));
  EXPECT_THAT(setup.mesh.cells, ElementsAre(320, 128, 1));
  EXPECT_EQ(setup.boundaries[0][0].kind, BoundaryKind::inflow);
  EXPECT_EQ(setup.boundaries[0][0].inflow.components.at(0).material, 1);
  EXPECT_EQ(setup.boundaries[0][0].inflow.pressure.number, 10.98e9);
  EXPECT_EQ(setup.boundaries[0][1].kind, BoundaryKind::transmissive);
  EXPECT_EQ(setup.boundaries[1][0].kind, BoundaryKind::reflective);
  EXPECT_EQ(law_of(setup).ignition->up_to, 0.1);
  EXPECT_EQ(law_of(setup).ignition->x, 7);
  EXPECT_EQ(setup.regions[1].state.components.at(0).density.number, 1905);
  EXPECT_EQ(std::get<Circle>(setup.regions[1].shape).radius, 0.08e-3);
  EXPECT_EQ(setup.output.directory, "out/c");
  EXPECT_THAT(setup.output.times, ElementsAre(0.0185e-6, 0.029e-6));
  EXPECT_THAT(setup.output.probes.at(0).position, ElementsAre(0.13e-3, 0.09e-3, 0));
}

TEST(Case, LibraryHoldsThePublishedConstants) {
  const Material helium({"helium", IdealGas{5.0 / 3, 3116}, {}, 0, {}});
  const Material water({"water", StiffenedGas{4.4, 6e8, 590}, {}, 0, {}});
  const std::vector published{air(),          aluminium(), copper(),       helium,    lx17(),
                              nitromethane(), petn(),      tnt_products(), uf_tatb(), water};
  ASSERT_EQ(material_library().size(), published.size());
  for (const Material& material : published) {
    const Case setup = read(tube, {{"materials_gas_use", material.name()},
                                   {"regions_0_density", "2000"},
                                   {"regions_0_pressure", "30 GPa"}});
    EXPECT_EQ(constants_of(setup.materials[0].spec()), constants_of(material.spec())) << material.name();
    EXPECT_THAT(setup.resolved_yaml, HasSubstr("source: "));
  }
}

TEST(Case, IsTheSameHoweverItWasSaved) {
  const std::string micro = replace_all(bead, "5 us", "5 µs");
  const std::string merged = edit(edit(bead, "- {material: liquid,", "- &ambient {material: liquid,"),
                                  "mm}, pressure: 1e5}", "mm}, <<: [*ambient]}");
  const std::vector<std::string> forms{
      "\xEF\xBB\xBF" + bead,
      "\xFF\xFE" + utf16(micro, false),
      "\xFE\xFF" + utf16(micro, true),
      utf16(bead, false),
      "# Dematt\xE9\n" + replace_all(bead, "5 us", "5 \xB5s"),
      micro,
      replace_all(bead, "\n", "\r\n"),
      replace_all(bead, "\n", "\r"),
      replace_all(bead, "\n", " \t\n\t\n"),
      bead.substr(0, bead.size() - 1),
      "%YAML 1.2\n---\n" + bead + "...\n",
      bead + "---\n",
      replace_all(replace_all(bead, ": ", ":\t"), "\n", "\t# a\n\t# b\n"),
      bead + "\x1A",
      replace_all(bead, "1e5", "1.0D+05"),
      merged,
      edit(bead, "[320, 128]", "[320,\n\t128]"),
      edit(bead, "levels: 3", "levels: \"3\""),
      edit(edit(edit(bead, "reflective", "Reflective"), "use: lx17", "USE: LX17"), "ignition", "Ignition")};
  const std::string expected = read(bead).resolved_yaml;
  for (const std::string& form : forms) {
    ASSERT_EQ(error_of(form), "accepted") << form;
    EXPECT_EQ(read(form).resolved_yaml, expected) << form;
  }
}

TEST(Case, ResolvedTextReadsBackWithAnyNames) {
  for (const std::string name : {"gas", "null", "1e5", "<<", "a b", "é&<\"'\\#,{}[]%", "No", "- x", "*"}) {
    const std::string quoted = '\'' + replace_all(name, "'", "''") + '\'';
    const Case first = read(replace_all(tube, "gas", quoted) +
                            "description: \"a\\nb\"\noutput: {every: 0.03, probes: {" + quoted + ": 1/3}}");
    const Case second = read(first.resolved_yaml);
    EXPECT_EQ(second.materials[0].name(), name);
    EXPECT_EQ(second.output.probes.at(0).name, name);
    EXPECT_EQ(second.output.probes.at(0).position[0], 1.0 / 3);
    EXPECT_EQ(second.output.times, first.output.times);
    EXPECT_EQ(second.resolved_yaml, first.resolved_yaml);
  }
  EXPECT_EQ(read(read(bead).resolved_yaml).resolved_yaml, read(bead).resolved_yaml);
}

TEST(Case, AnotherTypeReplacesTheLibrarysMap) {
  const std::string text = edit(bead, "{ignition: {a: 0, up_to: 0.1}}",
                                "{type: arrhenius, coefficient: 1, activation_temperature: 2}");
  EXPECT_EQ(std::get<Arrhenius>(read(text).materials[0].spec().rate.value()).activation_temperature, 2);
  const Case by_option = read(bead, {{"materials_bead_rate_type", "arrhenius"},
                                     {"materials_bead_rate_coefficient", "1"},
                                     {"materials_bead_rate_activation_temperature", "2"}});
  EXPECT_EQ(by_option.resolved_yaml, read(text).resolved_yaml);
}

TEST(Case, TheAxisIsReflective) {
  const std::vector<Override> round{{"mesh_geometry", "axisymmetric"}};
  EXPECT_EQ(read(edit(bead, "  y_lower: reflective\n", ""), round).boundaries[1][0].kind,
            BoundaryKind::reflective);
  const Case open = read(edit(bead, "reflective", "transmissive"), round);
  EXPECT_EQ(open.boundaries[1][0].kind, BoundaryKind::reflective);
  EXPECT_THAT(open.warnings, ElementsAre(HasSubstr("y_lower: is the axis")));
}

TEST(Case, PatchSizeIsAPreferredDivisor) {
  const std::map<std::string, int> sizes{{"320,128", 16}, {"400,200", 20}, {"36,18", 18},
                                         {"44,22", 22},   {"10,30", 10},   {"4,4", 4}};
  for (const auto& [cells, size] : sizes) EXPECT_EQ(read(bead, {{"mesh_cells", cells}}).amr.patch_size, size);
  EXPECT_EQ(read(bead, {{"amr_levels", "0"}}).amr.patch_size, 0);
}

TEST(Options, ReachKeysInTheFileInTheLibraryAndInNeither) {
  const Case setup = read(bead, {{"mesh_cells", "640,256"},
                                 {"mesh_lower", "-1mm,0"},
                                 {"dm_forest_maximum_refinement", "2"},
                                 {"Materials_Bead_rate_growth_y", "2"},
                                 {"materials_bead_rate_completion", "none"},
                                 {"materials_liquid_rate", "none"},
                                 {"reaction_integrator", "cvode"},
                                 {"output_overwrite", ""},
                                 {"time_stages", "hyperbolic,reaction"},
                                 {"regions_1_circle_radius", "1e-5"},
                                 {"output_probes_Side", "0,0"},
                                 {"boundaries_x_lower", "reflective"},
                                 {"boundaries_y_lower_inflow_material", "bead"},
                                 {"boundaries_y_lower_inflow_pressure", "1 bar"}});
  EXPECT_THAT(setup.mesh.cells, ElementsAre(640, 256, 1));
  EXPECT_EQ(setup.mesh.lower[0], -1e-3);
  EXPECT_EQ(setup.amr.levels, 2);
  EXPECT_EQ(law_of(setup).growth->y, 2);
  EXPECT_FALSE(law_of(setup).completion);
  EXPECT_FALSE(setup.materials[1].reacts());
  EXPECT_EQ(setup.reaction.integrator, Integrator::cvode);
  EXPECT_TRUE(setup.output.overwrite);
  EXPECT_THAT(setup.time.stages, ElementsAre("hyperbolic", "reaction"));
  EXPECT_EQ(std::get<Circle>(setup.regions[1].shape).radius, 1e-5);
  EXPECT_EQ(setup.output.probes.at(1).name, "Side");
  EXPECT_EQ(setup.boundaries[0][0].kind, BoundaryKind::reflective);
  EXPECT_EQ(setup.boundaries[1][0].inflow.pressure.number, 1e5);
  EXPECT_EQ(read(setup.resolved_yaml).resolved_yaml, setup.resolved_yaml);
}

TEST(Options, SetTheOutputTimes) {
  EXPECT_THAT(read(bead, {{"output_every", "20 ns"}}).output.times, ElementsAre(2e-8, 4e-8));
  EXPECT_THAT(read(tube + "output: {every: 0.01}", {{"output_times", "0.1,0,0.05,0.1,0.2"}}).output.times,
              ElementsAre(0.05, 0.1));
  // 3 * 0.3 falls short of 0.9 by round-off, and must not be written beside it.
  EXPECT_THAT(read(tube, {{"time_end", "0.9"}, {"output_every", "0.3"}}).output.times, ElementsAre(0.3, 0.6));
  const Case shorter = read(bead, {{"time_end", "2e-8"}});
  EXPECT_THAT(shorter.output.times, ElementsAre(0.0185e-6));
  EXPECT_THAT(shorter.warnings, IsEmpty());
  EXPECT_THAT(read(edit(bead, "0.055 us", "2e-8")).warnings, ElementsAre(HasSubstr("after time.end")));
}

TEST(Options, FewerLevelsCapTheRefinementBoxes) {
  const std::string text = tube + "amr: {levels: 3, boxes: [{box: {lower: 0, upper: 0.5}, min_level: 2}]}";
  EXPECT_EQ(read(text).amr.boxes.at(0).max_level, 3);
  EXPECT_EQ(read(text, {{"amr_levels", "1"}}).amr.boxes.at(0).min_level, 1);
}

TEST(Restart, NamesWhatMayNotChange) {
  const std::string stored = read(bead).resolved_yaml;
  EXPECT_THAT(restart_conflicts(stored, read(bead, {{"time_end", "1 us"},
                                                    {"output_every", "1 ns"},
                                                    {"amr_buffer", "4"},
                                                    {"materials_bead_source", "x"},
                                                    {"regions_0_pressure", "2e5"}})),
              IsEmpty());
  EXPECT_THAT(restart_conflicts(stored, read(bead, {{"mesh_cells", "640,256"},
                                                    {"amr_levels", "1"},
                                                    {"boundaries_y_upper", "reflective"},
                                                    {"materials_bead_rate_growth_y", "2"},
                                                    {"materials_liquid_rate", "none"}})),
              ElementsAre("mesh.cells was [320, 128] and is now [640, 256]", "amr.levels was 3 and is now 1",
                          "boundaries.y_upper was transmissive and is now reflective",
                          "materials.bead.rate.growth.y was 3 and is now 2",
                          HasSubstr("materials.liquid.rate was {type: arrhenius")));
  EXPECT_THAT(restart_conflicts(read(tube).resolved_yaml, read(replace_all(tube, "gas", "air"))),
              ElementsAre("materials were [gas] and are now [air]"));
}

}  // namespace
}  // namespace abut::test

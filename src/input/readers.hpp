// The parts of a case, in the order in which they are read. Each takes the top-level section, and may use
// what those before it have put in the case.
#pragma once

#include "abut/input/read_case.hpp"
#include "coverage.hpp"
#include "section.hpp"

namespace abut {

void read_constants(Section& root);
void read_mesh(Section& root, Case& setup);
void read_amr(Section& root, Case& setup);
void read_materials(Section& root, Case& setup);
void read_boundaries(Section& root, Case& setup);
// Returns the regions' sections, for warnings about them.
std::vector<Section> read_regions(Section& root, const std::filesystem::path& file,
                                  const ReadOptions& options, Case& setup);
void read_time(Section& root, Case& setup);
void read_output(Section& root, const std::filesystem::path& file, Case& setup);
// The keys of `output` that ask for integrals, maxima and minima.
void read_measures(Section& output, Case& setup);
void read_checkpoint(Section& root, Case& setup);
void read_scheme(Section& root, Case& setup);
void read_closure(Section& root, Case& setup);
void read_reaction(Section& root, Case& setup);

// "an axisymmetric", "a spherical"
std::string a_geometry(const MeshSpec& mesh);

// The parent's key `box`.
Box read_box(Section& parent, int dimensions);
// The keys that give a region its shape, and the one that it has.
Words shape_keys();
Shape read_shape(Section& section, int dimensions);

// The key's text, as a formula. It may use the case's constants too.
std::shared_ptr<const Formula> read_formula(Section& section, const std::string& key, FormulaScope scope);
// A key that is a number or {formula: ...}. `value` holds the default.
void read_value(Section& section, const std::string& key, NumberOrFormula& value, Quantity quantity,
                Range range, const FormulaScope& scope);
std::array<NumberOrFormula, 3> read_velocity(Section& section, const FormulaScope& scope);
// Whether the file or an option gives such a key.
bool has_value(const Section& section, const std::string& key);

// The keys that give a region or an inflow its state, apart from a profile.
Words state_keys();
// Empty if the section is a mixture or a shock.
std::optional<int> read_material_name(Section& section, const Case& setup);
StateSpec read_state(Section& section, std::optional<int> material, const Case& setup,
                     const FormulaScope& scope);
// The parent's key `shock`.
StateSpec read_shock(Section& parent, const Case& setup, Point usual_direction = {1, 0, 0});
// The parent's key `snapshot`.
StateSpec read_snapshot(Section& parent, const std::filesystem::path& folder, const ReadOptions& options,
                        const Case& setup);
// Each must last as long as the run, and have the materials that nothing else gives.
void check_snapshots(const std::vector<Section>& regions, const Case& setup);
// Against the snapshots' own, once the case is resolved.
void warn_of_changed_materials(const std::vector<Section>& regions, const Case& setup);
// Fails at any of the state_keys() that the section has, but for that one.
void refuse_state_keys(const Section& section, std::string_view allowed, std::string_view cause);

// Fills in the samples of every state that has formulas, and so checks those at time 0.
void sample_formulas(const std::vector<Sighting>& sightings, Case& setup);

// What is wrong with a state: an error if it cannot be run, a warning if it is surely unmeant.
struct StateProblem {
  std::string error;
  std::string warning;
};
StateProblem check_state(const Material& material, const FlowState& state);

// A user's name for something: the value of that key, or else a key itself.
void check_name(const Section& section, const std::string& key, const std::string& name);
inline void check_name(const Section& section, const std::string& name) {
  check_name(section, name, name);
}
// The names in the file, and then those that only options give.
Words names_with_options(Section& section);
// A key whose value is the name of a file or a folder, with ~ for the home folder. `path` is the default.
std::string read_path(Section& section, const std::string& key, std::string path = "");

}  // namespace abut

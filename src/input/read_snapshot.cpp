// A region's key `snapshot`.
#include <fmt/format.h>

#include "abut/input/laid_snapshot.hpp"
#include "abut/input/restart_rules.hpp"
#include "abut/input/states.hpp"
#include "readers.hpp"

namespace abut {

StateSpec read_snapshot(Section& parent, const std::filesystem::path& folder, const ReadOptions& options,
                        const Case& setup) {
  namespace fs = std::filesystem;
  const std::string place = parent.locate("snapshot");
  if (const NodePtr given = parent.find("snapshot"); given && given->kind == YamlNode::Kind::scalar)
    parent.fail("snapshot", "must be a map: {file: PATH}");
  Section section = parent.section("snapshot", {"file", "center"});
  section.require("file");
  // Beside the case, as a profile is; or else where a run writes, which is from the working directory.
  const fs::path given = read_path(section, "file");
  std::error_code ignored;
  const bool is_beside = !section.overridden("file") && fs::exists(folder / given, ignored);
  const fs::path path = is_beside || !fs::exists(given, ignored) ? folder / given : given;
  section.record("file", text_node(fs::absolute(path).string()));
  Point center{};
  if (section.find("center")) center = section.point("center", Quantity::length, setup.mesh.dimensions);
  if (!options.open_snapshot) section.fail("file", "this program reads no snapshots");

  StateSpec spec;
  try {
    spec.snapshot = std::make_shared<LaidSnapshot>(options.open_snapshot(path), path, setup, center, place);
  } catch (const InputError& error) {
    parent.fail("snapshot", error.what());
  }
  for (const std::string& warning : spec.snapshot->warnings()) parent.warn("snapshot", warning);
  for (const int material : spec.snapshot->materials()) spec.components.push_back({material});
  std::fill_n(spec.varies_along.begin(), setup.mesh.dimensions, true);
  spec.pressure_place = spec.mixture_place = place;
  return spec;
}

void check_snapshots(const std::vector<Section>& regions, const Case& setup) {
  std::vector<bool> is_given(setup.materials.size());
  for (const StateSpec* spec : state_specs(setup)) {
    for (const Component& part : spec->components) is_given[part.material] = true;
  }
  for (std::size_t k = 0; k < regions.size(); ++k) {
    const auto& snapshot = setup.regions[k].state.snapshot;
    if (!snapshot) continue;
    if (const auto lacked = std::ranges::find(is_given, false); lacked != is_given.end()) {
      regions[k].fail("snapshot",
                      fmt::format("{} lacks the material '{}', and no other region or inflow gives it",
                                  snapshot->path(), setup.materials[lacked - is_given.begin()].name()));
    }
    std::error_code ignored;
    if (std::filesystem::equivalent(std::filesystem::absolute(snapshot->path()).parent_path(),
                                    setup.output.directory, ignored)) {
      regions[k].fail("snapshot", fmt::format("{} is in this run's own output.directory, where it would be "
                                              "replaced, and a restart needs it; write the run elsewhere",
                                              snapshot->path()));
    }
  }
}

void warn_of_changed_materials(const std::vector<Section>& regions, const Case& setup) {
  for (std::size_t k = 0; k < regions.size(); ++k) {
    const auto& snapshot = setup.regions[k].state.snapshot;
    if (!snapshot) continue;
    if (const auto changes = changes_of_energy(snapshot->resolved_case(), setup); !changes.empty())
      regions[k].warn("snapshot", changes.front() +
                                      "; the snapshot's densities and pressure are kept, and not its energy");
  }
}

}  // namespace abut

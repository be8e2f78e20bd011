// The key `regions`.
#include <fmt/format.h>
#include <unistd.h>

#include <utility>

#include "abut/input/limits.hpp"
#include "abut/input/profile.hpp"
#include "abut/input/states.hpp"
#include "readers.hpp"

namespace abut {
namespace {

void check_profile(const Section& section, const std::string& name, const ProfileFile& file,
                   const Material& material, const MeshSpec& mesh) {
  const Profile& profile = file.profile;
  bool warned = false;
  for (std::size_t row = 0; row < profile.x.size(); ++row) {
    const auto located = [&](std::string_view cause) {
      return fmt::format("{}:{}: {}", name, file.lines[row], cause);
    };
    for (int axis = mesh.dimensions; axis < 3; ++axis) {
      if (profile.states[row].velocity[axis] == 0) continue;
      section.fail("profile",
                   located(fmt::format("velocity_{} must be 0 on a {}D mesh", "xyz"[axis], mesh.dimensions)));
    }
    const StateProblem problem = check_state(material, profile.states[row]);
    if (!problem.error.empty()) section.fail("profile", located(problem.error));
    if (!problem.warning.empty() && !std::exchange(warned, true))
      section.warn("profile", located(problem.warning));
  }
  for (const std::string& warning : file.warnings) section.warn("profile", warning);
  if (profile.x.back() <= mesh.lower[0] || profile.x.front() >= mesh.upper[0]) {
    section.warn("profile", fmt::format("its rows, from x = {:g} to {:g}, all lie outside the domain",
                                        profile.x.front(), profile.x.back()));
  }
}

class ProfileReader {
 public:
  ProfileReader(const std::filesystem::path& case_file, const ReadOptions& options)
      : folder_(case_file.parent_path()), options_(&options) {}

  Profile read(Section& section, const Material& material, const MeshSpec& mesh) {
    const std::filesystem::path path = folder_ / read_path(section, "profile");
    section.record("profile", text_node(std::filesystem::absolute(path).string()));
    ProfileFile file;
    try {
      // The limits hold for all regions together, or one file named many times would multiply them.
      const std::string bytes = options_->read(path, limits::profile_bytes);
      if (bytes.empty() && options_->allow_unwritten_profiles) return {};
      file = parse_profile(bytes, path.string(), material.name());
      bytes_ += bytes.size();
    } catch (const InputError& error) {
      if (options_->allow_unwritten_profiles && access(path.c_str(), F_OK) != 0) return {};
      section.fail("profile", error.what());
    }
    rows_ += file.lines.size();
    if (rows_ > limits::profile_rows || bytes_ > limits::profile_bytes) {
      section.fail("profile",
                   fmt::format("the regions' profiles together pass the limit of {} rows or {} MiB",
                               limits::profile_rows, limits::profile_bytes >> 20));
    }
    check_profile(section, path.string(), file, material, mesh);
    return std::move(file.profile);
  }

 private:
  std::filesystem::path folder_;
  const ReadOptions* options_;
  std::size_t rows_ = 0;
  std::size_t bytes_ = 0;
};

Region read_solid(Section& section, const Case& setup) {
  Region region{read_shape(section, setup.mesh.dimensions), true, {}};
  const std::string_view cause =
      "cannot be given with solid: true; a rigid wall has only a shape, and perhaps a name";
  refuse_state_keys(section, "", cause);
  for (const char* key : {"profile", "snapshot"}) {
    if (has_value(section, key)) section.fail(key, cause);
  }
  if (!section.find("name")) return region;
  section.text("name", region.name);
  check_name(section, "name", region.name);
  return region;
}

Region read_region(Section& section, ProfileReader& profiles, const std::filesystem::path& folder,
                   const ReadOptions& options, const Case& setup) {
  Words keys = state_keys();
  for (const Words& more : {Words{"solid", "name", "profile", "snapshot"}, shape_keys()})
    keys.insert(keys.end(), more.begin(), more.end());
  section.allow(keys);
  Region region;
  if (section.find("solid")) section.flag("solid", region.solid);
  if (region.solid) return read_solid(section, setup);
  if (section.find("name"))
    section.fail("name", "only a solid has a name, under which its force is recorded");
  if (section.uses("snapshot")) {
    const std::string_view cause = "cannot be given with a snapshot, which holds the whole state";
    refuse_state_keys(section, "", cause);
    if (section.find("profile")) section.fail("profile", cause);
    region.shape = read_shape(section, setup.mesh.dimensions);
    region.state = read_snapshot(section, folder, options, setup);
    return region;
  }
  const bool tabulated = section.find("profile") != nullptr;
  if (tabulated)
    refuse_state_keys(section, "material", "cannot be given with a profile, which holds the whole state");
  // The resolved case has the material before the shape.
  const std::optional<int> material = read_material_name(section, setup);
  region.shape = read_shape(section, setup.mesh.dimensions);
  if (tabulated && material) {
    region.state.components = {{*material}};
    region.state.profile = profiles.read(section, setup.materials[*material], setup.mesh);
    region.state.varies_along[0] = true;
  } else {
    region.state = read_state(section, material, setup, {setup.mesh.dimensions});
  }
  return region;
}

}  // namespace

std::vector<Section> read_regions(Section& root, const std::filesystem::path& file,
                                  const ReadOptions& options, Case& setup) {
  root.require("regions");
  std::vector<Section> sections = root.sections("regions", limits::regions);
  if (sections.empty()) root.fail("regions", "needs at least one region");
  ProfileReader profiles(file, options);
  std::size_t formulas = 0;
  for (Section& section : sections) {
    const Region& region =
        setup.regions.emplace_back(read_region(section, profiles, file.parent_path(), options, setup));
    formulas += formulas_of(region.state).size() + (std::holds_alternative<Where>(region.shape) ? 1 : 0);
    if (formulas > limits::formulas)
      section.fail("", fmt::format("the regions together pass the limit of {} formulas", limits::formulas));
  }
  return sections;
}

}  // namespace abut

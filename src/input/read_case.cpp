#include "abut/input/read_case.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <set>

#include "abut/input/level_cells.hpp"
#include "abut/input/limits.hpp"
#include "abut/input/states.hpp"
#include "coverage.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// Read before all else, since a newer format may have keys that this one does not know.
void read_format_version(Section& root) {
  int version = case_format_version;
  root.integer("format_version", version, 1, INT_MAX);
  if (version > case_format_version) {
    root.fail("format_version",
              fmt::format("this case has format {}, and needs a newer abut: this one reads format {}",
                          version, case_format_version));
  }
}

std::vector<Sighting> check_coverage(const Section& root, const std::vector<Section>& sections,
                                     const Case& setup) {
  for (int level = 0; level <= setup.amr.levels; ++level) {
    const auto gap = find_uncovered_cell(setup.mesh, level, setup.regions);
    if (!gap) continue;
    root.fail("regions", uncovered_message(*gap, setup.mesh.dimensions, level));
  }
  std::vector<Sighting> seen = find_visibility(setup.mesh, setup.amr.levels, setup.regions);
  bool fluid = false;
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (seen[i].visibility == Visibility::no_cell) {
      sections[i].warn("", setup.mesh.painting == Painting::volume && !setup.regions[i].solid
                               ? "holds no cell: its shape has no volume in the domain"
                               : "holds no cell: no cell's centre is inside its shape");
    }
    if (seen[i].visibility == Visibility::painted_over)
      sections[i].warn("", "holds no cell: later regions paint over all of it");
    fluid = fluid || (seen[i].visibility == Visibility::visible && !setup.regions[i].solid);
  }
  if (!fluid) root.fail("regions", "every cell is solid");
  return seen;
}

void warn_of_unused_materials(const Section& root, const Case& setup) {
  std::vector<bool> used(setup.materials.size());
  for (const StateSpec* spec : state_specs(setup)) {
    for (const Component& component : spec->components) used[component.material] = true;
  }
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (!used[i])
      root.warn("materials", fmt::format("no region or inflow uses '{}'", setup.materials[i].name()));
  }
}

void shorten(std::vector<std::string>& warnings) {
  constexpr std::size_t most = 20;
  if (warnings.size() <= most + 1) return;
  const std::size_t more = warnings.size() - most;
  warnings.resize(most);
  warnings.push_back(fmt::format("and {} more warnings", more));
}

}  // namespace

void check_name(const Section& section, const std::string& key, const std::string& name) {
  if (trim(name).empty()) section.fail(key, "a name must not be blank");
  if (name.size() > limits::name_bytes) {
    section.fail(key, fmt::format("this name is longer than the limit of {} bytes", limits::name_bytes));
  }
  if (has_control_characters(name)) section.fail(key, "a name must not hold control characters");
  if (has_legacy_bytes(name))
    section.fail(key, "this name is in an unknown code page; save the file as UTF-8");
}

Words names_with_options(Section& section) {
  Words names = section.names();
  std::set<std::string> in_file;
  for (const std::string& name : names) in_file.insert(lower_case(name));
  for (const std::string& name : section.option_keys()) {
    if (!in_file.contains(lower_case(name))) names.push_back(name);
  }
  return names;
}

std::string read_path(Section& section, const std::string& key, std::string path) {
  section.text(key, path);
  if (path.empty()) section.fail(key, "must not be empty");
  if (has_control_characters(path)) section.fail(key, "a path must not hold control characters");
  if (section.find(key) && !section.overridden(key) && has_legacy_bytes(path)) {
    section.fail(key, "this path is in an unknown code page; save the file as UTF-8");
  }
  if (!path.starts_with('~')) return path;
  const std::string user = path.substr(1, path.find('/') - 1);
  const passwd* entry = user.empty() ? getpwuid(getuid()) : getpwnam(user.c_str());
  const char* home = user.empty() ? std::getenv("HOME") : nullptr;
  if (home == nullptr && entry != nullptr) home = entry->pw_dir;
  if (home == nullptr && user.empty()) section.fail(key, "starts with ~, but HOME is not set");
  if (home == nullptr)
    section.warn(key, fmt::format("there is no user '{}', so the path starts with a folder of the name '~{}'",
                                  excerpt(user), excerpt(user)));
  if (home != nullptr) path.replace(0, 1 + user.size(), home);
  section.record(key, text_node(path));
  return path;
}

Case read_case(const std::filesystem::path& file, const ReadOptions& options) {
  const std::string name = file.string();
  Case setup;
  Overrides overrides(options);
  Section root(parse_yaml(decode_text(options.read(file, limits::case_bytes), name), name), overrides,
               setup.warnings);
  read_format_version(root);
  root.allow({"format_version", "description", "constants", "mesh", "amr", "materials", "boundaries",
              "regions", "time", "output", "checkpoint", "scheme", "closure", "reaction"});
  if (const NodePtr given = root.find("description"); given && given->kind != YamlNode::Kind::null) {
    std::string description;
    if (given->kind != YamlNode::Kind::scalar || !given->text.empty()) root.text("description", description);
  }

  read_constants(root);
  read_mesh(root, setup);
  read_amr(root, setup);
  read_materials(root, setup);
  read_boundaries(root, setup);
  const std::vector<Section> regions = read_regions(root, file, options, setup);
  read_time(root, setup);
  read_output(root, file, setup);
  read_checkpoint(root, setup);
  read_scheme(root, setup);
  read_closure(root, setup);
  read_reaction(root, setup);
  overrides.refuse_unread();

  check_snapshots(regions, setup);
  warn_of_unused_materials(root, setup);
  sample_formulas(check_coverage(root, regions, setup), setup);
  setup.resolved_yaml = write_yaml(root.resolved());
  warn_of_changed_materials(regions, setup);
  shorten(setup.warnings);
  return setup;
}

}  // namespace abut

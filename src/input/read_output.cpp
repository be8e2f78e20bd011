// The key `output`.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <set>

#include "abut/input/field_catalogue.hpp"
#include "abut/input/limits.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// Times this close, relative to their size, differ only by round-off.
constexpr double same_time = 1e-12;

std::vector<double> read_interval(Section& section, double end) {
  double every = 0;
  section.required("every", every, Quantity::time, Range::non_negative);
  std::vector<double> times;
  if (every == 0) return times;
  if (end / every > limits::output_times + 1.0) {
    section.fail("every", fmt::format("gives {:.6g} output times, above the limit of {}",
                                      std::floor(end / every), limits::output_times));
  }
  for (int count = 1; count * every < end * (1 - same_time); ++count) times.push_back(count * every);
  return times;
}

std::vector<double> read_times(Section& section, double end, bool end_overridden) {
  std::vector<double> times;
  if (section.find("times")) times = section.numbers("times", Quantity::time, Range::non_negative);
  if (times.size() > limits::output_times) {
    section.fail("times", fmt::format("{} output times are above the limit of {}", times.size(),
                                      limits::output_times));
  }
  std::sort(times.begin(), times.end());
  if (!times.empty() && times.back() > end * (1 + same_time) &&
      (section.overridden("times") || !end_overridden)) {
    section.warn("times",
                 fmt::format("{:g} s is after time.end, {:g} s, and will not be written", times.back(), end));
  }
  std::erase_if(times, [&](double time) { return time == 0 || time >= end * (1 - same_time); });
  times.erase(
      std::unique(times.begin(), times.end(), [](double a, double b) { return b < a * (1 + same_time); }),
      times.end());
  section.record("times", times);
  return times;
}

std::vector<Probe> read_probes(Section section, const MeshSpec& mesh) {
  Words names = section.names();
  std::set<std::string> in_file;
  for (const std::string& name : names) in_file.insert(lower_case(name));
  for (const std::string& name : section.option_keys()) {
    if (!in_file.contains(lower_case(name))) names.push_back(name);
  }
  if (names.size() > limits::probes) {
    section.fail("", fmt::format("{} probes are above the limit of {}", names.size(), limits::probes));
  }
  std::vector<Probe> probes;
  for (const std::string& name : names) {
    check_name(section, name);
    const Point position = section.point(name, Quantity::length, mesh.dimensions);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (position[axis] >= mesh.lower[axis] && position[axis] <= mesh.upper[axis]) continue;
      section.fail(name, fmt::format("the probe is outside the domain: {} = {} is not between {} and {}",
                                     "xyz"[axis], position[axis], mesh.lower[axis], mesh.upper[axis]));
    }
    probes.push_back({name, position});
  }
  return probes;
}

Words read_fields(Section& section, const Case& setup) {
  const NodePtr given = section.find("fields");
  if (!given || given->is_word("all")) {
    section.record("fields", text_node("all"));
    return {};
  }
  Words known;
  for (const OutputField& field : field_catalogue(setup)) known.push_back(field.name);
  Words fields;
  std::vector<NodePtr> resolved;
  for (const NodePtr& item : section.scalars("fields")) {
    // Two materials' names may differ in their letter case alone.
    const std::string& name = std::ranges::count(known, item->text) > 0
                                  ? item->text
                                  : known[section.word_index("fields", *item, known)];
    if (std::ranges::count(fields, name) > 0) section.fail("fields", fmt::format("lists '{}' twice", name));
    fields.push_back(name);
    resolved.push_back(text_node(name));
  }
  if (fields.empty()) section.fail("fields", "needs at least one field, or the word all");
  section.record("fields", resolved);
  // Without it, nothing would tell a rigid cell from a fluid one.
  if (known.back() == "solid" && std::ranges::count(fields, "solid") == 0) fields.emplace_back("solid");
  return fields;
}

}  // namespace

void read_output(Section& root, const std::filesystem::path& file, Case& setup) {
  OutputSpec& output = setup.output;
  Section section = root.section("output", {"directory", "times", "every", "fields", "precision", "probes",
                                            "probe_steps", "history_steps", "overwrite", "writers"});
  output.directory = "out/" + file.stem().string();
  section.text("directory", output.directory);
  check_path(section, "directory", output.directory);

  // An option for either replaces what the file says of the other.
  if (section.find("every") && section.find("times") &&
      section.overridden("every") == section.overridden("times")) {
    section.fail("every", "give output.times or output.every, but not both");
  }
  output.times = section.find("every") && !section.overridden("times")
                     ? read_interval(section, setup.time.end)
                     : read_times(section, setup.time.end, root.overrides("time_end"));
  output.fields = read_fields(section, setup);
  section.choice("precision", output.precision, {"double", "single"});
  output.probes = read_probes(section.section("probes"), setup.mesh);
  section.choice("probe_steps", output.probe_steps, {"coarse", "fine"});
  if (const std::size_t samples = output.probes.size() << setup.amr.levels;
      output.probe_steps == ProbeSteps::fine && samples > limits::probe_samples) {
    section.fail("probe_steps",
                 fmt::format("{} probes on {} levels give {} samples in a coarse step, above the limit of {}",
                             output.probes.size(), setup.amr.levels, samples, limits::probe_samples));
  }
  section.integer("history_steps", output.history_steps, 1, INT_MAX);
  section.flag("overwrite", output.overwrite);
  section.integer("writers", output.writers, 0, INT_MAX);
}

}  // namespace abut

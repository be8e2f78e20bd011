// The key `output`.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>

#include "abut/input/field_catalogue.hpp"
#include "abut/input/initial_state.hpp"
#include "abut/input/limits.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// Times this close, relative to their size, differ only by round-off.
constexpr double same_time = 1e-12;

std::vector<double> read_interval(Section& section, double end, bool end_overridden) {
  double every = 0;
  section.required("every", every, Quantity::time, Range::non_negative);
  std::vector<double> times;
  if (every == 0) return times;
  if (every > end * (1 + same_time) && (section.overridden("every") || !end_overridden)) {
    section.warn("every", fmt::format("is a time, and {:g} s is longer than the run, {:g} s; only its start "
                                      "and its end will be written",
                                      every, end));
  }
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

// `what` is "probe" or "tracer".
std::vector<Probe> read_places(Section section, const MeshSpec& mesh, const char* what, std::size_t most) {
  const Words names = names_with_options(section);
  if (names.size() > most)
    section.fail("", fmt::format("{} {}s are above the limit of {}", names.size(), what, most));
  std::vector<Probe> probes;
  for (const std::string& name : names) {
    check_name(section, name);
    const Point position = section.point(name, Quantity::length, mesh.dimensions);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (position[axis] >= mesh.lower[axis] && position[axis] <= mesh.upper[axis]) continue;
      section.fail(name, fmt::format("the {} is outside the domain: {} = {} is not between {} and {}", what,
                                     "xyz"[axis], position[axis], mesh.lower[axis], mesh.upper[axis]));
    }
    probes.push_back({name, position});
  }
  return probes;
}

std::vector<Probe> read_tracers(Section& output, const Case& setup) {
  if (!output.uses("tracers")) return {};
  Section section = output.section("tracers");
  std::vector<Probe> tracers = read_places(section, setup.mesh, "tracer", limits::tracers);
  if (std::ranges::none_of(setup.regions, &Region::solid)) return tracers;
  const InitialState initial(setup);
  const LevelCells finest(setup.mesh, setup.amr.levels);
  section.names();
  for (const Probe& tracer : tracers) {
    if (initial.is_solid(tracer.position))
      section.fail(tracer.name, "the tracer is in a solid; move it into the fluid");
    std::array<int, 3> cell{};
    for (int axis = 0; axis < setup.mesh.dimensions; ++axis) {
      const double index = (tracer.position[axis] - setup.mesh.lower[axis]) / finest.mesh().spacing(axis);
      cell[axis] = std::min(static_cast<int>(index), finest.mesh().cells[axis] - 1);
    }
    if (initial.is_solid(finest.centre(cell))) section.fail(tracer.name, tracer_in_a_solid_cell);
  }
  return tracers;
}

// The fields that one entry of a list stands for.
Words fields_named(const Section& section, const std::string& key, const YamlNode& item, const Case& setup) {
  Words known;
  Words usual;
  for (const OutputField& field : field_catalogue(setup)) {
    known.push_back(field.name);
    if (field.is_usual()) usual.push_back(field.name);
  }
  // Two materials' names may differ in their letter case alone.
  if (std::ranges::count(known, item.text) > 0) return {item.text};
  if (item.is_word("all")) return usual;
  if (item.is_word("vorticity") && setup.mesh.dimensions == 3)
    return {"vorticity_x", "vorticity_y", "vorticity_z"};
  if (item.is_word("vorticity") && setup.mesh.dimensions == 1)
    section.fail(key, "a 1D flow has no vorticity");
  return {known[section.word_index(key, item, known)]};
}

Words read_fields(Section& section, const std::string& key, const Case& setup) {
  const NodePtr given = section.find(key);
  const NodePtr all = text_node("all");
  if (!given || given->is_word("all")) {
    section.record(key, all);
    return fields_named(section, key, *all, setup);
  }
  Words fields;
  std::vector<NodePtr> resolved;
  for (const NodePtr& item : section.scalars(key)) {
    for (const std::string& name : fields_named(section, key, *item, setup)) {
      if (std::ranges::count(fields, name) > 0) section.fail(key, fmt::format("lists '{}' twice", name));
      fields.push_back(name);
      resolved.push_back(text_node(name));
    }
  }
  section.record(key, resolved);
  return fields;
}

void read_chosen_fields(Section& section, Case& setup) {
  OutputSpec& output = setup.output;
  output.fields = read_fields(section, "fields", setup);
  if (output.fields.empty()) section.fail("fields", "needs at least one field, or the word all");
  // Without it, nothing would tell a rigid cell from a fluid one.
  if (std::ranges::any_of(setup.regions, &Region::solid) && std::ranges::count(output.fields, "solid") == 0)
    output.fields.emplace_back("solid");
  output.probe_fields = read_fields(section, "probe_fields", setup);
  if (std::ranges::any_of(output.probe_fields,
                          [](const std::string& name) { return name.starts_with("vorticity"); }))
    section.fail(
        "probe_fields",
        "a probe reads one cell, and so has no vorticity; snapshots, integrals, maxima and minima have it");
}

}  // namespace

void read_output(Section& root, const std::filesystem::path& file, Case& setup) {
  OutputSpec& output = setup.output;
  Section section = root.section("output", {"directory", "times", "every", "fields", "precision", "probes",
                                            "probe_fields", "probe_steps", "tracers", "integrals", "maxima",
                                            "minima", "history_steps", "overwrite", "writers"});
  output.directory = read_path(section, "directory", "out/" + file.stem().string());

  // An option for either replaces what the file says of the other.
  if (section.find("every") && section.find("times") &&
      section.overridden("every") == section.overridden("times")) {
    section.fail("every", "give output.times or output.every, but not both");
  }
  output.times = section.find("every") && !section.overridden("times")
                     ? read_interval(section, setup.time.end, root.overrides("time_end"))
                     : read_times(section, setup.time.end, root.overrides("time_end"));
  read_chosen_fields(section, setup);
  section.choice("precision", output.precision, {"double", "single"});
  output.probes = read_places(section.section("probes"), setup.mesh, "probe", limits::probes);
  section.choice("probe_steps", output.probe_steps, {"coarse", "fine"});
  if (const std::size_t samples = output.probes.size() << setup.amr.levels;
      output.probe_steps == ProbeSteps::fine && samples > limits::probe_samples) {
    section.fail("probe_steps",
                 fmt::format("{} probes on {} levels give {} samples in a coarse step, above the limit of {}",
                             output.probes.size(), setup.amr.levels, samples, limits::probe_samples));
  }
  output.tracers = read_tracers(section, setup);
  read_measures(section, setup);
  section.integer("history_steps", output.history_steps, 1, INT_MAX);
  section.flag("overwrite", output.overwrite);
  section.integer("writers", output.writers, 0, INT_MAX);
}

}  // namespace abut

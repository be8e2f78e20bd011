// The keys `time`, `checkpoint`, `scheme`, `closure` and `reaction`.
#include <fmt/format.h>

#include <algorithm>

#include "readers.hpp"

namespace abut {
namespace {

constexpr int most_iterations = 1'000'000;

void read_stages(Section& section, std::vector<std::string>& stages) {
  const Words& words = stage_names();
  if (section.find("stages")) {
    stages.clear();
    for (const NodePtr& item : section.scalars("stages")) {
      const std::size_t index = section.word_index("stages", *item, words);
      if (std::find(stages.begin(), stages.end(), words[index]) != stages.end()) {
        section.fail("stages", fmt::format("lists '{}' twice", words[index]));
      }
      stages.push_back(words[index]);
    }
    if (stages.empty()) section.fail("stages", "needs reaction, hyperbolic or both");
  }
  std::vector<NodePtr> names;
  names.reserve(stages.size());
  for (const std::string& stage : stages) names.push_back(text_node(stage));
  section.record("stages", names);
}

void read_positive_up_to(Section& section, const std::string& key, double& value, double most) {
  section.optional(key, value, Quantity::number, Range::positive);
  if (value > most) section.fail(key, fmt::format("must be above 0 and at most {}, but is {}", most, value));
}

template <class... Limiters>
void read_limiter(Section& section, std::variant<Limiters...>& limiter) {
  std::size_t index = 0;
  section.choice("limiter", index, {Limiters::name...});
  limiter = std::array<std::variant<Limiters...>, sizeof...(Limiters)>{Limiters()...}[index];
}

}  // namespace

std::vector<std::string>& stage_names() {
  static std::vector<std::string> names = TimeSpec().stages;
  return names;
}

void read_time(Section& root, Case& setup) {
  TimeSpec& time = setup.time;
  Section section = root.section("time", {"end", "cfl", "stages", "splitting", "max_dt", "max_steps",
                                          "max_retries", "skip_undisturbed"});
  section.required("end", time.end, Quantity::time, Range::positive);
  read_positive_up_to(section, "cfl", time.cfl, 1);
  read_stages(section, time.stages);
  section.choice("splitting", time.splitting, {"strang", "godunov"});
  section.optional("max_dt", time.max_dt, Quantity::time, Range::non_negative);
  section.integer("max_steps", time.max_steps, 0, 1'000'000'000'000'000);
  section.integer("max_retries", time.max_retries, 0, 60);
  section.flag("skip_undisturbed", time.skip_undisturbed);
}

void read_checkpoint(Section& root, Case& setup) {
  Section section = root.section("checkpoint", {"every", "wall_time"});
  section.optional("every", setup.checkpoint.every, Quantity::time, Range::non_negative);
  section.optional("wall_time", setup.checkpoint.wall_time, Quantity::time, Range::non_negative);
  if (setup.checkpoint.every > setup.time.end && !section.overridden("every") &&
      !root.overrides("time_end")) {
    section.warn("every",
                 "is simulated time, and is longer than the run; wall_time is in seconds of the clock");
  }
}

void read_scheme(Section& root, Case& setup) {
  Scheme& scheme = setup.scheme;
  Section section = root.section("scheme", {"limiter", "mixed_cells", "sharpening"});
  read_limiter(section, scheme.limiter);
  section.choice("mixed_cells", scheme.mixed_cells, {"equal_strain", "relaxed"});
  section.choice("sharpening", scheme.sharpening, {"none", "thinc"});
  if (scheme.sharpening == Sharpening::thinc && scheme.mixed_cells == MixedCells::equal_strain &&
      setup.materials.size() > 1 && std::ranges::any_of(setup.materials, &Material::reacts)) {
    section.warn("sharpening",
                 "with mixed_cells: equal_strain it carries the false heat of mixed cells into pure ones, "
                 "and makes false hot spots in a reacting material; use mixed_cells: relaxed");
  }
}

void read_closure(Section& root, Case& setup) {
  ClosureSettings& closure = setup.closure;
  Section section =
      root.section("closure", {"tolerance", "temperature_tolerance", "pure_fraction", "vector_iterations",
                               "max_iterations", "simplex_iterations", "max_condition", "max_volume_ratio"});
  read_positive_up_to(section, "tolerance", closure.tolerance, 1);
  section.optional("temperature_tolerance", closure.temperature_tolerance, Quantity::temperature,
                   Range::non_negative);
  read_positive_up_to(section, "pure_fraction", closure.pure_fraction, 0.1);
  section.integer("vector_iterations", closure.vector_iterations, 0, most_iterations);
  section.integer("max_iterations", closure.max_iterations, 1, most_iterations);
  section.integer("simplex_iterations", closure.simplex_iterations, 0, most_iterations);
  section.optional("max_condition", closure.max_condition, Quantity::number, Range::positive);
  section.optional("max_volume_ratio", closure.max_volume_ratio, Quantity::number, Range::above_one);
}

void read_reaction(Section& root, Case& setup) {
  ReactionSettings& reaction = setup.reaction;
  Section section = root.section("reaction", {"integrator", "tolerance", "max_substeps"});
  section.choice("integrator", reaction.integrator, {"vector", "cvode"});
  read_positive_up_to(section, "tolerance", reaction.tolerance, 1);
  section.integer("max_substeps", reaction.max_substeps, 0, most_iterations);
}

}  // namespace abut

// Counts of the paths that the solvers took and of every repair, for the summary.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace abut {

enum class Count {
  // Closure paths.
  one_constituent,
  two_constituents,
  vector_newton_1d,
  vector_newton_2d,
  bracketed_newton,
  coupled_newton,
  nelder_mead,
  other_start,
  nested_brackets,
  no_root,
  unresolved,
  closure_evaluations,
  // Repairs.
  sound_speed_floor,
  dilute_density_cap,
  flat_reconstruction,
  fraction_clip,
  cavitation,
  open_gap,
  level_mixing,
  unrelaxed,
  first_order_cells,
  steps_redone,
  regrids_redone,
  // Work.
  steps_rechecked,
  reacting_cells,
  reaction_substeps,
  cvode_cells,
  size
};

struct CountName {
  const char* group;
  const char* name;
};

inline constexpr std::array<CountName, static_cast<std::size_t>(Count::size)> count_names{{
    {"closure", "one_constituent"},   {"closure", "two_constituents"},   {"closure", "vector_newton_1d"},
    {"closure", "vector_newton_2d"},  {"closure", "bracketed_newton"},   {"closure", "coupled_newton"},
    {"closure", "nelder_mead"},       {"closure", "other_start"},        {"closure", "nested_brackets"},
    {"closure", "no_root"},           {"closure", "unresolved"},         {"work", "closure_evaluations"},
    {"repairs", "sound_speed_floor"}, {"repairs", "dilute_density_cap"}, {"repairs", "flat_reconstruction"},
    {"repairs", "fraction_clip"},     {"repairs", "cavitation"},         {"repairs", "open_gap"},
    {"repairs", "level_mixing"},      {"repairs", "unrelaxed"},          {"repairs", "first_order_cells"},
    {"repairs", "steps_redone"},      {"repairs", "regrids_redone"},     {"work", "steps_rechecked"},
    {"work", "reacting_cells"},       {"work", "reaction_substeps"},     {"work", "cvode_cells"},
}};

struct Counters {
  std::array<std::int64_t, count_names.size()> values{};

  std::int64_t& operator[](Count which) { return values[static_cast<std::size_t>(which)]; }
  std::int64_t operator[](Count which) const { return values[static_cast<std::size_t>(which)]; }

  void add(const Counters& other, std::int64_t times = 1) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += times * other.values[k];
  }
};

}  // namespace abut

#include "repairs.hpp"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>
#include <string_view>

namespace abut {
namespace {

// A repair that spoils the flow once it is made in over this share of the cell updates. The others are rules
// of the model, or touch only the temperatures in mixed cells, or only cost time.
struct HarmfulRepair {
  const char* name;
  double share;
  const char* warning;
};

constexpr std::array<HarmfulRepair, 6> harmful_repairs{{
    {"sound_speed_floor", 0,
     "a material was pulled past its spinodal, where it has no sound speed; abut has no model of fracture, "
     "so the flow there is not physical"},
    {"unrelaxed", 0,
     "mixed cells could not be brought to one pressure, and may have thrown material at a false speed; "
     "compare a run with a lower time.cfl"},
    {"first_order_cells", 0.01,
     "many cells had no valid state without first-order fluxes, which smear the flow; compare a run with a "
     "lower time.cfl"},
    {"flat_reconstruction", 0.05,
     "many cells lost their slopes, so the flow there is of first order; compare a run with more cells"},
    {"fraction_clip", 0.05,
     "many fractions had to be put back in their range, which moves interfaces and reaction fronts; compare "
     "a run with a lower time.cfl"},
    {"level_mixing", 0.01,
     "many cells at the edge of a level were mixed with their neighbours; let the refinement follow the "
     "interfaces"},
}};

}  // namespace

RepairReport judge_repairs(const nlohmann::ordered_json& summary) {
  // Two of the closure's counts are of states that it could not solve.
  nlohmann::ordered_json counts = summary["repairs"];
  for (const char* name : {"no_root", "unresolved"}) counts[name] = summary["closure"][name];
  RepairReport report;
  for (const auto& [name, count] : counts.items()) {
    if (count == 0) continue;
    report.counts +=
        fmt::format("{} {} {}", report.counts.empty() ? "repairs:" : ",", name, count.get<std::int64_t>());
  }

  const auto made = [&](const char* name) { return counts.value(name, std::int64_t{0}); };
  const auto updates = summary["cell_updates"].get<std::int64_t>();
  const auto exceeds = [&](const char* name, double share) {
    return static_cast<double>(made(name)) > share * static_cast<double>(updates);
  };
  const bool cavitates = exceeds("cavitation", 0.01);
  for (const auto& [name, share, warning] : harmful_repairs) {
    // A cavity is at zero pressure, where cells have no slopes to lose.
    if (exceeds(name, share) && !(cavitates && std::string_view(name) == "flat_reconstruction"))
      report.warnings.push_back(
          fmt::format("{} ({} {} in {} cell updates)", warning, name, made(name), updates));
  }

  if (report.counts.empty()) {
    report.verdict = "no repairs were needed";
  } else if (!report.warnings.empty()) {
    report.verdict = "these repairs matter, and the flow may be wrong where they were made";
  } else {
    report.verdict = "these repairs do not matter to the flow: they are few, or of a harmless kind";
    if (cavitates) report.verdict += "; the flow cavitates, as the model has it do in tension";
    if (made("negative_temperature") + made("no_root") + made("dilute_density_cap") > 0)
      report.verdict += "; but trust no temperature that is 0 or in a mixed cell";
  }
  return report;
}

}  // namespace abut

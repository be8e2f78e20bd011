// Whether a run's repairs matter, judged by their kind and by their share of the cell updates.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace abut {

struct RepairReport {
  std::string counts;                 // a line, or empty if there were no repairs
  std::string verdict;                // in words
  std::vector<std::string> warnings;  // one for each kind that matters
};

// `summary` must have the run's statistics.
RepairReport judge_repairs(const nlohmann::ordered_json& summary);

}  // namespace abut

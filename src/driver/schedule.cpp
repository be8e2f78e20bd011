#include "schedule.hpp"

namespace abut {

std::vector<ScheduledStage> schedule(int stages, Splitting splitting, bool has_opened, bool opens_next) {
  std::vector<ScheduledStage> substeps;
  for (int stage = stages - 1; stage >= 0; --stage) {
    const bool halved = splitting == Splitting::strang && !substeps.empty();
    substeps.insert(substeps.begin(), {stage, halved ? 0.5 : 1});
    if (halved) substeps.push_back({stage, 0.5});
  }
  const ScheduledStage opening = substeps.front();
  if (has_opened) substeps.erase(substeps.begin());
  if (!opens_next) return substeps;
  if (substeps.back().stage == opening.stage) {
    substeps.back().share += opening.share;
  } else {
    substeps.push_back(opening);
  }
  return substeps;
}

}  // namespace abut

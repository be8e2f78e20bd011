#include "schedule.hpp"

namespace abut {

std::vector<Substep> schedule(const std::vector<Stage>& stages, Splitting splitting, bool first, bool last) {
  std::vector<Substep> substeps;
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
    const bool halved = splitting == Splitting::strang && !substeps.empty();
    substeps.insert(substeps.begin(), {*stage, halved ? 0.5 : 1});
    if (halved) substeps.push_back({*stage, 0.5});
  }
  const Substep opening = substeps.front();
  if (opening.stage == Stage::hyperbolic || substeps.size() == 1) return substeps;

  // Each step takes the next one's opening with its own end, while a patch is still in the cache.
  if (!first) substeps.erase(substeps.begin());
  if (last) return substeps;
  if (substeps.back().stage == opening.stage) {
    substeps.back().share += opening.share;
  } else {
    substeps.push_back(opening);
  }
  return substeps;
}

}  // namespace abut

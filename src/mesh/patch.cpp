#include "abut/mesh/patch.hpp"

#include <algorithm>

#include "abut/physics/checked_build.hpp"

namespace abut {

// A level's patches follow a z curve, so the first that is left is a lower corner.
std::vector<PatchGroup> group_patches(std::span<Patch* const> chosen, const CellIndex& largest) {
  const int most_in_a_row = checked_build ? 1 : 6;  // each size of group has its own plan of sweeps
  std::vector<PatchGroup> groups;
  if (chosen.empty()) return groups;
  std::vector<bool> left(chosen.back() - chosen.front() + 1);
  for (const Patch* patch : chosen) left[patch - chosen.front()] = true;
  const auto is_left = [&](const Patch* patch) {
    return patch != nullptr && patch >= chosen.front() && patch <= chosen.back() &&
           left[patch - chosen.front()];
  };

  std::vector<Patch*> layer;
  for (Patch* first : chosen) {
    if (!is_left(first)) continue;
    PatchGroup& group = groups.emplace_back(*first);
    for (int axis = 0; axis < 3; ++axis) {
      const int widest = std::min(largest[axis], most_in_a_row * first->size[axis]);
      layer = group.members;
      while (group.size[axis] + first->size[axis] <= widest) {
        for (Patch*& patch : layer) patch = patch->joinable[axis];
        if (!std::ranges::all_of(layer, is_left)) break;
        group.members.insert(group.members.end(), layer.begin(), layer.end());
        group.size[axis] += first->size[axis];
      }
    }
    for (const Patch* member : group.members) left[member - chosen.front()] = false;
  }
  return groups;
}

}  // namespace abut

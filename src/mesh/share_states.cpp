#include "share_states.hpp"

#include "abut/input/laid_snapshot.hpp"
#include "abut/input/states.hpp"

namespace abut {
namespace {

// A box that an outline crosses is halved along every axis. In the end it counts if its middle shows the
// region.
// NOLINTNEXTLINE(misc-no-recursion): once a halving
void add_shown_parts(const Case& setup, std::size_t region, const RegionStack& candidates, const Box& box,
                     int halvings_left, std::vector<ShareState>& out) {
  RegionStack near;
  const bool is_whole = find_showing(setup.regions, candidates, box, near) && near.size() == 1;
  if (std::ranges::count(near, region) == 0) return;
  Point middle{};
  for (int axis = 0; axis < 3; ++axis) middle[axis] = 0.5 * (box.lower[axis] + box.upper[axis]);
  if (!is_whole && halvings_left > 0) {
    for (int child = 0; child < 1 << setup.mesh.dimensions; ++child) {
      Box half = box;
      for (int axis = 0; axis < setup.mesh.dimensions; ++axis)
        ((child >> axis & 1) == 0 ? half.upper : half.lower)[axis] = middle[axis];
      add_shown_parts(setup, region, near, half, halvings_left - 1, out);
    }
    return;
  }
  if (top_region(setup.regions, near, middle) != region) return;

  const LaidSnapshot& snapshot = *setup.regions[region].state.snapshot;
  const std::size_t first = out.size();
  double of_parts = 0;
  snapshot.for_each_part(box, [&](const StoredPart& part) {
    out.push_back({part.volume, snapshot.state_of(part)});
    of_parts += part.volume;
  });
  const double volume = LevelCells(setup.mesh, 0).volume(box);
  for (std::size_t k = first; k < out.size(); ++k) out[k].volume *= volume / of_parts;
}

// Until a box is a small part of the snapshot. So a coarse mesh, which has few cut cells, halves them often.
int halvings_of(const Box& cell, const LaidSnapshot& snapshot, int dimensions) {
  constexpr std::array boxes_across{1e6, 1000.0, 128.0};
  constexpr std::array most_halvings{20, 8, 5};
  double width = 0;
  for (int axis = 0; axis < dimensions; ++axis) width = std::max(width, cell.upper[axis] - cell.lower[axis]);
  const double wanted = std::ceil(std::log2(boxes_across.at(dimensions - 1) * width / snapshot.least_span()));
  return std::clamp(static_cast<int>(wanted), 2, most_halvings.at(dimensions - 1));
}

}  // namespace

std::vector<ShareState> states_of(const Case& setup, const Share& share, const Box& cell) {
  const StateSpec& spec = setup.regions[share.region].state;
  std::vector<ShareState> states;
  if (spec.snapshot && !spec.snapshot->is_still_in(cell)) {
    add_shown_parts(setup, share.region, all_regions(setup.regions), cell,
                    halvings_of(cell, *spec.snapshot, setup.mesh.dimensions), states);
  }
  if (states.empty()) return {{share.volume, state_at(setup, spec, share.point)}};
  double shown = 0;
  for (const ShareState& part : states) shown += part.volume;
  for (ShareState& part : states) part.volume *= share.volume / shown;
  return states;
}

}  // namespace abut

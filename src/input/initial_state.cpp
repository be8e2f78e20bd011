#include "abut/input/initial_state.hpp"

#include "abut/input/states.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

InitialState::InitialState(const Case& setup, const Box& box) : setup_(setup), sees_snapshots_(false) {
  try {
    find_showing(setup.regions, all_regions(setup.regions), box, regions_);
  } catch (const InputError&) {
    regions_ = all_regions(setup.regions);
  }
}

bool InitialState::is_solid(Point point) const try {
  const std::size_t region = top_region(setup_.regions, regions_, point);
  return region != no_region && setup_.regions[region].solid;
} catch (const InputError&) {
  return false;
}

std::optional<MixedState> InitialState::at(Point point) const try {
  const std::size_t region = top_region(setup_.regions, regions_, point);
  if (region == no_region || setup_.regions[region].solid) return std::nullopt;
  if (setup_.regions[region].state.snapshot && !sees_snapshots_) return std::nullopt;
  return state_at(setup_, setup_.regions[region].state, point);
} catch (const InputError&) {
  return std::nullopt;
}

std::optional<MixedState> InitialState::inflow(int axis, int side, Point point, double time) const try {
  const Boundary& boundary = setup_.boundaries[axis][side];
  if (boundary.kind != BoundaryKind::inflow) return std::nullopt;
  point[axis] = side == 0 ? setup_.mesh.lower[axis] : setup_.mesh.upper[axis];
  return state_at(setup_, boundary.inflow, point, time);
} catch (const InputError&) {
  return std::nullopt;
}

std::vector<double> spread_along(const LevelCells& cells, int axis, int most) {
  if (axis >= cells.mesh().dimensions) return {0};
  const std::int64_t last = cells.mesh().cells[axis] - 1;
  const std::int64_t gaps = std::min<std::int64_t>(most - 1, last);
  std::vector<double> centres;
  for (std::int64_t k = 0; k <= gaps; ++k) {
    const std::int64_t cell = k * last / gaps;
    centres.push_back(cells.position(axis, static_cast<double>(cell) + 0.5));
  }
  return centres;
}

}  // namespace abut

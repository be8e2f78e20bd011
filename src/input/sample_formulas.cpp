// Samples the formulas of a case where the mesh will: on a lattice of the cells that they fill.
#include <fmt/format.h>

#include <cmath>

#include "abut/input/geometry.hpp"
#include "abut/input/laid_snapshot.hpp"
#include "abut/input/level_cells.hpp"
#include "abut/input/states.hpp"
#include "readers.hpp"

namespace abut {
namespace {

constexpr double most_samples = 4096;  // of one state

// About `count` cells that are spread over the block, from corner to corner.
std::vector<Point> lattice(const LevelCells& cells, const Block& block, double count) {
  std::array<int, 3> sizes = block.sizes();
  if (std::ranges::min(sizes) <= 0) return {};
  const auto long_axes = std::max<double>(static_cast<double>(3 - std::ranges::count(sizes, 1)), 1);
  for (int& size : sizes)
    size = std::min(size, std::max(static_cast<int>(std::lround(std::pow(count, 1 / long_axes))), 2));
  std::vector<Point> points;
  for (int n = 0; n < sizes[0] * sizes[1] * sizes[2]; ++n) {
    std::array cell{n % sizes[0], n / sizes[0] % sizes[1], n / sizes[0] / sizes[1]};
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = block.first[axis] +
                   static_cast<int>(cell[axis] * (block.size(axis) - 1LL) / std::max(sizes[axis] - 1, 1));
    }
    points.push_back(cells.centre(cell));
  }
  return points;
}

void take_samples(const std::vector<Point>& points, StateSpec& spec, Case& setup) {
  std::string warning;
  if (spec.snapshot) spec.snapshot->find_trace(points);
  for (const Point& point : points) {
    spec.samples.push_back(state_at(setup, spec, point));
    // A run's mixed cells hold states that no region could be given. The first step judges the whole cells.
    if (!warning.empty() || spec.snapshot) continue;
    warning = check_mixture(setup, spec, spec.samples.back());
    if (warning.empty()) continue;
    setup.warnings.push_back(fmt::format("{}: {} (at {})", spec.pressure_place, warning,
                                         describe_point(point, setup.mesh.dimensions)));
  }
}

bool has_formulas(const Region& region) {
  return region.state.varies() && !region.state.profile;
}

}  // namespace

void sample_formulas(const std::vector<Sighting>& sightings, Case& setup) {
  const LevelCells cells(setup.mesh, setup.amr.levels);
  const RegionStack stack = all_regions(setup.regions);
  const auto varying = static_cast<double>(std::ranges::count_if(setup.regions, has_formulas));
  const double count =
      std::min(most_samples, 1e7 / (1 + varying * (100 + static_cast<double>(stack.size()))));
  bool any_state = false;
  for (std::size_t i = 0; i < setup.regions.size(); ++i) {
    Region& region = setup.regions[i];
    if (has_formulas(region)) {
      std::vector<Point> points =
          lattice(cells, cells.around(region.shape), region.state.snapshot ? std::min(count, 729.0) : count);
      std::erase_if(points, [&](const Point& point) { return top_region(setup.regions, stack, point) != i; });
      if (const auto& seen = sightings[i].point; seen && points.empty()) points.push_back(*seen);
      take_samples(points, region.state, setup);
    }
    any_state = any_state || (!region.solid && (!has_formulas(region) || !region.state.samples.empty()));
  }
  if (!any_state) throw InputError("regions: no cell was found that is not solid");

  // Only at time 0, so that the model does not change with time.end at a restart.
  for (int axis = 0; axis < setup.mesh.dimensions; ++axis) {
    for (int side = 0; side < 2; ++side) {
      StateSpec& inflow = setup.boundaries[axis][side].inflow;
      if (!inflow.varies()) continue;
      const LevelCells base(setup.mesh, 0);
      Block ghosts = base.whole();
      ghosts.first[axis] = side == 0 ? -1 : ghosts.last[axis];
      ghosts.last[axis] = ghosts.first[axis] + 1;
      take_samples(lattice(base, ghosts, most_samples), inflow, setup);
    }
  }
}

}  // namespace abut

#include "probe_places.hpp"

#include <fmt/format.h>

#include <cmath>

#include "abut/input/initial_state.hpp"

namespace abut {
namespace {

constexpr int not_rigid = -1;

// Collective. For each point, the level of its cell if that is rigid.
std::vector<int> rigid_levels(const Fields& fields, Mesh& mesh, const std::vector<Point>& points) {
  const int finest = mesh.levels() - 1;
  std::vector<int> levels(points.size(), not_rigid);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Patch* patch = mesh.find(points[k]);
    if (patch == nullptr) continue;
    const CellIndex cell = mesh.grid().cell_at(finest, points[k]) >> (finest - patch->level);
    if (mesh.present(*patch)(fields.solid, cell - patch->origin) != 0) levels[k] = patch->level;
  }
  MPI_Allreduce(MPI_IN_PLACE, levels.data(), static_cast<int>(levels.size()), MPI_INT, MPI_MAX, mesh.comm());
  return levels;
}

// Points in the cells round the probe's own, nearest first. Each cell touches the probe, or lies in a
// direction in which the case has a fluid right beside it.
std::vector<Point> ways_out(const Grid& grid, const InitialState& initial, int level, int finest,
                            Point probe) {
  constexpr double slack = 0.01;  // of a cell, for a position that was rounded
  const CellIndex own = grid.cell_at(finest, probe) >> (finest - level);
  std::vector<std::pair<double, Point>> found;
  for_each_direction(grid.dimensions(), [&](const CellIndex& direction) {
    const CellIndex cell = own + direction;
    const CellIndex in_domain = cell - grid.domain_start(level);
    if (std::ranges::min(in_domain) < 0 || std::ranges::min(grid.domain_cells(level) - in_domain) <= 0)
      return;
    Point inside = probe;
    Point beside = probe;
    bool touches = true;
    double distance = 0;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const double width = grid.spacing(level, axis);
      const double centre = grid.position(level, axis, cell[axis] + 0.5);
      const double reach = 0.5 * (width - grid.spacing(finest, axis));
      inside[axis] = std::clamp(probe[axis], centre - reach, centre + reach);
      beside[axis] += direction[axis] * slack * width;
      touches = touches && std::abs(probe[axis] - centre) <= (0.5 + slack) * width;
      distance += (probe[axis] - centre) * (probe[axis] - centre);
    }
    if (touches || !initial.is_solid(beside)) found.emplace_back(distance, inside);
  });
  std::ranges::sort(found);
  std::vector<Point> points;
  points.reserve(found.size());
  for (const auto& [distance, point] : found) points.push_back(point);
  return points;
}

}  // namespace

ProbePlaces place_probes(const Case& setup, const Fields& fields, Mesh& mesh) {
  ProbePlaces places;
  for (const Probe& probe : setup.output.probes) places.points.push_back(probe.position);
  if (fields.solid == Fields::absent || places.points.empty()) return places;

  const InitialState initial(setup);
  const std::vector<int> levels = rigid_levels(fields, mesh, places.points);
  std::vector<Point> ways;
  std::vector<std::size_t> first_way{0};  // of each probe, and then the end
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (levels[k] != not_rigid) {
      std::ranges::copy(ways_out(mesh.grid(), initial, levels[k], mesh.levels() - 1, places.points[k]),
                        std::back_inserter(ways));
    }
    first_way.push_back(ways.size());
  }
  const std::vector<int> beside = rigid_levels(fields, mesh, ways);
  std::vector<std::size_t> buried;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    std::size_t way = first_way[k];
    while (way < first_way[k + 1] && beside[way] != not_rigid) ++way;
    if (way < first_way[k + 1]) {
      places.points[k] = ways[way];
    } else if (levels[k] != not_rigid) {
      buried.push_back(k);
    }
  }
  if (buried.empty()) return places;
  places.warning = fmt::format(
      "the probe '{}' is inside a solid{}, where its values mean nothing; move it to the surface or into the "
      "fluid",
      setup.output.probes[buried.front()].name,
      buried.size() > 1 ? fmt::format(" (with {} more)", buried.size() - 1) : "");
  return places;
}

}  // namespace abut

#include "flow_velocity.hpp"

namespace abut {
namespace {

// The cell that holds a point, and toward which neighbours the point lies.
struct Stencil {
  Patch* patch;
  std::size_t point;
  CellIndex cell;  // in the patch
  CellIndex way{};
  Point share{};  // of the neighbour along each axis

  [[nodiscard]] bool leaves_patch() const {
    return std::ranges::min(cell + way) < 0 || std::ranges::min(patch->size - cell - way) <= 0;
  }
};

Stencil stencil_of(const Mesh& mesh, Patch& patch, std::size_t number, const Point& point) {
  const Grid& grid = mesh.grid();
  const int finest = mesh.levels() - 1;
  const CellIndex index = grid.cell_at(finest, point) >> (finest - patch.level);
  Stencil stencil{&patch, number, index - patch.origin};
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    const double offset = grid.index(patch.level, axis, point[axis]) - (index[axis] + 0.5);
    stencil.way[axis] = offset < 0 ? -1 : 1;
    stencil.share[axis] = std::abs(offset);
  }
  return stencil;
}

Point interpolate(const Fields& fields, const Grid& grid, const PatchView& cells, const Stencil& stencil) {
  const auto is_solid = [&](const CellIndex& cell) {
    return fields.solid != Fields::absent && cells(fields.solid, cell) != 0;
  };
  if (is_solid(stencil.cell)) return {NAN, NAN, NAN};
  // Where there is no neighbour the cell stands in for it, at a wall with its normal velocity reversed.
  CellIndex way = stencil.way;
  Point beyond{1, 1, 1};
  const int level = stencil.patch->level;
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    const int index = stencil.patch->origin[axis] + stencil.cell[axis] + way[axis];
    const bool is_outside = !grid.periodic(axis) && (index < 0 || index >= grid.cells(level, axis));
    const bool is_wall = is_outside ? grid.boundary(axis, index < 0 ? 0 : 1) == BoundaryKind::reflective
                                    : is_solid(stencil.cell + with({}, axis, way[axis]));
    if (is_wall) beyond[axis] = -1;
    if (is_wall || is_outside) way[axis] = 0;
  }
  Point velocity{};
  for_each_index({}, along_axes(grid.dimensions(), 2, 1), [&](const CellIndex& corner) {
    CellIndex cell = stencil.cell + corner * way;
    if (is_solid(cell)) cell = stencil.cell;
    double weight = 1;
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      weight *= corner[axis] == 1 ? stencil.share[axis] : 1 - stencil.share[axis];
    double density = 0;
    for (int i = 0; i < fields.phases; ++i) density += cells(Fields::mass[i], cell);
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      velocity[axis] +=
          weight * (corner[axis] == 1 ? beyond[axis] : 1) * cells(fields.momentum(axis), cell) / density;
  });
  return velocity;
}

}  // namespace

std::vector<Point> velocities_at(const Fields& fields, Mesh& mesh, std::span<const Point> points) {
  std::vector<Point> velocities(points.size());
  std::vector<Stencil> at_edges;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (std::isnan(points[k][0])) {
      velocities[k].fill(NAN);
    } else if (Patch* patch = mesh.find(points[k])) {
      const Stencil stencil = stencil_of(mesh, *patch, k, points[k]);
      if (stencil.leaves_patch()) {
        at_edges.push_back(stencil);
      } else {
        velocities[k] = interpolate(fields, mesh.grid(), mesh.present(*patch), stencil);
      }
    }
  }
  std::ranges::sort(at_edges, std::less(), &Stencil::patch);
  const Patch* loaded = nullptr;
  for (const Stencil& stencil : at_edges) {
    if (std::exchange(loaded, stencil.patch) != stencil.patch) mesh.load_with_neighbours(*stencil.patch);
    velocities[stencil.point] = interpolate(fields, mesh.grid(), mesh.tile().owned(), stencil);
  }
  // Only one rank has a point, so the sum is exact.
  MPI_Allreduce(MPI_IN_PLACE, velocities.data(), 3 * static_cast<int>(points.size()), MPI_DOUBLE, MPI_SUM,
                mesh.comm());
  ++mesh.traffic().collectives;
  return velocities;
}

}  // namespace abut

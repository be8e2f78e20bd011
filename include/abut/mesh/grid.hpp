// Where the cells of each level lie. Cells are numbered from the lower corner of the mesh, which is the
// domain and the layers beyond its non-reflecting sides.
#pragma once

#include <algorithm>
#include <cmath>

#include "abut/hydro/sweep.hpp"
#include "abut/input/case.hpp"
#include "abut/input/limits.hpp"
#include "abut/mesh/absorbing_layer.hpp"

namespace abut {

class Grid {
 public:
  explicit Grid(const Case& setup);

  [[nodiscard]] int dimensions() const { return spec_.dimensions; }
  [[nodiscard]] int radial_axis() const { return spec_.radial_axis(); }
  // The ghost cells on each side of a tile.
  [[nodiscard]] int ghost_cells() const { return ghost_cells_; }
  [[nodiscard]] BoundaryKind boundary(int axis, int side) const { return kinds_[axis][side]; }
  [[nodiscard]] bool periodic(int axis) const {
    return axis < dimensions() && kinds_[axis][0] == BoundaryKind::periodic;
  }

  [[nodiscard]] int cells(int level, int axis) const {
    return axis < dimensions()
               ? (layers_[axis][0].cells() + spec_.cells[axis] + layers_[axis][1].cells()) << level
               : 1;
  }
  [[nodiscard]] CellIndex cells(int level) const {
    return {cells(level, 0), cells(level, 1), cells(level, 2)};
  }
  // The domain's first cell, and its size.
  [[nodiscard]] CellIndex domain_start(int level) const {
    return {start(level, 0), start(level, 1), start(level, 2)};
  }
  [[nodiscard]] CellIndex domain_cells(int level) const {
    return spec_.cells * along_axes(dimensions(), 1 << level, 1);
  }
  // Takes a cell of a layer to the domain's side.
  [[nodiscard]] CellIndex nearest_in_domain(int level, CellIndex cell) const;

  // The width of a cell within the domain.
  [[nodiscard]] double spacing(int level, int axis) const { return spacings_[level][axis]; }
  // A cell's width over spacing(), which is 1 but in an absorbing layer.
  // The parts of a base cell are equal.
  [[nodiscard]] double stretch(int level, int axis, int index) const {
    const int base = (index >> level) - start(0, axis);
    if (base < 0) return layers_[axis][0].width(-1 - base);
    return base < spec_.cells[axis] ? 1 : layers_[axis][1].width(base - spec_.cells[axis]);
  }

  // `index` may have a fraction: a cell's centre is at its index + 0.5. These take no account of the stretch.
  [[nodiscard]] double position(int level, int axis, double index) const {
    return spec_.lower[axis] + (index - start(level, axis)) * spacing(level, axis);
  }
  [[nodiscard]] double index(int level, int axis, double x) const {
    return (x - spec_.lower[axis]) / spacing(level, axis) + start(level, axis);
  }
  // centre() and cell_at() keep to the domain, and leave out the absorbing layers.
  [[nodiscard]] Point centre(int level, CellIndex cell) const;
  [[nodiscard]] CellIndex cell_at(int level, Point point) const;

  // The next two are relative to a planar mesh's, with the radius counted in widths of the cell. They are 1
  // unless the axis is the radius. The area of a cell's lower (0) or upper (1) face.
  [[nodiscard]] double face_weight(int level, int axis, int index, int side) const {
    const double r = radius(level, axis, index, side);
    return spherical() ? r * r : r;
  }
  // The volume of a cell.
  [[nodiscard]] double cell_weight(int level, int axis, int index) const {
    const double r = radius(level, axis, index, 0.5);
    return spherical() && axis == 0 ? r * r + 1.0 / 12 : r;
  }

  // The upper one's share of the volume of a cell and its sibling.
  [[nodiscard]] double upper_share(int level, int axis, int index) const {
    if (axis != radial_axis()) return 0.5;
    const double upper = cell_weight(level, axis, index + 1);
    return upper / (cell_weight(level, axis, index) + upper);
  }

  // The mean place, by volume and from 0 to 1, of the centres of a cell's parts of that relative width.
  [[nodiscard]] double centroid(int level, int axis, int index, double width) const {
    if (axis != radial_axis()) return 0.5;
    const double growth = spherical() ? 2 * radius(level, axis, index, 0.5) : 1;  // d area / dr
    return 0.5 + growth * (1 - width * width) / (12 * cell_weight(level, axis, index));
  }

  [[nodiscard]] AxisMetric<double> metric(int level, int axis, int index) const;
  // A planar mesh's is per unit length along each axis that it lacks. A curved one's is that of the whole
  // ring or shell.
  [[nodiscard]] double volume(int level, const CellIndex& cell) const;

  // The cell of the mesh whose values a cell outside it takes, or the nearest one.
  [[nodiscard]] int image(int level, int axis, int index) const {
    const int count = cells(level, axis);
    if (index >= 0 && index < count) return index;
    if (periodic(axis)) return (index % count + count) % count;
    if (kinds_[axis][index < 0 ? 0 : 1] != BoundaryKind::reflective) return std::clamp(index, 0, count - 1);
    return index < 0 ? -1 - index : 2 * count - 1 - index;
  }

  [[nodiscard]] CellIndex image(int level, const CellIndex& cell) const {
    return {image(level, 0, cell[0]), image(level, 1, cell[1]), image(level, 2, cell[2])};
  }

 private:
  [[nodiscard]] bool spherical() const { return spec_.geometry == Geometry::spherical; }
  [[nodiscard]] int start(int level, int axis) const { return layers_[axis][0].cells() << level; }
  // At that share of the way through the cell, in widths of it.
  [[nodiscard]] double radius(int level, int axis, int index, double share) const {
    return axis == radial_axis() ? radius_in_widths(level, index, share) : 1;
  }
  [[nodiscard]] double radius_in_widths(int level, int index, double share) const;

  MeshSpec spec_;
  std::array<Point, limits::levels + 2> spacings_{};
  double inner_radius_ = 0;  // in base cells
  int ghost_cells_ = ghost_width;
  std::array<std::array<BoundaryKind, 2>, 3> kinds_{};
  std::array<std::array<AbsorbingLayer, 2>, 3> layers_;
};

}  // namespace abut

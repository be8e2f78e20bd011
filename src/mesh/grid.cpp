#include "abut/mesh/grid.hpp"

namespace abut {

Grid::Grid(const Case& setup) : spec_(setup.mesh) {
  for (int level = 0; level < std::ssize(spacings_); ++level) {
    for (int axis = 0; axis < 3; ++axis) {
      spacings_[level][axis] = std::ldexp((spec_.upper[axis] - spec_.lower[axis]) / spec_.cells[axis],
                                          axis < dimensions() ? -level : 0);
    }
  }
  if (radial_axis() != MeshSpec::no_radius)
    inner_radius_ = spec_.lower[radial_axis()] / spacing(0, radial_axis());

  // The normals of an interface take one more. A finer neighbour must reach that far, and so must a mirror.
  const int room = setup.amr.patch_size > 0
                       ? setup.amr.patch_size / 2
                       : *std::min_element(spec_.cells.begin(), spec_.cells.begin() + dimensions());
  if (setup.scheme.sharpening == Sharpening::thinc && setup.materials.size() > 1 && dimensions() > 1 &&
      room > ghost_width)
    ++ghost_cells_;

  for (int axis = 0; axis < dimensions(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      kinds_[axis][side] = setup.boundaries[axis][side].kind;
      if (kinds_[axis][side] != BoundaryKind::non_reflecting) continue;
      // As deep as the domain is long.
      double depth = 0;
      for (int any = 0; any < dimensions(); ++any)
        depth = std::max(depth, spec_.upper[any] - spec_.lower[any]);
      if (axis == radial_axis() && side == 0) depth = std::min(depth, 0.9 * spec_.lower[axis]);
      layers_[axis][side] = AbsorbingLayer(setup.amr.layer_cells(), depth / spec_.spacing(axis));
    }
  }
}

CellIndex Grid::nearest_in_domain(int level, CellIndex cell) const {
  for (int axis = 0; axis < dimensions(); ++axis) {
    if (layers_[axis][0].cells() > 0) cell[axis] = std::max(cell[axis], start(level, axis));
    if (layers_[axis][1].cells() > 0)
      cell[axis] = std::min(cell[axis], start(level, axis) + domain_cells(level)[axis] - 1);
  }
  return cell;
}

double Grid::radius_in_widths(int level, int index, double share) const {
  const int axis = radial_axis();
  const double inner = inner_radius_ * (1 << level);
  const int base = (index >> level) - start(0, axis);
  if (base >= 0 && base < spec_.cells[axis]) return inner + (index - start(level, axis) + share);

  const double width = stretch(level, axis, index);
  const double lower_face = base < 0
                                ? -layers_[axis][0].distance(-1 - base) - width
                                : spec_.cells[axis] + layers_[axis][1].distance(base - spec_.cells[axis]);
  return (inner + std::ldexp(lower_face, level)) / width + (index % (1 << level) + share);
}

Point Grid::centre(int level, CellIndex cell) const {
  cell = nearest_in_domain(level, cell);
  return {position(level, 0, cell[0] + 0.5), position(level, 1, cell[1] + 0.5),
          position(level, 2, cell[2] + 0.5)};
}

CellIndex Grid::cell_at(int level, Point point) const {
  CellIndex cell{};
  for (int axis = 0; axis < dimensions(); ++axis) {
    const double inside = std::floor((point[axis] - spec_.lower[axis]) / spacing(level, axis));
    cell[axis] =
        start(level, axis) + static_cast<int>(std::clamp(inside, 0.0, domain_cells(level)[axis] - 1.0));
  }
  return cell;
}

AxisMetric<double> Grid::metric(int level, int axis, int index) const {
  const double inverse_stretch = 1 / stretch(level, axis, index);
  if (axis != radial_axis()) return {inverse_stretch, 1, 1, 0};
  const double volume = cell_weight(level, axis, index);
  if (!spherical()) return {inverse_stretch, 1 - 0.5 / volume, 1 + 0.5 / volume, 1 / volume};
  const double lower = face_weight(level, axis, index, 0) / volume;
  const double upper = face_weight(level, axis, index, 1) / volume;
  return {inverse_stretch, lower, upper, upper - lower};
}

double Grid::volume(int level, const CellIndex& cell) const {
  const auto width = [&](int axis) { return spacing(level, axis) * stretch(level, axis, cell[axis]); };
  const double box = width(0) * width(1) * width(2);
  const int axis = radial_axis();
  if (axis == MeshSpec::no_radius) return box;
  return (spherical() ? 4 * M_PI * width(axis) : 2 * M_PI) * box * width(axis) *
         cell_weight(level, axis, cell[axis]);
}

}  // namespace abut

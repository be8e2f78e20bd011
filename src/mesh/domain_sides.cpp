#include "abut/mesh/domain_sides.hpp"

namespace abut {

DomainSides::DomainSides(const Case& setup, const Fields& fields, const Painter& painter)
    : fields_(fields), grid_(setup), inflows_(setup, painter), far_field_(setup, fields, painter) {}

bool DomainSides::prepare_inflows(MPI_Comm comm, std::span<const Patch> patches, double time, double dt) {
  if (inflows_.any_varies()) throw_first(comm, inflows_.evaluate(patches, time, dt));
  return inflows_.any_varies();
}

bool DomainSides::touches(const CellBox& box, int axis, int side) const {
  if (axis >= grid_.dimensions() || grid_.periodic(axis)) return false;
  return side == 0 ? box.origin[axis] == 0
                   : box.origin[axis] + box.size[axis] == grid_.cells(box.level, axis);
}

bool DomainSides::touches_any(const CellBox& box) const {
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    if (touches(box, axis, 0) || touches(box, axis, 1)) return true;
  }
  return false;
}

// Walls come last, so that their ghost cells are mirror images in the corners too, and nothing leaks there.
void DomainSides::fill_ghosts(const CellBox& box, const Patch& first, Tile& tile) const {
  for (const bool walls : {false, true}) {
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      for (int side = 0; side < 2; ++side) {
        if ((grid_.boundary(axis, side) == BoundaryKind::reflective) == walls && touches(box, axis, side)) {
          fill_side(box, first, axis, side, tile);
        }
      }
    }
  }
}

void DomainSides::fill_side(const CellBox& box, const Patch& first, int axis, int side, Tile& tile) const {
  const PatchView whole = tile.whole();
  const auto line = [&](int index) {
    return whole.window(with({}, axis, index + tile.ghosts()[axis]), with(whole.size, axis, 1));
  };
  const BoundaryKind kind = grid_.boundary(axis, side);
  for (int layer = 0; layer < tile.ghosts()[axis]; ++layer) {
    const int index = side == 0 ? -1 - layer : box.size[axis] + layer;
    const PatchView ghosts = line(index);
    if (kind == BoundaryKind::inflow) {
      inflows_.fill(first, axis, side, layer, ghosts, fields_.count);
      continue;
    }
    copy_cells(line(grid_.image(box.level, axis, box.origin[axis] + index) - box.origin[axis]), ghosts,
               fields_.count);
    if (far_field_.holds(axis, side))
      far_field_.fill(box.level, axis, side, box.origin - tile.ghosts(), ghosts);
    if (kind != BoundaryKind::reflective) continue;
    const PatchView momentum = ghosts.from_field(fields_.momentum(axis));
    for_each_index({}, ghosts.size,
                   [&](const CellIndex& cell) { *momentum.at(cell) = 0 - *momentum.at(cell); });
  }
}

EvenAxes DomainSides::even_axes(const CellBox& box) const {
  EvenAxes even = EvenAxes::all();
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!touches(box, axis, side)) continue;
      if (far_field_.holds(axis, side)) return {};
      if (grid_.boundary(axis, side) != BoundaryKind::inflow) continue;
      even = inflows_.any_varies() ? EvenAxes() : even.without(axis);
    }
  }
  return even;
}

bool DomainSides::ghosts_equal(const CellBox& box, const CellValues& values) const {
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!touches(box, axis, side)) continue;
      const BoundaryKind kind = grid_.boundary(axis, side);
      if (kind == BoundaryKind::inflow && !inflows_.always_equals(axis, side, values)) return false;
      if (far_field_.holds(axis, side) && !far_field_.equals(box, axis, side, values)) return false;
      if (kind == BoundaryKind::reflective && values[fields_.momentum(axis)] != 0) return false;
    }
  }
  return true;
}

}  // namespace abut

#include "abut/mesh/inflows.hpp"

#include "abut/input/states.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

bool same_state_at(const StateSpec& spec, const std::optional<Point>& a, const Point& b) {
  const auto same_along = [&](int axis) { return !spec.varies_along[axis] || (*a)[axis] == b[axis]; };
  return a && same_along(0) && same_along(1) && same_along(2);
}

}  // namespace

Inflows::Inflows(const Case& setup, const Painter& painter) : setup_(setup), painter_(painter), grid_(setup) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (spec(axis, side).varies()) {
        any_varies_ = true;
      } else if (grid_.boundary(axis, side) == BoundaryKind::inflow) {
        uniform_[axis][side] = painter.values(state_at(setup, spec(axis, side), {}));
      }
    }
  }
}

std::vector<Inflows::Layer> Inflows::varying_layers(const Patch& patch) const {
  const CellIndex ghosts = along_axes(grid_.dimensions(), grid_.ghost_cells(), 0);
  std::vector<Layer> layers;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const int count = grid_.cells(patch.level, axis);
    const std::array touches{patch.origin[axis] == 0, patch.origin[axis] + patch.size[axis] == count};
    for (int side = 0; side < 2; ++side) {
      if (!touches[side] || !spec(axis, side).varies()) continue;
      for (int number = 0; number < ghosts[axis]; ++number) {
        layers.push_back({axis, side, number,
                          with(patch.origin - ghosts, axis, side == 0 ? -1 - number : count + number),
                          with(patch.size + ghosts + ghosts, axis, 1)});
      }
    }
  }
  return layers;
}

// A ghost cell in a corner lies beyond a second side too. Unless formulas hold there as well, it takes the
// place of its image.
Point Inflows::position(int level, CellIndex cell) const {
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    if (!spec(axis, cell[axis] < 0 ? 0 : 1).varies()) cell[axis] = grid_.image(level, axis, cell[axis]);
  }
  return grid_.centre(level, cell);
}

std::optional<Fault> Inflows::evaluate(std::span<const Patch> patches, double time, double dt) {
  layers_.clear();
  std::optional<Fault> fault;
  for (const Patch& patch : patches) {
    for (const Layer& layer : varying_layers(patch)) {
      const StateSpec& inflow = spec(layer.axis, layer.side);
      // The scheme takes a cell to the middle of the step by its slope. Where there is none across the
      // boundary, the formulas must do that.
      const double when = inflow.varies_along[layer.axis] ? time : time + dt / 2;
      std::vector<CellValues>& values = layers_[{&patch, layer.axis, layer.side, layer.number}];
      values.reserve(cell_count(layer.size));
      std::optional<Point> last;
      CellIndex at{};
      try {
        for_each_index(layer.first, layer.size, [&](const CellIndex& cell) {
          const Point point = position(patch.level, at = cell);
          values.push_back(same_state_at(inflow, last, point)
                               ? values.back()
                               : painter_.values(state_at(setup_, inflow, point, when)));
          last = point;
        });
      } catch (const InputError& error) {
        keep_first(fault, Fault{{layer.axis, layer.side, layer.number, at[2], at[1], at[0]}, error.what()});
      }
    }
  }
  return fault;
}

void Inflows::fill(const Patch& patch, int axis, int side, int layer, const PatchView& ghosts,
                   int fields) const {
  if (!spec(axis, side).varies()) return fill_cells(ghosts, uniform_[axis][side], fields);
  auto next = layers_.at({&patch, axis, side, layer}).begin();
  for_each_index({}, ghosts.size, [&](const CellIndex& cell) { ghosts.set_cell(fields, cell, *next++); });
}

void Inflows::for_each_point(const Patch& patch,
                             const std::function<void(const StateSpec&, Point)>& visit) const {
  for (const Layer& layer : varying_layers(patch)) {
    if (layer.number > 0) continue;
    const StateSpec& inflow = spec(layer.axis, layer.side);
    std::optional<Point> last;
    for_each_index(layer.first, layer.size, [&](const CellIndex& cell) {
      const Point point = position(patch.level, cell);
      if (!same_state_at(inflow, last, point)) visit(inflow, point);
      last = point;
    });
  }
}

}  // namespace abut

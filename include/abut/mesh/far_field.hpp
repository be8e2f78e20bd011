// The world beyond the absorbing layers: the state that lay along each non-reflecting side at the start. The
// ghost cells hold it, so that the domain can neither drain nor drift. It is painted from the case when it is
// first needed, and so is the same on any ranks and after a restart.
#pragma once

#include <map>

#include "abut/mesh/painter.hpp"

namespace abut {

class FarField {
 public:
  FarField(const Case& setup, const Fields& fields, const Painter& painter);

  // False also for a non-reflecting side along which a wave runs from the start. The world beyond that does
  // not stay as it was, and copies of the layer's last cells follow it better.
  [[nodiscard]] bool holds(int axis, int side) const { return holds_[axis][side]; }

  // `ghosts` is a layer of cells beyond the side, from the cell `first`. They must be copies of the mesh's
  // last cells, which they stay at a solid.
  void fill(int level, int axis, int side, const CellIndex& first, const PatchView& ghosts) const;
  // True if all the ghost cells that the box has beyond the side would keep these values.
  [[nodiscard]] bool equals(const CellBox& box, int axis, int side, const CellValues& values) const;

 private:
  // A square of the cells along a side: their values, cell after cell. It has only one if they are all equal.
  using Panel = std::vector<double>;
  using PanelPlace = std::pair<int, CellIndex>;  // the level, and the first cell from the domain's corner

  // Calls visit(cell, values) for each of the cells that holds a fluid.
  template <class Visitor>
  void for_each_held(const CellBox& ghosts, int axis, int side, const Visitor& visit) const;
  [[nodiscard]] Panel paint(int level, const CellIndex& first, const CellIndex& size) const;

  const Fields& fields_;
  const Painter& painter_;
  Grid grid_;
  std::array<std::array<bool, 2>, 3> holds_{};
  mutable std::array<std::map<PanelPlace, Panel>, 3> panels_;  // by the side's axis
};

}  // namespace abut

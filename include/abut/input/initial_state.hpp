// The state that a case gives at a point at the start, without a mesh.
#pragma once

#include "abut/input/level_cells.hpp"

namespace abut {

inline constexpr const char* tracer_in_a_solid_cell =
    "the tracer is in a solid cell, since a solid has the cells whose centres it holds; move it half a cell "
    "into the fluid";

class InitialState {
 public:
  explicit InitialState(const Case& setup) : setup_(setup), regions_(all_regions(setup.regions)) {}
  // For points in the box alone, which is quicker if there are many regions. It serves the warnings about
  // how a case is set up, and so passes over what another run has made.
  InitialState(const Case& setup, const Box& box);

  // These leave it to the painting to report a point that has no valid state.
  [[nodiscard]] bool is_solid(Point point) const;
  // Empty in a solid, and where there is no valid state.
  [[nodiscard]] std::optional<MixedState> at(Point point) const;
  // What the side lets in where the point's row meets it. Empty if it is no inflow.
  [[nodiscard]] std::optional<MixedState> inflow(int axis, int side, Point point, double time = 0) const;

 private:
  const Case& setup_;
  RegionStack regions_;
  bool sees_snapshots_ = true;
};

// The centres of at most `most` cells along the axis, evenly spread and with the first and the last.
std::vector<double> spread_along(const LevelCells& cells, int axis, int most);

}  // namespace abut

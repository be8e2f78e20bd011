// The boundary conditions: what the ghost cells beyond the sides of the mesh hold.
#pragma once

#include "abut/hydro/tile.hpp"
#include "abut/mesh/far_field.hpp"
#include "abut/mesh/inflows.hpp"

namespace abut {

class DomainSides {
 public:
  DomainSides(const Case& setup, const Fields& fields, const Painter& painter);

  [[nodiscard]] const Inflows& inflows() const { return inflows_; }
  // Collective. Evaluates the inflows that vary, for these patches' step from `time` to `time + dt`. Throws
  // InputError if one has no valid state. Returns false if none varies, and there was nothing to do.
  bool prepare_inflows(MPI_Comm comm, std::span<const Patch> patches, double time, double dt);

  // True if the box lies against that side of the mesh, and the side is not periodic.
  [[nodiscard]] bool touches(const CellBox& box, int axis, int side) const;
  [[nodiscard]] bool touches_any(const CellBox& box) const;
  // Fills the tile's ghost cells that lie beyond the mesh, once it has all the others. Beside an inflow that
  // varies, the box must be that of the patch `first`.
  void fill_ghosts(const CellBox& box, const Patch& first, Tile& tile) const;
  // The even axes of a box that those ghost cells are sure to share, if they do not move along them.
  [[nodiscard]] EvenAxes even_axes(const CellBox& box) const;
  // True if those ghost cells would have these values, beside a box that has them throughout.
  [[nodiscard]] bool ghosts_equal(const CellBox& box, const CellValues& values) const;

 private:
  void fill_side(const CellBox& box, const Patch& first, int axis, int side, Tile& tile) const;

  const Fields& fields_;
  Grid grid_;
  Inflows inflows_;
  FarField far_field_;
};

}  // namespace abut

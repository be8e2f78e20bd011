// A plane wave along x leaves all rows of a tile alike. One row then takes the pass for all, with the same
// bits. In 3D the same holds for the layers along y, along z, or both.
#pragma once

#include "operator_splitting.hpp"

namespace abut {

class PlaneWaves {
 public:
  PlaneWaves(const Case& setup, const Fields& fields, const Grid& grid);

  // A quick guess, by its corners. Such patches are grouped apart, so that a patch's cost does not hang on
  // its group, which the load balance could not foresee.
  [[nodiscard]] bool may_hold(const PatchView& cells) const;
  // The tile, cut down to one cell along each axis along which nothing varies and nothing flows. It is the
  // tile itself if there is no such axis, or if an operator of the pass depends on the place.
  [[nodiscard]] Tile& thinned(Tile& tile, const Pass& pass);

 private:
  [[nodiscard]] bool is_even_along(int axis, const PatchView& cells) const;

  bool skips_;
  const Fields& fields_;
  Tile thin_;
};

// A view of that size, in which the single layers of a thin one are repeated. Only for reading.
inline PatchView repeated(const PatchView& thin, const CellIndex& size) {
  return {thin.data, size, thin.size[1] == size[1] ? thin.row : 0, thin.size[2] == size[2] ? thin.plane : 0,
          thin.pitch};
}

}  // namespace abut

// Berger and Colella's correction at one face between two levels: the coarse cells get the fluxes that the
// fine ones used.
#pragma once

#include "abut/mesh/grid.hpp"

namespace abut {

// One side of a cell or a patch.
struct CellSide {
  int level = 0;
  CellIndex cell{};  // a patch's first
  int axis = 0;
  int side = 0;  // 0 lower, 1 upper
};

// Fills `out` with the mean, by area, of the EdgeFluxes of a fine patch's side over each coarse face.
void coarsen_fluxes(const Fields& fields, const Grid& grid, const CellSide& patch, const PatchView& fine,
                    const PatchView& out);

// Lets the fine EdgeFluxes take the place of the coarse ones, in a layer of coarse cells along one side.
class FluxExchange {
 public:
  // `face` is that of any cell of the layer.
  FluxExchange(const Fields& fields, const Grid& grid, const CellSide& face);

  // The three views are single rows. Corrects the vector of `cells` that starts at `first`, and returns the
  // lanes that have changed.
  Mask correct(const PatchView& cells, const PatchView& coarse, const PatchView& fine, int first) const;

 private:
  const Fields& fields_;
  int axis_;
  double per_length_;
  double per_volume_;
};

// Relaxes a cell whose phases a FluxExchange has strained alike. Returns false if it could not finish.
bool relax_correction(const Model& model, const CellValues& old, CellValues& corrected);

}  // namespace abut

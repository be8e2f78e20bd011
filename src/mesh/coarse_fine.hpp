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

// The coarse cell after the EdgeFluxes `fine` have taken the place of `coarse`. Both are views of its one
// face.
CellValues with_fine_fluxes(const Fields& fields, const Grid& grid, const CellSide& face,
                            const CellValues& old, const PatchView& coarse, const PatchView& fine);

// Relaxes a cell whose phases with_fine_fluxes() has strained alike. Returns false if it could not finish.
bool relax_correction(const Model& model, const CellValues& old, CellValues& corrected);

}  // namespace abut

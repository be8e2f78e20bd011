// THINC (Xiao, Honma and Kono, Int. J. Numer. Meth. Fluids 48, 2005): within a cell a volume fraction is a
// hyperbolic tangent between its neighbours' values, so an interface stays a few cells wide.
#pragma once

#include <array>

#include "abut/hydro/tile.hpp"
#include "abut/physics/settings.hpp"
#include "abut/physics/tuning.hpp"

namespace abut {

// The tangent's steepness along a sweep, in 1 / cells, for this component of the interface's unit normal. At
// 1 it neither steepens nor spreads a straight profile. Less than that along the interface turns a disc into
// a cross.
ABUT_INLINE Pack thinc_steepness(Pack normal) {
  return 1.0 + normal;
}

// Whether the sizes of the differences to a cell's neighbours are those of an interface, and not of a smooth
// mixture.
ABUT_INLINE Mask is_interface(Pack fraction, Pack lower, Pack upper) {
  const Pack mixing = fraction * (1.0 - fraction);
  const Pack jump = lower + upper;
  const Pack least = min(lower, upper);
  const Mask tail = mixing < Pack(tuning::tail_mixing) && least < tuning::tail_asymmetry * jump;
  const Mask above_round_off = jump > Pack(1e-14) && least > 1e-9 * jump;
  return above_round_off && (tail || jump > mixing);
}

// The fraction's change from the cell's mean to each face, as the mean over the length that crosses the face
// in a step. `lower` and `upper` are the differences to the neighbours, of one sign; `courant` is u dt / dx.
ABUT_INLINE std::array<Pack, 2> thinc_changes(Pack lower, Pack upper, Pack steepness, Pack courant) {
  constexpr double shortest = 0.01;  // in cells; a shorter length would lose digits
  const Pack jump = lower + upper;
  // The profile rises from 0 to 1 as 1 / (1 + offset exp(-rate x)), for x from 0 to 1, and has this mean.
  const Pack mean = lower / jump;
  const Pack rate = 2.0 * steepness;
  const Pack whole = exp(rate);
  const Pack filled = exp(rate * mean);
  const Pack offset = (whole - filled) / (filled - 1.0);

  std::array<Pack, 2> changes;
  for (int side = 0; side < 2; ++side) {
    const Pack length = clamp(side == 0 ? -courant : courant, shortest, 1);
    const Pack inner = exp(rate * (side == 0 ? length : 1.0 - length)) + offset;
    const Pack value = log(side == 0 ? inner / (1.0 + offset) : (whole + offset) / inner) / (rate * length);
    changes[side] =
        jump * ((side == 0 ? min(max(value, Pack(0.0)), mean) : min(max(value, mean), Pack(1.0))) - mean);
  }
  return changes;
}

// The normals need one ghost cell more than a sweep does. Without it, and in 1D, each component is taken
// as 1.
inline bool uses_normals(const Scheme& scheme, const Tile& tile) {
  return scheme.sharpening == Sharpening::thinc && tile.dimensions() > 1 && tile.ghosts()[0] > ghost_width;
}

// Sets the tile's normal fields, for all but its outermost cells. Weighting the steepness by them (Xiao, Ii
// and Chen, J. Comput. Phys. 230, 2011) keeps a curved interface from turning into steps.
void find_interface_normals(const Fields& fields, const Tile& tile);

}  // namespace abut

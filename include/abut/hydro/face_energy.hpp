// A phase's internal energy at a face, from the tangent to its equation of state at the cell's centre:
//
//   (rho e)(face) = rho e + xi dp + (d rho e / d rho) d rho + rho(face) (de / d lambda) d lambda
//
// where each d is the change from the centre to the face. That is exact for a gas and second order otherwise,
// and it spares two closures for each cell.
#pragma once

#include "abut/physics/simd.hpp"

namespace abut {

// Of rho e, at the cell's centre.
struct EnergyTangent {
  Pack energy;
  Pack by_pressure;  // xi
  Pack by_density;   // at fixed p and lambda
};

// The first three terms.
ABUT_INLINE Pack face_energy(const EnergyTangent& centre, Pack pressure_change, Pack density_change) {
  return fma(centre.by_density, density_change, fma(centre.by_pressure, pressure_change, centre.energy));
}

// Adds the last term, for a phase that burns.
ABUT_INLINE Pack with_reactant_change(Pack energy, Pack face_density, Pack de_dlambda, Pack reactant_change) {
  return fma(de_dlambda * face_density, reactant_change, energy);
}

}  // namespace abut

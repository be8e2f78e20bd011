// Hancock's half step on the primitive variables (Toro, Riemann Solvers and Numerical Methods for Fluid
// Dynamics, section 14.4), for one cell. docs/model.md has the same symbols, under "The hyperbolic stage".
//
// A quantity W has the half slope dW, which is its limited change from the centre to the upper face. Half a
// step later, its values at the lower (-) and the upper (+) face are
//
//   W(-+) = W - nu dW + S(W) -+ dW        nu = u dt / dx
//
//   S(u) = -(dt / dx) dp / rho        S(p) = rho c^2 s        S(rho_i) = rho_i s
//
// where u is the velocity along the sweep, rho_i a phase's density, and s the cell's compression. S is 0 for
// all else: the velocities across the sweep, the volume fractions z, the reactant fractions lambda and the
// desensitisation phi. In a relaxed cell, relax_half_step() replaces S(p), S(rho_i) and S(z).
#pragma once

#include <array>

#include "abut/physics/simd.hpp"

namespace abut {

// W(-) - W and W(+) - W.
using FaceChanges = std::array<Pack, 2>;

// nu = u dt / dx
ABUT_INLINE Pack courant_number(Pack dt_over_dx, Pack velocity) {
  return dt_over_dx * velocity;
}

// The relative rise in density in half a step, s = -(dt / 2) div u = -(dt / dx) (du + kappa u / 2). The
// curvature kappa is the difference of the faces' areas times dx over the cell's volume, and 0 in a plane.
ABUT_INLINE Pack half_step_compression(Pack dt_over_dx, Pack curvature, Pack velocity, Pack velocity_slope) {
  return -dt_over_dx * fma(0.5 * curvature, velocity, velocity_slope);
}

// -nu dW + S -+ dW
ABUT_INLINE FaceChanges face_changes(Pack courant, Pack slope, Pack source) {
  const Pack at_centre = fma(-courant, slope, source);
  return {at_centre - slope, at_centre + slope};
}

// With S(u) = -(dt / dx) dp / rho.
ABUT_INLINE FaceChanges velocity_changes(Pack courant, Pack slope, Pack dt_over_dx, Pack pressure_slope,
                                         Pack inverse_density) {
  return face_changes(courant, slope, -dt_over_dx * pressure_slope * inverse_density);
}

// With S(p) = rho c^2 s.
ABUT_INLINE FaceChanges pressure_changes(Pack courant, Pack slope, Pack modulus, Pack compression) {
  return face_changes(courant, slope, modulus * compression);
}

// With S(rho_i) = rho_i s.
ABUT_INLINE FaceChanges density_changes(Pack courant, Pack slope, Pack density, Pack compression) {
  return face_changes(courant, slope, density * compression);
}

// With S = 0.
ABUT_INLINE FaceChanges advected_changes(Pack courant, Pack slope) {
  return face_changes(courant, slope, 0.0);
}

// z - nu dz: a volume fraction at the cell's centre, which the source z div u needs. Its faces lie dz to
// either side.
ABUT_INLINE Pack advected_centre(Pack courant, Pack slope, Pack value) {
  return fma(-courant, slope, value);
}

}  // namespace abut

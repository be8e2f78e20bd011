// Every equation of state here has the Mie-Grueneisen form with constant Grueneisen coefficient G and cv:
//   p = p_cold(v) + G cv T / v,   e = e_cold(v) + cv T,   d e_cold / dv = -p_cold.
// These are the paper's equations 4 and 6. A model gives the curve at T = 0, and the constants below.
#pragma once

#include <limits>

#include "abut/physics/parameter.hpp"
#include "abut/physics/simd.hpp"

namespace abut {

template <class T>
struct ColdCurve {
  T pressure;
  T energy;
  T modulus;  // -v d p_cold / dv
};

struct EosConstants {
  double gruneisen = 0;
  double cv = 0;
  double rho0 = 0;  // 0 if the model has no reference density
  double t0 = 0;    // the temperature of the model's reference isentrope at rho0
  // At or below this pressure a state is invalid. Condensed materials have no such limit.
  double least_pressure = -std::numeric_limits<double>::infinity();
};

}  // namespace abut

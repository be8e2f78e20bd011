// The choices of the scheme, and the tolerances and limits of the closure and of the reaction. Each is a key
// of the case file.
#pragma once

#include "abut/physics/limiter.hpp"

namespace abut {

enum class MixedCells { equal_strain, relaxed };
enum class Sharpening { none, thinc };

struct Scheme {
  Limiter limiter;
  MixedCells mixed_cells = MixedCells::equal_strain;
  Sharpening sharpening = Sharpening::none;
};

struct ClosureSettings {
  // A solve ends when |T_reactant - T_products| is below tolerance * T and Newton's step in the logarithm of
  // the density ratio is below it too. That last step is still taken, so the error is near its square.
  double tolerance = 1e-2;
  // If positive, the difference must also be below this many kelvin.
  double temperature_tolerance = 0;
  // A material within this of lambda = 0 or 1 has one constituent.
  double pure_fraction = 1e-8;
  int vector_iterations = 12;   // before a cell goes to the scalar ladder; 0 sends every mixed cell there
  int max_iterations = 100;     // of each scalar solve
  int simplex_iterations = 15;  // of Nelder-Mead, after each rejected Newton step
  double max_condition = 1e8;
  double max_volume_ratio = 1e6;  // the search domain: products over reactant, or its inverse

  // Whether a material with this lambda is all reactant, or all products.
  template <class T>
  [[nodiscard]] ABUT_INLINE MaskOf<T> is_fresh(T reactant) const {
    return reactant >= T(1 - pure_fraction);
  }
  template <class T>
  [[nodiscard]] ABUT_INLINE MaskOf<T> is_burnt(T reactant) const {
    return reactant <= T(pure_fraction);
  }
  template <class T>
  [[nodiscard]] ABUT_INLINE MaskOf<T> is_partly_burnt(T reactant) const {
    return !(is_fresh(reactant) || is_burnt(reactant));
  }
};

enum class Integrator { vector, cvode };

struct ReactionSettings {
  Integrator integrator = Integrator::vector;
  double tolerance = 1e-3;  // the error of a substep, relative to the burnt fraction
  int max_substeps = 50;    // before a cell goes to CVODE
};

}  // namespace abut

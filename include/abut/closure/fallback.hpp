// The scalar solvers of the paper's section 3.1, for cells that Newton's method on vectors gives up on.
#pragma once

#include <array>

#include "abut/closure/bracket.hpp"
#include "abut/closure/phase.hpp"
#include "abut/physics/counters.hpp"

namespace abut {

struct FallbackProblem {
  std::array<const Material*, 2> materials{};  // null for a phase that has nothing to solve
  std::array<PhaseInput<double>, 2> phases{};
  // The phases that are solved for hold rho e = energy - xi p between them; the rest is in the other phase.
  double energy = 0;
  double xi = 0;
};

struct FallbackSolution {
  std::array<double, 2> ratio{1, 1};
  std::array<bool, 2> held{};  // the root lies outside the search domain, and the ratio is held at its edge
  bool resolved = false;
};

FallbackSolution solve_by_fallbacks(const FallbackProblem& problem, const ClosureSettings& settings,
                                    Counters& counters);

// One phase at a known pressure, to round-off. The result is in ln(ratio).
BracketResult equilibrate_at_pressure(const Material& material, PhaseInput<double> phase, double pressure,
                                      double max_ratio);

}  // namespace abut

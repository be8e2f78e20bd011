// Newton's method for many cells at once, in each of which one phase of the same material is partly burnt.
// It gives the bits of Closure::solve(). An iteration is one long chain of divisions and exponentials, so
// each of its links is a loop over the vectors, which the processor can overlap.
#pragma once

#include <span>

#include "abut/closure/phase.hpp"

namespace abut {

struct PackedCells {
  PhaseInput<Pack> phase;  // its ratio is the start, and becomes the solution
  Pack energy;             // with xi, what is left after the phases that need no solve
  Pack xi;
  Mask live;

  LinearisedEos<Pack> linear;
  Pack evaluations;
  Mask converged;  // the other lanes need the fallback solvers
  Mask rootless;
};

// The most vectors that are solved together.
inline constexpr int packed_vectors = 64 / lanes;

// The material's equations of state must be inlined ones.
void solve_packed(const Material& material, const ClosureSettings& settings, std::span<PackedCells> cells);

}  // namespace abut

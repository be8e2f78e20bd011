// What is known of a patch's values, to save work. No result depends on it.
#pragma once

#include <array>
#include <optional>

#include "abut/hydro/diagnostics.hpp"
#include "abut/hydro/exact_sum.hpp"

namespace abut {

// The integrals of the first five fields: momentum, energy and the masses.
using Totals = std::array<ExactSum, 5>;

// Of the values in one buffer. Whoever finds one of these out may record it.
struct KnownFacts {
  bool constant = false;  // all cells are equal
  std::optional<PatchDiagnostics> diagnostics;
  std::optional<Totals> totals;
};

// Reached only through the mesh, whose write() is the one place that clears it.
class PatchCache {
  friend class Mesh;

  std::array<KnownFacts, 2> buffers_;
  bool buffers_equal_ = false;
};

}  // namespace abut

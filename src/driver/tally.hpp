// A sum and a maximum over cells, whose bits do not depend on which rank or patch has which cell.
#pragma once

#include <span>
#include <vector>

#include "abut/mesh/mesh.hpp"

namespace abut {

struct Tally {
  ExactSum sum;
  double largest = -HUGE_VAL;
  bool has_nan = false;

  void add(const Tally& other) {
    sum.add(other.sum);
    largest = max(largest, other.largest);
    has_nan = has_nan || other.has_nan;
  }
};

// What the measures have found in one patch.
struct PatchTallies : std::vector<Tally> {
  using vector::vector;
};

// Collective. Adds each one up over the ranks.
void share_tallies(Mesh& mesh, std::span<Tally> tallies);

}  // namespace abut

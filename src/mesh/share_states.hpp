// The states that a region's share of a cut cell holds: one, or for a snapshot those of its own cells.
#pragma once

#include <vector>

#include "abut/input/cell_shares.hpp"

namespace abut {

struct ShareState {
  double volume = 0;  // of the cell's
  MixedState state;
};

// Their volumes add up to the share's. Throws InputError where the region has no valid state.
std::vector<ShareState> states_of(const Case& setup, const Share& share, const Box& cell);

}  // namespace abut

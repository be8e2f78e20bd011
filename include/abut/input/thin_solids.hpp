// A solid is made of the cells whose centres it holds, so one that is thinner than a cell has holes.
#pragma once

#include "abut/input/level_cells.hpp"

namespace abut {

struct Leak {
  std::size_t region = no_region;
  Point where{};
  int axis = 0;
};

// A solid between the centres of two neighbouring fluid cells, of which the lower is in the block, with no
// way round it within a few cells. So the corner or the tip of a thick solid is none. The search gives up
// after about a second.
std::optional<Leak> find_leak(const std::vector<Region>& regions, const LevelCells& cells,
                              const Block& block);

}  // namespace abut

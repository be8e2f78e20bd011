// Materials at rest at one pressure stay exactly at rest. Each has its own round-off in the pressure, which
// would otherwise send sound from every interface, and leave no patch that could be skipped.
#pragma once

#include <optional>

#include "abut/closure/cell.hpp"
#include "abut/hydro/tile.hpp"

namespace abut {

// By axis and side, the one pressure on both sides of all its faces; not a number if they have several.
using SidePressures = std::array<std::array<double, 2>, 3>;

// Whether none of the view's cells has any momentum.
bool is_motionless(const Fields& fields, const PatchView& view);

// Has a value only if the sweeps would leave the tile's cells as they are, whatever the step.
std::optional<SidePressures> find_rest(const Model& model, const Tile& tile);

struct LineSweep;

// Takes from `updated` the cells at an interface that neither move nor are pushed. Returns false, and sets
// nothing, if the line has none.
bool leave_out_resting_cells(const LineSweep& line, const Mask* updated, Mask* rest_of_them);

}  // namespace abut

// Refluxing can take more of a material from a coarse cell than it holds, because the coarse step
// has already passed it on along the level boundary. Bounding the volume fraction would disturb the pressure,
// and bounding the mass would not conserve it. So the cell swaps a share of its contents with neighbours that
// have the material, which conserves every field and keeps a uniform pressure and velocity.
#pragma once

#include <span>

#include "abut/hydro/sweep.hpp"

namespace abut {

struct PlacedCell {
  int level = 0;
  CellIndex index{};  // in cells of its level
  double volume = 0;
  CellValues values{};
};

// True if a material's weight or mass is negative by more than round-off.
bool has_negative_mass(const Fields& fields, const CellValues& values);

// The lanes of which that may be true.
Mask may_have_negative_mass(const Fields& fields, const PackValues& values);

// Swaps with the best donor among the neighbours, and again, for as long as any can afford it.
void redistribute_to(const Fields& fields, PlacedCell& cell, std::span<PlacedCell* const> neighbours);

}  // namespace abut

#include "negative_mass.hpp"

#include <algorithm>

namespace abut {
namespace {

// Bounding a smaller weight moves the pressure of copper at 1 bar by under a billionth.
constexpr double negligible_weight = 1e-13;

// What must not be negative: each material's weight, and then its mass. Those that the case lacks have 0.
using Holdings = std::array<double, std::size_t{2} * max_materials>;

Holdings holdings(const Fields& fields, const CellValues& values) {
  Holdings held{};
  std::ranges::copy(weights_in(fields, values), held.begin());
  for (int i = 0; i < fields.phases; ++i) held[max_materials + i] = values[Fields::mass[i]];
  return held;
}

bool lacks(const Holdings& held, std::size_t which) {
  return held[which] < (which < max_materials ? -negligible_weight : 0);
}

// The largest share of the cell's volume whose swap leaves the neighbour a tenth of all that it has.
double affordable_share(const Holdings& cell, const Holdings& neighbour, double volume_ratio) {
  double share = 0.5;
  for (std::size_t k = 0; k < cell.size(); ++k) {
    if (neighbour[k] > cell[k]) share = std::min(share, 0.9 * neighbour[k] / (neighbour[k] - cell[k]));
  }
  return share * std::min(volume_ratio, 1.0);
}

}  // namespace

bool has_negative_mass(const Fields& fields, const CellValues& values) {
  if (fields.phases < 2) return false;
  const Holdings held = holdings(fields, values);
  for (std::size_t which = 0; which < held.size(); ++which) {
    if (lacks(held, which)) return true;
  }
  return false;
}

Mask may_have_negative_mass(const Fields& fields, const PackValues& values) {
  Mask found = no_lanes();
  for (int i = 0; i < fields.phases && fields.phases > 1; ++i) {
    const PhaseShare share = fields.trace.share(i);
    found = found || values[Fields::mass[i]] < Pack(0.0) ||
            share.weight(values[Fields::fraction[share.stored]]) < Pack(-0.5 * negligible_weight);
  }
  return found;
}

void redistribute_to(const Fields& fields, PlacedCell& cell, std::span<PlacedCell* const> neighbours) {
  constexpr int most_swaps = 64;
  for (std::size_t which = 0; which < std::tuple_size_v<Holdings>; ++which) {
    if (!lacks(holdings(fields, cell.values), which)) continue;
    // As far above zero as it was below: the last of a material would have an ill-defined density.
    const double aim = -holdings(fields, cell.values)[which];
    for (int swap = 0; swap < most_swaps; ++swap) {
      const Holdings held = holdings(fields, cell.values);
      if (held[which] > 0.5 * aim) break;
      PlacedCell* donor = nullptr;
      double share = 0;
      double gain = 0;
      for (PlacedCell* neighbour : neighbours) {
        if (fields.solid != Fields::absent && neighbour->values[fields.solid] != 0) continue;
        const Holdings theirs = holdings(fields, neighbour->values);
        const double most = affordable_share(held, theirs, neighbour->volume / cell.volume);
        if (most <= 0 || most * (theirs[which] - held[which]) <= gain) continue;
        gain = most * (theirs[which] - held[which]);
        share = most * std::min(1.0, (aim - held[which]) / gain);
        donor = neighbour;
      }
      if (donor == nullptr) break;
      for (int f = 0; f < fields.transported; ++f) {
        const double change = share * (donor->values[f] - cell.values[f]);
        cell.values[f] += change;
        donor->values[f] -= change * (cell.volume / donor->volume);
      }
    }
  }
}

}  // namespace abut

// Lets each material of a mixed cell follow its own compression, after Saurel, Petitpas and Berry (J. Comput.
// Phys. 228, 2009). docs/model.md derives it, under "Relaxed mixed cells".
//
// Only the volume fractions change, so the masses and the energy are conserved whatever comes of it.
#pragma once

#include "abut/closure/cell.hpp"

namespace abut {

// A phase of less weight is strained as the cell is.
inline constexpr double least_relaxed_weight = 1e-8;

// What a vector of cells holds after a stage, as it was before the stage compressed it or did work on it.
struct Unstrained {
  PerMaterial<Pack> weight;  // each phase's volume, over the cell's; these need not add up to 1
  PerMaterial<Pack> energy;  // and its internal energy, over the cell's volume
  Pack pressure;
};

// The lanes that have two phases to relax.
ABUT_INLINE Mask is_mixed(const Fields& fields, const PerMaterial<Pack>& weights) {
  Mask one = no_lanes();
  Mask two = no_lanes();
  for (int i = 0; i < fields.phases; ++i) {
    const Mask present = weights[i] > Pack(least_relaxed_weight);
    two = two || (one && present);
    one = one || present;
  }
  return two;
}

// Changes the stored fractions of the lanes in `mixed`. Returns those in which it could not finish.
Mask relax(const Model& model, double* at, std::ptrdiff_t pitch, Mask mixed, const Unstrained& given);

// Relaxes cells that have been strained as one, since their phases last shared this pressure. It leaves
// alone those that are not mixed.
Mask relax_from(const Model& model, double* at, std::ptrdiff_t pitch, Mask chosen, Pack pressure);

// relax_from() for one cell. Returns false if it could not finish.
bool relax_from(const Model& model, CellValues& cell, double pressure);

}  // namespace abut

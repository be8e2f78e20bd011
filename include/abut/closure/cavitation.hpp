// The rule that keeps a gas out of tension in a mixed cell.
//
// The model strains all materials of a cell alike. A liquid that is stretched then pulls the gas beside it
// below zero pressure. There the gas takes more of the volume, with the masses and the energy fixed, until
// the pressure is positive.
#pragma once

#include "abut/closure/cell.hpp"

namespace abut {

// The tension that a cell bears within a step, because a later sweep may take it back. `stretch` is the rise
// in velocity across the cell that has caused it. A cell that is as soft as a gas bears none.
ABUT_INLINE Pack passing_tension(Pack stretch, Pack impedance, Pack modulus, Pack pressure) {
  return only_where(modulus > 10.0 * abs(pressure), impedance * max(stretch, Pack(0.0)));
}

// Sets the new volume fractions, and returns the lanes in which they differ. Lanes that are not
// `thermo.overstretched`, or that no fractions would mend, keep theirs.
Mask cavitate(const Model& model, const Cells& cells, const Thermo& thermo, PerMaterial<Pack>& fractions);

}  // namespace abut

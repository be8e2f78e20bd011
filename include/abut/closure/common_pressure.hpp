// Brings the phases of one cell to one pressure, by nested brackets on their true equations of state. It is
// slow and always ends: relaxation falls back on it, and a cut cell starts from it.
#pragma once

#include "abut/closure/cell.hpp"

namespace abut {

// The pressure that does the work on a phase as it goes from `start` to `end`, and its derivative by `end`.
//
// The mean of the two follows a Hugoniot, and a way back along it undoes the way there. A gas could expand
// only so far along that, so below a third of `start` it works with twice the end's pressure.
template <class T>
ABUT_INLINE std::array<T, 2> working_pressure(T start, T end, MaskOf<T> has_gas) {
  const T mean = 0.5 * (select(has_gas, max(start, T(0.0)), start) + end);
  const MaskOf<T> far = has_gas && 2.0 * end < mean;
  return {select(far, 2.0 * end, mean), select(far, T(2.0), T(0.5))};
}

// One cell in every lane, with a pitch of `lanes`.
struct SpreadCell {
  SpreadCell(const Fields& fields, const CellValues& cell) {
    for (int f = 0; f < fields.count; ++f) store(&values[f * std::size_t{lanes}], Pack(cell[f]));
  }

  std::array<double, std::size_t{Fields::max_count} * lanes> values{};
};

// The first three are per volume of the cell. A phase of no weight takes no part.
struct PhaseAmount {
  double weight = 0;
  double energy = 0;  // internal
  double mass = 0;
  double reactant = 1;
  double pressure = 0;
  double heat_share = 0;
};

using PhaseAmounts = PerMaterial<PhaseAmount>;

// Empty if the cell has no valid state.
PhaseAmounts phase_amounts(const Model& model, const CellValues& cell);

// Changes the phases until they have one pressure and their weights add up to `room`. Each gains its share
// of `spare_energy` and of the work that fills the room. Returns false if no pressure fills it; the
// weights are then those that come nearest, scaled to fit.
bool find_common_pressure(const Model& model, double room, double spare_energy, PhaseAmounts& phases);

// The same for phases that have no heat shares, each of which keeps its entropy.
bool find_common_pressure_on_isentropes(const Model& model, double room, PhaseAmounts& phases);

}  // namespace abut

#include "abut/closure/cell.hpp"

#include "abut/closure/cavitation.hpp"
#include "abut/closure/equilibrium.hpp"

namespace abut {

[[gnu::noinline]] void solve_uncounted(const Closure& closure, Mixture& cell, Thermo& out, Mask live) {
  Counters uncounted;
  if (closure.phases() == 1) return closure.solve<1>(cell, out, live, no_lanes(), uncounted);
  closure.solve<2>(cell, out, live, no_lanes(), uncounted);
}

Mask read_and_solve(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Cells& cells,
                    Thermo& thermo) {
  if (model.fields.phases == 1) {
    cells.read<1>(model.fields, at, pitch);
  } else {
    cells.read<2>(model.fields, at, pitch);
  }
  live = live && cells.sound;
  solve_uncounted(model.closure, cells.mixture, thermo, live);
  if (!any(thermo.overstretched)) return no_lanes();

  const Pack mended = cavitate(model, cells, thermo);
  const Mask cavitated = thermo.overstretched && mended != cells.fraction;
  cells.read<2>(model.fields, at, pitch, mended);
  solve_uncounted(model.closure, cells.mixture, thermo, live);
  return cavitated;
}

CellValues conserved_state(const Model& model, const PrimitiveState& state) {
  const Fields& fields = model.fields;
  const bool two = fields.phases == 2;
  const std::array<double, 2> weights = two ? fields.trace.weights(state.fraction) : std::array{1.0, 0.0};
  const std::array<double, 2> fractions{two ? state.fraction : 1, 1 - state.fraction};

  CellValues cell{};
  double density = 0;
  for (int i = 0; i < fields.phases; ++i) {
    const double mass = cell[Fields::mass[i]] = fractions[i] * state.density[i];
    density += mass;
    if (const int which = fields.carried[Fields::reactant(i)]; which != Fields::absent)
      cell[which] = mass * state.reactant[i];
    if (fields.ratio[i] != Fields::absent) cell[fields.ratio[i]] = 1;
    if (weights[i] <= 0) continue;
    const Equilibrium phase = equilibrium(model.closure.material(i), state.density[i], state.reactant[i],
                                          state.pressure, model.closure.settings());
    cell[Fields::energy] += weights[i] * state.density[i] * phase.energy;
    if (fields.ratio[i] != Fields::absent)
      cell[fields.ratio[i]] = phase.reactant_density / phase.product_density;
  }
  if (two) cell[Fields::fraction] = state.fraction;
  for (int axis = 0; axis < 2; ++axis) {
    cell[Fields::momentum[axis]] = density * state.velocity[axis] + 0.0;  // never -0
    cell[Fields::energy] += 0.5 * density * state.velocity[axis] * state.velocity[axis];
  }
  return cell;
}

}  // namespace abut

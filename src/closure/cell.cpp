#include "abut/closure/cell.hpp"

#include "abut/closure/cavitation.hpp"
#include "abut/closure/equilibrium.hpp"

namespace abut {

[[gnu::noinline]] void solve_closure(const Closure& closure, Mixture& cell, Thermo& out, Mask live,
                                     Mask counted, Counters& counters) {
  with_phases(closure.phases(),
              [&](auto phases) { closure.solve<phases>(cell, out, live, counted, counters); });
}

void solve_uncounted(const Closure& closure, Mixture& cell, Thermo& out, Mask live) {
  Counters uncounted;
  solve_closure(closure, cell, out, live, no_lanes(), uncounted);
}

[[gnu::noinline]] void read_cells(const Fields& fields, const double* at, std::ptrdiff_t pitch,
                                  Cells& cells) {
  with_phases(fields.phases, [&](auto phases) { cells.read<phases>(fields, at, pitch); });
}

void share_volume(const Fields& fields, Cells& cells) {
  with_phases(fields.phases, [&](auto phases) { cells.share_volume<phases>(fields); });
}

Mask read_and_count(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Mask counted,
                    Cells& cells, Thermo& thermo, Counters& counters, Pack pending_stretch) {
  read_cells(model.fields, at, pitch, cells);
  live = live && cells.has_positive_masses;
  solve_closure(model.closure, cells.mixture, thermo, live, counted, counters);
  if (any(thermo.overstretched && pending_stretch > Pack(0.0))) {
    const Pack borne = passing_tension(pending_stretch, cells.density * cells.sound_speed(thermo),
                                       thermo.modulus, thermo.pressure);
    thermo.overstretched = thermo.overstretched && !(thermo.valid && thermo.pressure > -borne);
  }
  if (!any(thermo.overstretched)) return no_lanes();

  PerMaterial<Pack> mended;
  const Mask cavitated = cavitate(model, cells, thermo, mended);
  read_cells(model.fields, at, pitch, cells);
  std::copy_n(mended.begin(), model.fields.phases, cells.fraction.begin());
  share_volume(model.fields, cells);
  solve_uncounted(model.closure, cells.mixture, thermo, live);
  return cavitated;
}

Mask read_and_solve(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Cells& cells,
                    Thermo& thermo) {
  Counters uncounted;
  return read_and_count(model, at, pitch, live, no_lanes(), cells, thermo, uncounted);
}

CellValues conserved_state(const Model& model, const PrimitiveState& state) {
  const Fields& fields = model.fields;
  PerMaterial<double> fractions = state.fraction;
  if (fields.phases <= 2) fractions = {fields.phases == 2 ? state.fraction[0] : 1, 1 - state.fraction[0]};
  CellValues cell{};
  for (int i = 0; i < fields.stored_fractions(); ++i) cell[Fields::fraction[i]] = fractions[i];
  const PerMaterial<double> weights = weights_in(fields, cell);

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
  for (int axis = 0; axis < fields.components(); ++axis) {
    cell[fields.momentum(axis)] = density * state.velocity[axis] + 0.0;  // never -0
    cell[Fields::energy] += 0.5 * density * state.velocity[axis] * state.velocity[axis];
  }
  return cell;
}

}  // namespace abut

#include "abut/hydro/line_closure.hpp"

#include "abut/physics/checked_build.hpp"
#include "partly_burnt.hpp"
#include "pure_line.hpp"
#include "relaxed_cells.hpp"

namespace abut {
namespace {

using Use = ClosureTask::For;

template <int Phases>
[[gnu::noinline]] void read_line(const Fields& __restrict fields, const ClosureTask& task, CellLine& out) {
  const LinePlace place = task.place;
  const Mask* live = task.live;
  const int phases = phase_count<Phases>(fields.phases);
  const int stored = fields.stored_fractions<Phases>();
  const bool is_3d = fields.components() == 3;
  PerMaterial<Mask> present = no_lanes_each();
  for (std::ptrdiff_t q = 0; q < place.vectors; ++q) {
    Cells cells;
    cells.read_bulk<Phases>(fields, place.at(q), place.pitch);
    for (int i = 0; i < std::max(stored, 1); ++i) out.phases[i].fraction.set(q, cells.fraction[i]);
    for (int i = 0; i < phases; ++i) {
      const Pack weight = cells.mixture.phases[i].weight;
      present[i] = present[i] || (live[q] && weight > Pack(0.0));
      out.phases[i].weight.set(q, weight);
      out.phases[i].density.set(q, cells.phase_density[i]);
    }
    out.irregular[q] = live[q] && !cells.has_positive_masses;
    out.velocity[0].set(q, cells.velocity[0]);
    out.velocity[1].set(q, cells.velocity[1]);
    if (is_3d) out.velocity[2].set(q, cells.velocity[2]);
    out.density.set(q, cells.density);
    out.inverse_density.set(q, cells.inverse_density);
    out.internal_energy.set(q, cells.mixture.energy);
  }

  out.present_phases = 0;
  for (int i = 0; i < phases; ++i) {
    out.phases[i].present = checked_build || any(present[i]);
    out.present_phases += out.phases[i].present ? 1 : 0;
  }
}

void read_ratios(const Fields& fields, const LinePlace place, CellLine& out) {
  for (int i = 0; i < fields.phases; ++i) {
    if (!out.phases[i].present || fields.ratio[i] == Fields::absent) continue;
    for (std::ptrdiff_t q = 0; q < place.vectors; ++q)
      out.phases[i].ratio.set(q, load(place.at(q, fields.ratio[i])));
  }
}

// Keeps what the closure found, as the next solve's start.
void store_ratios(const Fields& fields, const LinePlace place, const CellLine& line) {
  for (int i = 0; i < fields.phases; ++i) {
    if (!line.phases[i].has_partly_burnt) continue;
    for (std::ptrdiff_t q = 0; q < place.vectors; ++q) {
      if (!any(line.irregular[q])) store(place.at(q, fields.ratio[i]), line.phases[i].ratio[q]);
    }
  }
}

Spread spread_of(const ClosureTask& task, int field, int mass) {
  const LinePlace place = task.place;
  const auto is_everywhere = [&](const auto& holds) __attribute__((always_inline)) {
    for (std::ptrdiff_t q = 0; q < place.vectors; ++q) {
      if (any(task.live[q] && !holds(q))) return false;
    }
    return true;
  };
  if (checked_build) return Spread::uneven;
  if (is_everywhere([&](std::ptrdiff_t q) { return load(place.at(q, field)) == load(place.at(q, mass)); }))
    return Spread::one;
  return is_everywhere([&](std::ptrdiff_t q) { return load(place.at(q, field)) == Pack(0.0); })
             ? Spread::zero
             : Spread::uneven;
}

void read_carried(const Fields& fields, const ClosureTask& task, CellLine& out) {
  const LinePlace place = task.place;
  for (int k = 0; k < 2 * fields.phases; ++k) {
    CellLine::Phase& phase = out.phases[k / 2];
    const int field = fields.carried[k];
    const int mass = Fields::mass[k / 2];
    Spread& spread = phase.spread[k % 2] = Spread::zero;
    if (field == Fields::absent || (task.use != Use::sweep && !(phase.present && k % 2 == lambda_column)))
      continue;
    Column& column = phase.carried[k % 2];
    spread = spread_of(task, field, mass);
    if (spread != Spread::uneven) {
      column.fill(place.vectors, spread == Spread::one ? 1 : 0);
      continue;
    }
    for (std::ptrdiff_t q = 0; q < place.vectors; ++q)
      column.set(q, carried_per_mass(load(place.at(q, field)), load(place.at(q, mass))));
  }
}

// Sets the phase's volume and LinearisedEos, and takes it into the line's least pressure and its mask of gas.
// `is_first` marks the first phase of those that are present.
template <bool Burns, Models Which = Models::inlined>
void linearise_line(const Model& model, const ClosureTask& task, int i, bool is_first, CellLine& out) {
  const Closure& closure = model.closure;
  const Material& material = closure.material(i);
  // Copies, which the loop's stores cannot change.
  const InlinedEos reactant = material.reactant();
  const ClosureSettings settings = closure.settings();
  const InlinedEos* products = Burns ? material.own_products() : nullptr;
  const double heat = material.heat_release();
  const double dilute_density = closure.dilute_density(i);
  const bool finds_gas = out.present_phases > 1;
  const bool finds_temperature = task.wants_temperature();
  Mask any_partly_burnt = no_lanes();
  const Mask* live = task.live;
  CellLine::Phase& phase = out.phases[i];
  const Pack zero(0.0);

  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    Mask partly_burnt = no_lanes();
    PhaseInput<Pack> in{phase.weight[q], phase.density[q], zero,
                        Burns ? phase.carried[lambda_column][q] : Pack(1.0), 1.0};
    const Mask present = live[q] && in.weight > zero;
    LinearisedEos<Pack> linear = LinearisedEos<Pack>::none();
    Pack least_pressure = is_first ? zero : out.least_pressure[q];
    if (any(present)) {
      if constexpr (Which == Models::all) {
        partly_burnt = closure.linearise_in_range(i, in, present, linear, least_pressure);
      } else {
        in.density = min(in.density, density_cap(dilute_density, in.weight));
        in.volume = 1.0 / in.density;
        partly_burnt = linearise_pure_lanes<Which>(reactant, products, heat, settings, in, present, linear,
                                                   least_pressure);
      }
      const Mask capped = present && in.density < phase.density[q];
      out.irregular[q] = out.irregular[q] || capped;
    }
    out.least_pressure.set(q, least_pressure);
    if (finds_gas)
      out.holds_gas[q] =
          (is_first ? no_lanes() : out.holds_gas[q]) || closure.holds_gas(i, in.weight, in.reactant);
    phase.energy_at_zero.set(q, linear.energy);
    phase.xi.set(q, linear.xi);
    phase.stiffness_at_zero.set(q, linear.stiffness);
    phase.stiffness_slope.set(q, linear.stiffness_slope);
    if (finds_temperature) {
      phase.temperature_at_zero.set(q, linear.temperature);
      phase.temperature_slope.set(q, linear.temperature_slope);
    }
    phase.volume.set(q, in.volume);
    if constexpr (Burns) {
      phase.de_dlambda.set(q, linear.de_dlambda);
      phase.partly_burnt[q] = partly_burnt;
      any_partly_burnt = any_partly_burnt || partly_burnt;
    }
  }
  phase.has_partly_burnt = any(any_partly_burnt);
}

// The mixture rules over the `Present` phases that the line has.
template <int Present>
void mix_line(const ClosureTask& task, const PerMaterial<CellLine::Phase*> phases, CellLine& out,
              Counters& counters) {
  const int present = phase_count<Present>(out.present_phases);
  const Mask* live = task.live;
  const Mask* counted = task.counted;
  const bool for_sweep = task.use == Use::sweep;
  const bool for_reaction = task.use == Use::reaction;
  int cells = 0;
  int shared_cells = 0;
  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    WeightedSums sums(phases[0]->weight[q], phases[0]->linearised(q));
    for (int n = 1; n < present; ++n) sums.add(phases[n]->weight[q], phases[n]->linearised(q));
    MixtureState state = mixture_rules(out.internal_energy[q], sums);
    Mask regular = is_regular(state, out.least_pressure[q]);

    Mask shared = no_lanes();  // by two phases or more
    if constexpr (Present > 1) {
      Mask occupied = phases[0]->weight[q] > Pack(0.0);
      for (int n = 1; n < present; ++n) {
        shared = shared || (occupied && phases[n]->weight[q] > Pack(0.0));
        occupied = occupied || phases[n]->weight[q] > Pack(0.0);
      }
      const Mask bears_no_tension = shared && out.holds_gas[q];
      regular = regular && !(bears_no_tension && state.pressure <= Pack(0.0));
      out.least_pressure.set(q, only_where(!bears_no_tension, out.least_pressure[q]));
    }
    const Mask irregular = out.irregular[q] || (live[q] && !regular);
    out.irregular[q] = irregular;
    if (any(irregular)) continue;

    Mask explicit_cells = counted[q];
    for (int n = 0; n < present; ++n) {
      if (phases[n]->has_partly_burnt) explicit_cells = explicit_cells && !phases[n]->partly_burnt[q];
    }
    cells += count(explicit_cells);
    if constexpr (Present > 1) shared_cells += count(explicit_cells && shared);
    out.valid[q] = live[q];
    out.pressure.set(q, state.pressure);
    out.modulus.set(q, state.modulus);
    if (for_reaction) {
      out.xi.set(q, sums.xi);
    } else {
      out.sound_speed.set(q, sqrt(state.modulus * out.inverse_density[q]));
    }
    for (int n = 0; n < present; ++n) {
      CellLine::Phase& phase = *phases[n];
      if (for_sweep) {
        phase.set_tangent(q, phase.linearised(q), phase.volume[q], state.pressure);
      } else {
        phase.temperature.set(q, phase.linearised(q).temperature_at(state.pressure));
      }
    }
  }
  counters[Count::one_constituent] += cells - shared_cells;
  counters[Count::two_constituents] += shared_cells;
}

// Returns the partly burnt cells that it has solved.
int close_mixed_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters) {
  const Fields& fields = model.fields;
  PerMaterial<CellLine::Phase*> present{};
  int found = 0;
  for (int i = 0; i < fields.phases; ++i) {
    if (!out.phases[i].present) continue;
    const bool burns = fields.burns(i);
    const auto linearise_phase =
        model.closure.material(i).is_inlined()
            ? (burns ? linearise_line<true> : linearise_line<false>)
            : (burns ? linearise_line<true, Models::all> : linearise_line<false, Models::all>);
    linearise_phase(model, task, i, found == 0, out);
    present[found++] = &out.phases[i];
  }
  solve_partly_burnt(model, task, out);
  with_phases(found, [&](auto phases) { mix_line<phases>(task, present, out, counters); });
  return count_partly_burnt(task, out, counters);
}

// One vector, by the whole closure: with its solves, its floors and cavitation.
[[gnu::noinline]] void close_irregular(const Model& model, const ClosureTask& task, int q, CellLine& out,
                                       ClosureOutcome& outcome, Counters& counters) {
  const Fields& fields = model.fields;
  double* at = task.place.at(q);
  Cells cells;
  Thermo thermo;
  const Pack stretch =
      task.stretch_field == Fields::absent ? Pack(0.0) : load(task.place.at(q, task.stretch_field));
  const Mask cavitated = read_and_count(model, at, task.place.pitch, task.live[q], task.counted[q], cells,
                                        thermo, counters, stretch);
  Pack opened(0.0);
  if (any(cavitated)) {
    for (int i = 0; i < fields.stored_fractions(); ++i)
      opened = max(opened, abs(cells.fraction[i] - out.phases[i].fraction[q]));
  }
  out.opened.set(q, only_where(cavitated, opened));
  if (any(cavitated) && task.use == Use::sweep) {
    cells.write_fractions(fields, at, task.place.pitch, cavitated);
    counters[Count::cavitation] += count(cavitated && task.counted[q]);
  }
  if (any(thermo.partly_burnt) && task.use == Use::sweep)
    cells.write_ratios(fields, at, task.place.pitch, thermo.partly_burnt);
  outcome.cavitates = outcome.cavitates || any(cavitated);
  outcome.partly_burnt_cells += count(thermo.partly_burnt);
  outcome.all_valid = outcome.all_valid && !any(task.counted[q] && !thermo.valid);

  // What the closure leaves in a cell that it passes over depends on the other lanes, and must not be used.
  thermo.pressure = select(cells.has_positive_masses, thermo.pressure, Pack(std::nan("")));
  thermo.modulus = select(cells.has_positive_masses, thermo.modulus, Pack(std::nan("")));
  out.valid[q] = thermo.valid;
  out.pressure.set(q, thermo.pressure);
  out.modulus.set(q, thermo.modulus);
  out.sound_speed.set(q, cells.sound_speed(thermo));
  out.least_pressure.set(q, thermo.least_pressure);
  for (int i = 0; i < fields.phases; ++i) {
    CellLine::Phase& phase = out.phases[i];
    const PhaseInput<Pack>& seen = cells.mixture.phases[i];
    phase.fraction.set(q, cells.fraction[i]);
    phase.weight.set(q, seen.weight);
    phase.density.set(q, cells.phase_density[i]);
    if (!phase.present) continue;
    const LinearisedEos<Pack>& linear = thermo.linearised[i];
    const Mask capped = seen.density < cells.phase_density[i];  // so its energy does not follow its density
    phase.set_tangent(q, linear, seen.volume, thermo.pressure);
    phase.energy_by_density.set(q, only_where(!capped, phase.energy_by_density[q]));
    phase.xi.set(q, linear.xi);
    phase.de_dlambda.set(q, linear.de_dlambda);
    phase.stiffness_at_zero.set(q, linear.stiffness);
    phase.stiffness_slope.set(q, linear.stiffness_slope);
    phase.temperature.set(q, thermo.temperature(i));
  }
}

}  // namespace

ClosureOutcome close_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters) {
  const Fields& fields = model.fields;
  with_phases(fields.phases, [&](auto phases) { read_line<phases>(fields, task, out); });
  read_carried(fields, task, out);

  ClosureOutcome outcome;
  for (CellLine::Phase& phase : out.phases) phase.has_partly_burnt = false;
  if (checked_build || out.present_phases == 0) {
    std::fill_n(out.irregular.begin(), task.place.vectors, !no_lanes());
  } else if (!close_pure_line(model, task, out, counters)) {
    read_ratios(fields, task.place, out);
    outcome.partly_burnt_cells = close_mixed_line(model, task, out, counters);
    if (task.use == Use::sweep) store_ratios(fields, task.place, out);
  }

  for (int q = 0; q < task.place.vectors; ++q) {
    if (any(out.irregular[q])) close_irregular(model, task, q, out, outcome, counters);
  }
  out.relaxes = model.scheme.mixed_cells == MixedCells::relaxed && out.present_phases > 1;
  if (out.relaxes) find_phase_moduli(fields, task, out);
  return outcome;
}

void close_reacting_line(const Model& model, const ClosureTask& task, CellLine& line, Counters& counters) {
  line.present_phases = 0;
  for (CellLine::Phase& phase : line.phases) {
    line.present_phases += phase.present ? 1 : 0;
    phase.has_partly_burnt = false;
  }
  const bool takes_shortcuts = !checked_build && line.present_phases > 0;
  std::fill_n(line.irregular.begin(), task.place.vectors, takes_shortcuts ? no_lanes() : !no_lanes());
  if (takes_shortcuts && !close_pure_line(model, task, line, counters))
    close_mixed_line(model, task, line, counters);
}

}  // namespace abut

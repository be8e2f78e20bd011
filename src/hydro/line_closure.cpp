#include "line_closure.hpp"

#include "pure_line.hpp"
#include "relaxed_cells.hpp"

namespace abut {
namespace {

using Use = ClosureTask::For;

template <int Phases>
[[gnu::noinline]] void read_line(const Fields& fields, const ClosureTask& task, CellLine& out) {
  const LinePlace place = task.place;
  const Mask* live = task.live;
  const Trace trace = fields.trace;
  const int phases = phase_count<Phases>(fields.phases);
  const int stored = fields.stored_fractions<Phases>();
  const int momentum_z = fields.momentum_z;
  PerMaterial<Mask> present = no_lanes_each();
  for (std::ptrdiff_t q = 0; q < place.vectors; ++q) {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(place.at(q, which));
    };
    PerMaterial<Pack> fractions{1.0, 1.0, 1.0, 1.0};
    for (int i = 0; i < stored; ++i) fractions[i] = trace.bound(field(Fields::fraction[i]));
    for (int i = 0; i < std::max(stored, 1); ++i) out.phases[i].fraction.set(q, fractions[i]);
    if constexpr (Phases == 2) fractions[1] = 1.0 - fractions[0];

    Pack density;
    Mask sound = live[q];
    for (int i = 0; i < phases; ++i) {
      const Pack mass = field(Fields::mass[i]);
      const Pack weight = trace.weight<Phases>(fractions, i);
      density = i == 0 ? mass : density + mass;
      sound = sound && mass > Pack(0.0);
      present[i] = present[i] || (live[q] && weight > Pack(0.0));
      out.phases[i].weight.set(q, weight);
      out.phases[i].density.set(q, Phases == 1 ? mass : mass / fractions[i]);
    }
    out.irregular[q] = live[q] && !sound;

    const Pack inverse = 1.0 / density;
    const auto twice_kinetic_along = [&](int axis, int which) __attribute__((always_inline)) {
      const Pack momentum = field(which);
      out.velocity[axis].set(q, momentum * inverse);
      return momentum * (momentum * inverse);
    };
    Pack twice_kinetic =
        twice_kinetic_along(0, Fields::momentum_x) + twice_kinetic_along(1, Fields::momentum_y);
    if (momentum_z != Fields::absent) twice_kinetic += twice_kinetic_along(2, momentum_z);
    out.density.set(q, density);
    out.inverse_density.set(q, inverse);
    out.internal_energy.set(q, fma(Pack(-0.5), twice_kinetic, field(Fields::energy)));
  }

  out.present_phases = 0;
  for (int i = 0; i < phases; ++i) {
    out.phases[i].present = any(present[i]);
    out.present_phases += any(present[i]) ? 1 : 0;
  }
}

void read_carried(const LinePlace place, int field, int mass, Column& out) {
  for (std::ptrdiff_t q = 0; q < place.vectors; ++q)
    out.set(q, clamp(load(place.at(q, field)) / load(place.at(q, mass)), 0, 1));
}

// Finds the vectors in which a phase with two equations of state needs a solve.
void mark_partly_burnt(const ClosureTask& task, double pure_fraction, const CellLine::Phase& phase,
                       MaskColumn& irregular) {
  const Mask* live = task.live;
  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    const Pack reactant = phase.carried[0][q];
    const Mask between = reactant > Pack(pure_fraction) && reactant < Pack(1 - pure_fraction);
    irregular[q] = irregular[q] || (live[q] && between && phase.weight[q] > Pack(0.0));
  }
}

// Leaves the phase's LinearisedEos in its columns, with its specific volume in by_density.
template <bool Burns, Models Which = Models::inlined>
void linearise_line(const Model& model, const ClosureTask& task, int i, bool is_first, CellLine& out) {
  const Closure& closure = model.closure;
  const Material& material = closure.material(i);
  const InlinedEos reactant_eos = material.reactant();  // a copy, which the loop's stores cannot change
  const double heat = material.heat_release();
  const double dilute_density = model.fields.phases > 1 ? closure.dilute_density(i) : 1e300;
  const double pure_fraction = closure.settings().pure_fraction;
  const bool has_own_products = Burns && material.has_own_products();
  const bool finds_gas = out.present_phases > 1;
  const bool finds_temperature = task.use == Use::diagnostics;
  const Mask* live = task.live;
  CellLine::Phase& phase = out.phases[i];
  const Pack zero(0.0);

  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    if (Burns && any(out.irregular[q])) continue;
    PhaseInput<Pack> in{phase.weight[q], phase.density[q], zero, Burns ? phase.carried[0][q] : Pack(1.0),
                        1.0};
    const Mask present = live[q] && in.weight > zero;
    LinearisedEos<Pack> linear{zero, zero, zero, zero, zero, zero, zero};
    Pack least(reactant_eos.constants().least_pressure);
    Pack least_of_cell = is_first ? zero : out.least_pressure[q];
    if (Which == Models::all && any(present)) {
      closure.linearise_in_range(i, in, present, linear, least_of_cell);
      out.irregular[q] = out.irregular[q] || (present && in.density < phase.density[q]);
    } else if (any(present)) {
      const Pack cap = Closure::density_cap(dilute_density, in.weight);
      out.irregular[q] = out.irregular[q] || (present && in.density > cap);
      in.density = min(in.density, cap);
      in.volume = 1.0 / in.density;
      const Mask burnt = has_own_products ? present && in.reactant <= Pack(pure_fraction) : no_lanes();
      if (!has_own_products || any(present && !burnt))
        linear = linearise<Models::inlined>(reactant_eos, 1, heat, in);
      if (has_own_products && any(burnt)) {
        linear = blend(burnt, linearise<Models::inlined>(material.products(), 0, heat, in), linear);
        least = select(burnt, Pack(material.products().constants().least_pressure), least);
      }
      least_of_cell =
          select(in.weight > Pack(Closure::least_present_weight), min(least, least_of_cell), least_of_cell);
    }
    out.least_pressure.set(q, least_of_cell);
    if (finds_gas)
      out.holds_gas[q] =
          (is_first ? no_lanes() : out.holds_gas[q]) || closure.holds_gas(i, in.weight, in.reactant);
    phase.energy.set(q, linear.energy);
    phase.by_pressure.set(q, linear.xi);
    phase.stiffness.set(q, linear.stiffness);
    phase.stiffness_slope.set(q, linear.stiffness_slope);
    if (finds_temperature) {
      phase.temperature.set(q, linear.temperature);
      phase.temperature_slope.set(q, linear.temperature_slope);
    } else {
      phase.by_density.set(q, in.volume);
      if (Burns) phase.de_dlambda.set(q, linear.de_dlambda);
    }
  }
}

// The mixture rules, as in Closure::mix(), over the `Present` phases that the line has.
template <int Present>
void mix_line(const ClosureTask& task, const PerMaterial<CellLine::Phase*> phases, CellLine& out,
              Counters& counters) {
  const int present = phase_count<Present>(out.present_phases);
  const Mask* live = task.live;
  const Mask* counted = task.counted;
  const bool for_sweep = task.use == Use::sweep;
  int cells = 0;
  int shared_cells = 0;
  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    const auto total = [&](Column CellLine::Phase::*member) __attribute__((always_inline)) {
      Pack sum = phases[0]->weight[q] * (phases[0]->*member)[q];
      for (int n = 1; n < present; ++n) sum += phases[n]->weight[q] * (phases[n]->*member)[q];
      return sum;
    };
    const Pack inverse = 1.0 / total(&CellLine::Phase::by_pressure);
    const Pack pressure = (out.internal_energy[q] - total(&CellLine::Phase::energy)) * inverse;
    const Pack modulus =
        fma(total(&CellLine::Phase::stiffness_slope), pressure, total(&CellLine::Phase::stiffness)) * inverse;
    Mask regular = is_regular(pressure, out.least_pressure[q], modulus);

    Mask shared = no_lanes();
    if constexpr (Present > 1) {
      Mask occupied = phases[0]->weight[q] > Pack(0.0);
      for (int n = 1; n < present; ++n) {
        shared = shared || (occupied && phases[n]->weight[q] > Pack(0.0));
        occupied = occupied || phases[n]->weight[q] > Pack(0.0);
      }
      const Mask bears_no_tension = shared && out.holds_gas[q];
      regular = regular && !(bears_no_tension && pressure <= Pack(0.0));
      out.least_pressure.set(q, only_where(!bears_no_tension, out.least_pressure[q]));
    }
    const Mask irregular = out.irregular[q] || (live[q] && !regular);
    out.irregular[q] = irregular;
    if (any(irregular)) continue;

    cells += count(counted[q]);
    if constexpr (Present > 1) shared_cells += count(counted[q] && shared);
    out.valid[q] = live[q];
    out.pressure.set(q, pressure);
    out.modulus.set(q, modulus);
    out.sound_speed.set(q, sqrt(modulus * out.inverse_density[q]));
    for (int n = 0; n < present; ++n) {
      CellLine::Phase& phase = *phases[n];
      if (for_sweep) {
        const Pack energy = fma(phase.by_pressure[q], pressure, phase.energy[q]);
        phase.energy.set(q, energy);
        phase.by_density.set(
            q, phase.by_density[q] *
                   (energy + pressure - fma(phase.stiffness_slope[q], pressure, phase.stiffness[q])));
      } else {
        phase.temperature.set(q, fma(phase.temperature_slope[q], pressure, phase.temperature[q]));
      }
    }
  }
  counters[Count::one_constituent] += cells - shared_cells;
  counters[Count::two_constituents] += shared_cells;
}

void close_mixed_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters) {
  const Fields& fields = model.fields;
  for (int i = 0; i < fields.phases; ++i) {
    if (out.phases[i].present && fields.ratio[i] != Fields::absent)
      mark_partly_burnt(task, model.closure.settings().pure_fraction, out.phases[i], out.irregular);
  }
  PerMaterial<CellLine::Phase*> present{};
  int found = 0;
  for (int i = 0; i < fields.phases; ++i) {
    if (!out.phases[i].present) continue;
    const bool burns = fields.carried[Fields::reactant(i)] != Fields::absent;
    const auto linearise_phase =
        model.closure.material(i).is_inlined()
            ? (burns ? linearise_line<true> : linearise_line<false>)
            : (burns ? linearise_line<true, Models::all> : linearise_line<false, Models::all>);
    linearise_phase(model, task, i, found == 0, out);
    present[found++] = &out.phases[i];
  }
  with_phases(found, [&](auto phases) { mix_line<phases>(task, present, out, counters); });
}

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
  for (int i = 0; i < fields.stored_fractions() && any(cavitated); ++i)
    opened = max(opened, abs(cells.fraction[i] - out.phases[i].fraction[q]));
  out.opened.set(q, only_where(cavitated, opened));
  if (any(cavitated) && task.use == Use::sweep) {
    cells.write_fractions(fields, at, task.place.pitch, cavitated);
    counters[Count::cavitation] += count(cavitated && task.counted[q]);
  }
  if (any(thermo.partly_burnt) && task.use == Use::sweep)
    cells.write_ratios(fields, at, task.place.pitch, thermo.partly_burnt);
  outcome.partly_burnt_cells += count(thermo.partly_burnt);
  outcome.all_valid = outcome.all_valid && !any(task.counted[q] && !thermo.valid);

  // What the closure leaves in a cell that it passes over depends on the other lanes, and must not be used.
  thermo.pressure = select(cells.sound, thermo.pressure, Pack(std::nan("")));
  thermo.modulus = select(cells.sound, thermo.modulus, Pack(std::nan("")));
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
    const Pack by_density = seen.volume * (thermo.energy(i) + thermo.pressure - thermo.stiffness(i));
    phase.energy.set(q, thermo.energy(i));
    phase.by_pressure.set(q, thermo.linearised[i].xi);
    phase.by_density.set(q, only_where(!(seen.density < cells.phase_density[i]), by_density));
    phase.de_dlambda.set(q, thermo.linearised[i].de_dlambda);
    phase.stiffness.set(q, thermo.linearised[i].stiffness);
    phase.stiffness_slope.set(q, thermo.linearised[i].stiffness_slope);
    phase.temperature.set(q, thermo.temperature(i));
  }
}

}  // namespace

ClosureOutcome close_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters) {
  const Fields& fields = model.fields;
  with_phases(fields.phases, [&](auto phases) { read_line<phases>(fields, task, out); });

  for (int i = 0; i < fields.phases; ++i) {
    CellLine::Phase& phase = out.phases[i];
    for (int kind = 0; kind < 2; ++kind) {
      const int field = fields.carried[2 * i + kind];
      if (field != Fields::absent && (task.use == Use::sweep || (phase.present && kind == 0)))
        read_carried(task.place, field, Fields::mass[i], phase.carried[kind]);
    }
  }

  if (out.present_phases > 0 && !close_pure_line(model, task, out, counters))
    close_mixed_line(model, task, out, counters);

  ClosureOutcome outcome;
  for (int q = 0; q < task.place.vectors; ++q) {
    if (out.present_phases == 0 || any(out.irregular[q]))
      close_irregular(model, task, q, out, outcome, counters);
  }
  out.relaxes = model.scheme.mixed_cells == MixedCells::relaxed && out.present_phases > 1;
  if (out.relaxes) find_phase_moduli(fields, task, out);
  return outcome;
}

}  // namespace abut

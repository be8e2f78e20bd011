#include "kinetics.hpp"

namespace abut {

Kinetics::Kinetics(const Model& model, Batch& batch, Mask live, Counters& counters)
    : model_(model), batch_(batch), counters_(counters) {
  for (int i = 0; i < model.fields.phases; ++i) {
    const Material& material = model.closure.material(i);
    const Mask active = live && batch.phases[i].active > Pack(0.0);
    const Pack reactant = batch.progress[Fields::reactant(i)];
    burning_[i] = active && reactant > Pack(0.0);
    used_[Fields::reactant(i)] = any(burning_[i]);
    used_[Fields::desensitisation(i)] = material.desensitises() && any(active);
    if (!used_[Fields::reactant(i)]) continue;
    // A cell that has landed on a threshold is past it, however its stored mass was rounded.
    regime_[i] = min((1 + 1e-13) - reactant, Pack(1 - 1e-16));
    floors_[i] = Pack(0.0);
    for (auto threshold = material.thresholds().rbegin(); threshold != material.thresholds().rend();
         ++threshold) {
      floors_[i] = select(regime_[i] < Pack(*threshold), Pack(1 - *threshold), floors_[i]);
    }
  }
}

template <int Phases>
Mask Kinetics::solve(const Progress& progress, Mask live, State& state, bool keep_tangent) {
  Mixture mixture;
  mixture.energy = batch_.energy;
  const int n = phase_count<Phases>(phases());
#pragma GCC unroll 2
  for (int i = 0; i < n; ++i) {
    const Batch::Phase& phase = batch_.phases[i];
    mixture.phases[i] = {phase.weight, phase.density, 0.0, clamp(progress[Fields::reactant(i)], 0, 1),
                         phase.ratio};
  }
  Thermo thermo;
  if constexpr (Phases <= 2) {
    model_.closure.solve<Phases>(mixture, thermo, live, live, counters_);
  } else {
    solve_closure(model_.closure, mixture, thermo, live, live, counters_);
  }
  state.pressure = thermo.pressure;
#pragma GCC unroll 2
  for (int i = 0; i < n; ++i) {
    batch_.phases[i].ratio = mixture.phases[i].ratio;
    state.temperature[i] = thermo.temperature(i);
    if (!keep_tangent || !used_[Fields::reactant(i)]) continue;
    pressure_by_reactant_[i] =
        -mixture.phases[i].weight * mixture.phases[i].density * thermo.linearised[i].de_dlambda / thermo.xi;
    temperature_by_pressure_[i] = thermo.linearised[i].temperature_slope;
  }
  return thermo.valid;
}

Mask Kinetics::solve(const Progress& progress, Mask live, State& state, bool keep_tangent) {
  return with_phases(phases(), [&](auto count) { return solve<count>(progress, live, state, keep_tangent); });
}

void Kinetics::apply_laws(const Progress& progress, const State& state, Mask valid,
                          Progress& derivatives) const {
  const Pack zero(0.0);
  for (int i = 0; i < model_.fields.phases; ++i) {
    const Material& material = model_.closure.material(i);
    const Batch::Phase& phase = batch_.phases[i];
    const int exposure = Fields::desensitisation(i);
    if (used_[exposure]) {
      derivatives[exposure] = select(
          valid, phase.active * material.desensitisation()->coefficient * max(state.pressure, zero), zero);
    }
    if (!used_[Fields::reactant(i)]) continue;
    const Mask burns = burning_[i] && valid;
    const Pack phi = used_[exposure] && any(progress[exposure] > zero)
                         ? material.desensitisation()->after(phase.phi, progress[exposure])
                         : phase.phi;
    // Idle lanes are put where no term acts, so that they ask for no work.
    const RateInput<Pack> input{clamp(progress[Fields::reactant(i)], 0, 1),
                                select(burns, regime_[i], Pack(std::nan(""))),
                                material.compression(phase.density),
                                state.pressure,
                                state.temperature[i],
                                phi};
    derivatives[Fields::reactant(i)] = select(burns, -material.rate(input), zero);
  }
}

Mask Kinetics::rates(const Progress& progress, Mask live, Progress& derivatives) {
  const Mask valid = solve(progress, live, start_, true);
  apply_laws(progress, start_, valid, derivatives);
  return valid;
}

Mask Kinetics::nearby_rates(const Progress& progress, Mask live, double tolerance, Progress& derivatives) {
  State state = start_;
  Mask too_far = no_lanes();
  for (int i = 0; i < phases(); ++i) {
    if (!used_[Fields::reactant(i)]) continue;
    const Pack from = batch_.progress[Fields::reactant(i)];
    const Pack to = clamp(progress[Fields::reactant(i)], 0, 1);
    const Pack change = select(burning_[i], pressure_by_reactant_[i] * (to - from), Pack(0.0));
    state.pressure += change;
    // With one equation of state the tangent is exact. With two, its relative error is near the square of the
    // move; or near the move itself, where one constituent is missing and the tangent is only an estimate.
    const Material& material = model_.closure.material(i);
    if (!material.has_own_products()) continue;
    const Pack burnt = abs(to - from);
    const Pack move = max(abs(change / start_.pressure), burnt);
    const Pack error =
        burnt * move * select(model_.closure.settings().is_partly_burnt(from), move, Pack(4.0));
    const Pack allowed =
        material.rate_needs_temperature() ? Pack(0.0) : tolerance * ((1 + least_burnt_scale) - to);
    too_far = too_far || (burning_[i] && !(error <= allowed));
  }
  for (int i = 0; i < phases(); ++i) {
    if (used_[Fields::reactant(i)])
      state.temperature[i] += temperature_by_pressure_[i] * (state.pressure - start_.pressure);
  }
  too_far = too_far && live;
  if (any(too_far)) {
    State solved;
    live = solve(progress, too_far, solved, false) || (live && !too_far);
    state.pressure = select(too_far, solved.pressure, state.pressure);
    for (int i = 0; i < model_.fields.phases; ++i)
      state.temperature[i] = select(too_far, solved.temperature[i], state.temperature[i]);
  }
  apply_laws(progress, state, live, derivatives);
  return live;
}

}  // namespace abut

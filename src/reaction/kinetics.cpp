#include "kinetics.hpp"

namespace abut {

void Kinetics::start(Batch& batch, Counters& counters) {
  batch_ = &batch;
  counters_ = &counters;
  used_ = {};
  for (int i = 0; i < model_.fields.phases; ++i) {
    const Material& material = model_.closure.material(i);
    if (!material.reacts()) continue;
    Mask any_active = no_lanes();
    Mask any_burning = no_lanes();
    for (std::ptrdiff_t q = 0, vectors = batch.vectors; q < vectors; ++q) {
      const Mask active = batch.live[q] && batch.phases[i].active[q] > Pack(0.0);
      const Mask burning = active && batch.progress[Fields::reactant(i)][q] > Pack(0.0);
      phases_[i].burning[q] = burning;
      any_active = any_active || active;
      any_burning = any_burning || burning;
    }
    used_[Fields::reactant(i)] = any(any_burning);
    used_[Fields::desensitisation(i)] = material.desensitises() && any(any_active);
    if (any(any_burning)) start_burning(i);
  }
  unknown_count_ = 0;
  for (int n = 0; n < 2 * model_.fields.phases; ++n) {
    if (used_[n]) unknowns_[unknown_count_++] = n;
  }
}

void Kinetics::start_burning(int i) {
  Phase& phase = phases_[i];
  const Column& reactant = batch_->progress[Fields::reactant(i)];
  const std::span<const double> thresholds = model_.closure.material(i).thresholds();
  for (std::ptrdiff_t q = 0, vectors = batch_->vectors; q < vectors; ++q) {
    // A cell that has landed on a threshold is past it, however its stored mass was rounded.
    const Pack regime = min((1 + 1e-13) - reactant[q], Pack(1 - 1e-16));
    Pack floor(0.0);  // that of the last threshold, which is 1
    for (auto threshold = thresholds.rbegin() + 1; threshold < thresholds.rend(); ++threshold)
      floor = select(regime < Pack(*threshold), Pack(1 - *threshold), floor);
    phase.regime.set(q, regime);
    phase.floor.set(q, floor);
  }
}

void Kinetics::close(const Progress& progress, const MaskColumn& chosen) {
  Batch& batch = *batch_;
  const int vectors = batch.vectors;
  for (int q = 0; q < vectors; ++q) line_.internal_energy.set(q, batch.energy[q]);
  for (int i = 0; i < model_.fields.phases; ++i) {
    CellLine::Phase& seen = line_.phases[i];
    const Batch::Phase& phase = batch.phases[i];
    Mask present = no_lanes();
    for (int q = 0; q < vectors; ++q) present = present || (chosen[q] && phase.weight[q] > Pack(0.0));
    seen.present = any(present);
    if (!seen.present) continue;
    const Column& reactant = (used_[Fields::reactant(i)] ? progress : batch.progress)[Fields::reactant(i)];
    for (int q = 0; q < vectors; ++q) {
      seen.weight.set(q, phase.weight[q]);
      seen.density.set(q, phase.density[q]);
      seen.ratio.set(q, phase.ratio[q]);
      seen.carried[lambda_column].set(q, clamp(reactant[q], 0, 1));
    }
  }
  close_reacting_line(model_,
                      {ClosureTask::For::reaction, {.vectors = vectors}, chosen.data(), chosen.data()}, line_,
                      *counters_);

  for (int i = 0; i < model_.fields.phases; ++i) {
    for (int q = 0; q < vectors && line_.phases[i].has_partly_burnt; ++q) {
      if (!any(line_.irregular[q])) batch.phases[i].ratio.set(q, line_.phases[i].ratio[q]);
    }
  }
  for (int q = 0; q < vectors; ++q) {
    if (any(line_.irregular[q])) close_irregular(q, chosen[q]);
  }
}

void Kinetics::close_irregular(int q, Mask chosen) {
  Mixture mixture;
  mixture.energy = batch_->energy[q];
  for (int i = 0; i < model_.fields.phases; ++i) {
    const Batch::Phase& phase = batch_->phases[i];
    const CellLine::Phase& seen = line_.phases[i];
    mixture.phases[i] = {phase.weight[q], phase.density[q], 0.0,
                         seen.present ? seen.carried[lambda_column][q] : Pack(1.0), phase.ratio[q]};
  }
  Thermo thermo;
  solve_closure(model_.closure, mixture, thermo, chosen, chosen, *counters_);
  valid_[q] = thermo.valid || (valid_[q] && !chosen);
  line_.pressure.set(q, thermo.pressure);
  line_.xi.set(q, thermo.xi);
  for (int i = 0; i < model_.fields.phases; ++i) {
    CellLine::Phase& seen = line_.phases[i];
    batch_->phases[i].ratio.set(q, mixture.phases[i].ratio);
    seen.density.set(q, mixture.phases[i].density);  // which may have been capped
    seen.temperature.set(q, thermo.temperature(i));
    seen.temperature_slope.set(q, thermo.linearised[i].temperature_slope);
    seen.de_dlambda.set(q, thermo.linearised[i].de_dlambda);
  }
}

void Kinetics::find_rates(const Progress& progress, Progress& derivatives) {
  const std::ptrdiff_t vectors = batch_->vectors;
  std::copy_n(batch_->live.begin(), vectors, valid_.begin());
  close(progress, batch_->live);
  for (std::ptrdiff_t q = 0; q < vectors; ++q) {
    pressure_.set(q, line_.pressure[q]);
    start_pressure_.set(q, line_.pressure[q]);
  }
  for (int i = 0; i < model_.fields.phases; ++i) {
    if (!used_[Fields::reactant(i)]) continue;
    Phase& phase = phases_[i];
    const CellLine::Phase& seen = line_.phases[i];
    for (std::ptrdiff_t q = 0; q < vectors; ++q) {
      phase.temperature.set(q, seen.temperature[q]);
      phase.start_temperature.set(q, seen.temperature[q]);
      phase.pressure_by_reactant.set(q, -seen.weight[q] * seen.density[q] * seen.de_dlambda[q] / line_.xi[q]);
      phase.temperature_by_pressure.set(q, seen.temperature_slope[q]);
    }
  }
  evaluate(progress, derivatives);
}

void Kinetics::follow_tangent(int i, const Column& reactant, double tolerance) {
  const Material& material = model_.closure.material(i);
  const ClosureSettings settings = model_.closure.settings();
  const Phase& phase = phases_[i];
  const Column& start = batch_->progress[Fields::reactant(i)];
  const bool is_exact = !material.has_own_products();
  const double scale = material.rate_needs_temperature() ? 0 : tolerance;
  for (std::ptrdiff_t q = 0, vectors = batch_->vectors; q < vectors; ++q) {
    const Pack from = start[q];
    const Pack to = clamp(reactant[q], 0, 1);
    const Pack change = only_where(phase.burning[q], phase.pressure_by_reactant[q] * (to - from));
    pressure_.set(q, pressure_[q] + change);
    // With one equation of state the tangent is exact. With two, its relative error is near the square of the
    // move; or near the move itself, where one constituent is missing and the tangent is only an estimate.
    if (is_exact) continue;
    const Pack burnt = abs(to - from);
    const Pack move = max(abs(change / start_pressure_[q]), burnt);
    const Pack error = burnt * move * select(settings.is_partly_burnt(from), move, Pack(4.0));
    const Mask is_near = error <= scale * ((1 + least_burnt_scale) - to);
    too_far_[q] = too_far_[q] || (valid_[q] && phase.burning[q] && !is_near);
  }
}

void Kinetics::find_nearby_rates(const Progress& progress, const MaskColumn& chosen, double tolerance,
                                 Progress& derivatives) {
  const std::ptrdiff_t vectors = batch_->vectors;
  for (std::ptrdiff_t q = 0; q < vectors; ++q) {
    valid_[q] = chosen[q];
    too_far_[q] = no_lanes();
    pressure_.set(q, start_pressure_[q]);
  }
  for (int i = 0; i < model_.fields.phases; ++i) {
    if (used_[Fields::reactant(i)]) follow_tangent(i, progress[Fields::reactant(i)], tolerance);
  }
  const bool solves =
      std::any_of(too_far_.begin(), too_far_.begin() + vectors, [](Mask lanes_of) { return any(lanes_of); });
  if (solves) close(progress, too_far_);

  for (int i = 0; i < model_.fields.phases; ++i) {
    if (!used_[Fields::reactant(i)]) continue;
    Phase& phase = phases_[i];
    for (std::ptrdiff_t q = 0; q < vectors; ++q) {
      const Pack along_tangent =
          phase.start_temperature[q] + phase.temperature_by_pressure[q] * (pressure_[q] - start_pressure_[q]);
      phase.temperature.set(q, select(too_far_[q], line_.phases[i].temperature[q], along_tangent));
    }
  }
  for (std::ptrdiff_t q = 0; q < vectors && solves; ++q)
    pressure_.set(q, select(too_far_[q], line_.pressure[q], pressure_[q]));
  evaluate(progress, derivatives);
}

template <class Law>
void Kinetics::evaluate_law(int i, const Law& given, const Progress& progress, Column& derivative) const {
  const Law law = given;  // a copy, which the loop's stores cannot change
  const Material& material = model_.closure.material(i);
  const Phase& phase = phases_[i];
  const Batch::Phase& cells = batch_->phases[i];
  const Column& exposure = progress[Fields::desensitisation(i)];
  const bool desensitises = used_[Fields::desensitisation(i)];
  for (std::ptrdiff_t q = 0, vectors = batch_->vectors; q < vectors; ++q) {
    const Mask burns = phase.burning[q] && valid_[q];
    if (!any(burns)) {
      derivative.set(q, 0.0);
      continue;
    }
    const Pack phi = desensitises && any(exposure[q] > Pack(0.0))
                         ? material.desensitisation()->after(cells.phi[q], exposure[q])
                         : cells.phi[q];
    // Idle lanes are put where no term acts, so that they ask for no work.
    RateInput<Pack> input{clamp(progress[Fields::reactant(i)][q], 0, 1),
                          select(burns, phase.regime[q], Pack(std::nan(""))),
                          material.compression(cells.density[q]),
                          pressure_[q],
                          phase.temperature[q],
                          phi};
    derivative.set(q, only_where(burns, -law.rate(input)));
  }
}

void Kinetics::evaluate(const Progress& progress, Progress& derivatives) const {
  for (const int n : unknowns()) {
    const int i = n / 2;
    const Material& material = model_.closure.material(i);
    if (n == Fields::reactant(i)) {
      std::visit([&](const auto& law) { evaluate_law(i, law, progress, derivatives[n]); },
                 *material.spec().rate);
      continue;
    }
    const double coefficient = material.desensitisation()->coefficient;
    for (std::ptrdiff_t q = 0, vectors = batch_->vectors; q < vectors; ++q) {
      derivatives[n].set(
          q, only_where(valid_[q], batch_->phases[i].active[q] * coefficient * max(pressure_[q], Pack(0.0))));
    }
  }
}

}  // namespace abut

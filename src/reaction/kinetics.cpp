#include "kinetics.hpp"

namespace abut {

void Kinetics::start(const Model& model, Batch& batch, Mask live, Counters& counters) {
  model_ = &model;
  batch_ = &batch;
  counters_ = &counters;
  used_ = {};
  burning_ = no_lanes_each();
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

ABUT_INLINE void Kinetics::keep(int i, Pack temperature, Pack temperature_slope, Pack density,
                                Pack de_dlambda, Pack xi) {
  if (!used_[Fields::reactant(i)]) return;
  state_.temperature[i] = select(unsolved_, temperature, state_.temperature[i]);
  if (!keeps_tangent_) return;
  start_.temperature[i] = temperature;
  pressure_by_reactant_[i] = -batch_->phases[i].weight * density * de_dlambda / xi;
  temperature_by_pressure_[i] = temperature_slope;
}

template <int Phases>
void Kinetics::solve_alone() {
  Mixture mixture;
  mixture.energy = batch_->energy;
  const int n = phase_count<Phases>(phases());
  for (int i = 0; i < n; ++i) {
    const Batch::Phase& phase = batch_->phases[i];
    mixture.phases[i] = {phase.weight, phase.density, 0.0, clamp((*asked_)[Fields::reactant(i)], 0, 1),
                         phase.ratio};
  }
  Thermo thermo;
  solve_closure(model_->closure, mixture, thermo, unsolved_, unsolved_, *counters_);
  state_.pressure = select(unsolved_, thermo.pressure, state_.pressure);
  if (keeps_tangent_) start_.pressure = thermo.pressure;
  valid_ = thermo.valid || (valid_ && !unsolved_);
  for (int i = 0; i < n; ++i) {
    batch_->phases[i].ratio = mixture.phases[i].ratio;
    const LinearisedEos<Pack>& linear = thermo.linearised[i];
    keep(i, thermo.temperature(i), linear.temperature_slope, mixture.phases[i].density, linear.de_dlambda,
         thermo.xi);
  }
}

void Kinetics::solve_alone() {
  with_phases(phases(), [&](auto count) { solve_alone<count>(); });
}

template <int Phases>
void Kinetics::solve(std::span<Kinetics* const> unsolved, CellLine& line) {
  const Model& model = *unsolved[0]->model_;
  const int n = phase_count<Phases>(model.fields.phases);
  const auto vectors = static_cast<int>(unsolved.size());
  std::array<Mask, batches_at_once> live;
  PerMaterial<Mask> present = no_lanes_each();
  for (int q = 0; q < vectors; ++q) {
    const Kinetics& own = *unsolved[q];
    live[q] = own.unsolved_;
    line.internal_energy.set(q, own.batch_->energy);
    for (int i = 0; i < n; ++i) {
      const Batch::Phase& phase = own.batch_->phases[i];
      present[i] = present[i] || (live[q] && phase.weight > Pack(0.0));
      line.phases[i].weight.set(q, phase.weight);
      line.phases[i].density.set(q, phase.density);
      line.phases[i].ratio.set(q, phase.ratio);
      line.phases[i].carried[lambda_column].set(q, clamp((*own.asked_)[Fields::reactant(i)], 0, 1));
    }
  }
  for (int i = 0; i < max_materials; ++i) line.phases[i].present = any(present[i]);
  close_reacting_line(model, {ClosureTask::For::reaction, {.vectors = vectors}, live.data(), live.data()},
                      line, *unsolved[0]->counters_);

  for (int q = 0; q < vectors; ++q) {
    Kinetics& own = *unsolved[q];
    if (any(line.irregular[q])) {
      own.solve_alone();
      continue;
    }
    own.state_.pressure = select(live[q], line.pressure[q], own.state_.pressure);
    if (own.keeps_tangent_) own.start_.pressure = line.pressure[q];
    for (int i = 0; i < n; ++i) {
      const CellLine::Phase& phase = line.phases[i];
      if (!phase.present) continue;
      own.batch_->phases[i].ratio = phase.ratio[q];
      own.keep(i, phase.temperature[q], phase.temperature_slope[q], phase.density[q], phase.de_dlambda[q],
               line.xi[q]);
    }
  }
}

void Kinetics::solve(std::span<Kinetics* const> all, CellLine& scratch) {
  std::array<Kinetics*, batches_at_once> unsolved{};
  std::size_t count = 0;
  for (Kinetics* one : all) {
    if (any(one->unsolved_)) unsolved[count++] = one;
  }
  if (count == 0) return;
  with_phases(all[0]->phases(),
              [&](auto phases) { solve<phases>(std::span(unsolved).first(count), scratch); });
}

Mask Kinetics::answer(Progress& derivatives) const {
  const Progress& progress = *asked_;
  const Pack zero(0.0);
  for (int i = 0; i < model_->fields.phases; ++i) {
    const Material& material = model_->closure.material(i);
    const Batch::Phase& phase = batch_->phases[i];
    const int exposure = Fields::desensitisation(i);
    if (used_[exposure]) {
      derivatives[exposure] = select(
          valid_, phase.active * material.desensitisation()->coefficient * max(state_.pressure, zero), zero);
    }
    if (!used_[Fields::reactant(i)]) continue;
    const Mask burns = burning_[i] && valid_;
    const Pack phi = used_[exposure] && any(progress[exposure] > zero)
                         ? material.desensitisation()->after(phase.phi, progress[exposure])
                         : phase.phi;
    // Idle lanes are put where no term acts, so that they ask for no work.
    const RateInput<Pack> input{clamp(progress[Fields::reactant(i)], 0, 1),
                                select(burns, regime_[i], Pack(std::nan(""))),
                                material.compression(phase.density),
                                state_.pressure,
                                state_.temperature[i],
                                phi};
    derivatives[Fields::reactant(i)] = select(burns, -material.rate(input), zero);
  }
  return valid_;
}

Mask Kinetics::rates(const Progress& progress, Mask live, Progress& derivatives) {
  ask(progress, live);
  solve_alone();
  return answer(derivatives);
}

void Kinetics::ask(const Progress& progress, Mask live) {
  asked_ = &progress;
  keeps_tangent_ = true;
  valid_ = unsolved_ = live;
  state_.pressure = Pack(0.0);
  for (int i = 0; i < phases(); ++i) state_.temperature[i] = Pack(0.0);
}

void Kinetics::ask_nearby(const Progress& progress, Mask live, double tolerance) {
  asked_ = &progress;
  keeps_tangent_ = false;
  valid_ = unsolved_ = live;
  if (!any(live)) return;
  Pack pressure = start_.pressure;
  Mask too_far = no_lanes();
  for (int i = 0; i < phases(); ++i) {
    if (!used_[Fields::reactant(i)]) continue;
    const Pack from = batch_->progress[Fields::reactant(i)];
    const Pack to = clamp(progress[Fields::reactant(i)], 0, 1);
    const Pack change = select(burning_[i], pressure_by_reactant_[i] * (to - from), Pack(0.0));
    pressure += change;
    // With one equation of state the tangent is exact. With two, its relative error is near the square of the
    // move; or near the move itself, where one constituent is missing and the tangent is only an estimate.
    const Material& material = model_->closure.material(i);
    if (!material.has_own_products()) continue;
    const Pack burnt = abs(to - from);
    const Pack move = max(abs(change / start_.pressure), burnt);
    const Pack error =
        burnt * move * select(model_->closure.settings().is_partly_burnt(from), move, Pack(4.0));
    const Pack allowed =
        material.rate_needs_temperature() ? Pack(0.0) : tolerance * ((1 + least_burnt_scale) - to);
    too_far = too_far || (burning_[i] && !(error <= allowed));
  }
  state_.pressure = pressure;
  for (int i = 0; i < phases(); ++i) {
    if (used_[Fields::reactant(i)])
      state_.temperature[i] =
          start_.temperature[i] + temperature_by_pressure_[i] * (pressure - start_.pressure);
  }
  unsolved_ = too_far && live;
}

}  // namespace abut

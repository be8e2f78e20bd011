#include "pure_line.hpp"

namespace abut {
namespace {

// The one equation of state that serves every cell of a phase, or null.
const InlinedEos* only_eos(const Model& model, const ClosureTask& task, int i, const CellLine::Phase& phase) {
  const Material& material = model.closure.material(i);
  if (!material.is_inlined()) return nullptr;
  if (!model.fields.burns(i) || !material.has_own_products()) return &material.reactant();
  if (task.use != ClosureTask::For::reaction && phase.spread[lambda_column] != Spread::uneven)
    return phase.spread[lambda_column] == Spread::one ? &material.reactant() : &material.products();
  const ClosureSettings settings = model.closure.settings();
  Mask fresh = !no_lanes();
  Mask burnt = !no_lanes();
  for (std::ptrdiff_t q = 0, vectors = task.place.vectors; q < vectors; ++q) {
    fresh = fresh && (!task.live[q] || settings.is_fresh(phase.carried[lambda_column][q]));
    burnt = burnt && (!task.live[q] || settings.is_burnt(phase.carried[lambda_column][q]));
  }
  return all(fresh) ? &material.reactant() : all(burnt) ? &material.products() : nullptr;
}

// The LinearisedEos stays in registers here, which spares half of the loads and stores of a mixed line.
template <ClosureTask::For Purpose>
[[gnu::noinline]] void close_by(const Model& model, const ClosureTask& task, int i, const InlinedEos& given,
                                CellLine& out, Counters& counters) {
  const Material& material = model.closure.material(i);
  const InlinedEos eos = given;  // a copy, which the loops' stores cannot change
  const double pure_at = &given == &material.reactant() ? 1 : 0;
  const double heat = material.heat_release();
  const double dilute_density = model.closure.dilute_density(i);
  const Pack least(min(eos.constants().least_pressure, 0.0));
  const bool burns = model.fields.burns(i);
  const Mask* live = task.live;
  const Mask* counted = task.counted;
  const std::ptrdiff_t vectors = task.place.vectors;
  CellLine::Phase& phase = out.phases[i];
  Column& volume = phase.volume;

  for (std::ptrdiff_t q = 0; q < vectors; ++q) volume.set(q, 1.0 / phase.density[q]);
  eos.with_cold_curve([&](const auto& curve) __attribute__((always_inline)) {
    for (std::ptrdiff_t q = 0; q < vectors; ++q) {
      ColdCurve<Pack> cold = curve(volume[q], phase.density[q]);
      out.cold_pressure.set(q, cold.pressure);
      out.cold_energy.set(q, cold.energy);
      out.cold_modulus.set(q, cold.modulus);
    }
  });

  int cells = 0;
  for (std::ptrdiff_t q = 0; q < vectors; ++q) {
    PhaseInput<Pack> in{phase.weight[q], phase.density[q], volume[q],
                        burns ? phase.carried[lambda_column][q] : Pack(1.0), 1.0};
    ColdCurve<Pack> cold{out.cold_pressure[q], out.cold_energy[q], out.cold_modulus[q]};
    LinearisedEos<Pack> linear =
        linearise<Models::inlined>(eos, pure_at, heat, in, {in.volume, in.density, cold});
    MixtureState state = mixture_rules(out.internal_energy[q], WeightedSums(in.weight, linear));
    const Mask regular = is_regular(state, least) && in.density <= density_cap(dilute_density, in.weight);
    const Mask irregular = out.irregular[q] || (live[q] && !regular);
    out.irregular[q] = irregular;
    cells += any(irregular) ? 0 : count(counted[q]);
    out.valid[q] = live[q];
    out.pressure.set(q, state.pressure);
    if constexpr (Purpose == ClosureTask::For::reaction) {
      out.xi.set(q, in.weight * linear.xi);
      phase.temperature_slope.set(q, linear.temperature_slope);
      phase.de_dlambda.set(q, linear.de_dlambda);
    } else {
      out.sound_speed.set(q, sqrt(state.modulus * out.inverse_density[q]));
    }
    if constexpr (Purpose == ClosureTask::For::sweep) {
      out.modulus.set(q, state.modulus);
      out.least_pressure.set(q, least);
      phase.set_tangent(q, linear, in.volume, state.pressure);
      phase.xi.set(q, linear.xi);
      if (burns) phase.de_dlambda.set(q, linear.de_dlambda);
    } else {
      phase.temperature.set(q, linear.temperature_at(state.pressure));
    }
  }
  counters[Count::one_constituent] += cells;
}

}  // namespace

bool close_pure_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters) {
  using For = ClosureTask::For;
  if (out.present_phases != 1) return false;
  const int i =
      static_cast<int>(std::ranges::find(out.phases, true, &CellLine::Phase::present) - out.phases.begin());
  const InlinedEos* eos = only_eos(model, task, i, out.phases[i]);
  if (eos == nullptr) return false;
  const auto close = task.use == For::sweep         ? close_by<For::sweep>
                     : task.use == For::diagnostics ? close_by<For::diagnostics>
                                                    : close_by<For::reaction>;
  close(model, task, i, *eos, out, counters);
  return true;
}

}  // namespace abut

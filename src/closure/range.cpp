// Keeps a phase within the range of its equation of state, or else makes its cell a bad state.
#include "abut/closure/closure.hpp"

namespace abut {

[[gnu::noinline]] Mask Closure::linearise_in_range(int i, PhaseInput<Pack>& phase, Mask present,
                                                   LinearisedEos<Pack>& linear, Pack& least_pressure) const {
  const Material& material = materials_[i];
  const double of_reactant = material.reactant().constants().least_volume;
  const double of_products = material.products().constants().least_volume;
  const Pack least_volume = fma(phase.reactant, Pack(of_reactant - of_products), Pack(of_products));

  // The cap on a dilute phase acts on the volume that it has above its least. With no least volume it is the
  // inlined models' cap.
  const Mask fills = phase.weight > Pack(filling_weight);
  const Pack spare = max(1 / dilute_density_[i] - 0.5 * least_volume, 1e-3 * least_volume);
  const Pack cap =
      1.0 / (least_volume + spare / fma(phase.weight, Pack(tuning::density_cap_by_weight), Pack(1.0)));
  phase.density = select(fills, phase.density, min(phase.density, cap));

  const Mask partly_burnt = linearise_capped<Models::all>(material, phase, present, linear, least_pressure);
  linear.stiffness = select(fills && phase.volume <= least_volume, Pack(std::nan("")), linear.stiffness);

  // In a mixed cell the model's temperatures mean too little to hold a phase to its spinodal.
  const Mask alone = phase.weight > Pack(1 - 0.5 * least_present_weight) && !partly_burnt;
  Pack spinodal = material.reactant().spinodal(phase.density);
  if (material.has_own_products())
    spinodal = select(phase.reactant > Pack(0.5), spinodal, material.products().spinodal(phase.density));
  least_pressure = select(alone, max(spinodal, least_pressure), least_pressure);
  return partly_burnt;
}

}  // namespace abut

// The closure's formulas for cells that need no iteration. The whole closure and the sweeps' short loops both
// call these, and so agree to the bit. docs/model.md has the symbols, under "The closure".
#pragma once

#include "abut/closure/phase.hpp"
#include "abut/physics/tuning.hpp"

namespace abut {

// With a smaller weight than this, a constituent has no say in what pressure a cell can bear.
inline constexpr double least_present_weight = 1e-6;

// Linearises a phase in the `present` lanes where it is all reactant or all products, and lowers
// `least_pressure` to what that constituent can bear. Returns the other present lanes, which are partly
// burnt. `products` is null if one equation of state serves both.
template <Models Which>
ABUT_INLINE Mask linearise_pure_lanes(const EosOf<Which>& reactant, const EosOf<Which>* products,
                                      double heat_release, const ClosureSettings& settings,
                                      const PhaseInput<Pack>& phase, Mask present,
                                      LinearisedEos<Pack>& linear, Pack& least_pressure) {
  Pack least(reactant.constants().least_pressure);
  Mask partly_burnt = no_lanes();
  if (products == nullptr) {
    linear = linearise<Which>(reactant, 1, heat_release, phase);
  } else {
    const Mask fresh = present && settings.is_fresh(phase.reactant);
    const Mask burnt = present && settings.is_burnt(phase.reactant);
    partly_burnt = present && !(fresh || burnt);
    linear = LinearisedEos<Pack>::none();
    if (any(fresh)) linear = linearise<Which>(reactant, 1, heat_release, phase);
    if (any(burnt)) linear = blend(burnt, linearise<Which>(*products, 0, heat_release, phase), linear);
    least = select(burnt, Pack(products->constants().least_pressure), least);
  }
  least_pressure =
      select(phase.weight > Pack(least_present_weight), min(least, least_pressure), least_pressure);
  return partly_burnt;
}

// The sums over a cell's phases of w a, w xi and w H, where H = stiffness + stiffness_slope p. The products
// are rounded, so that the order of two materials does not matter.
struct WeightedSums {
  ABUT_INLINE WeightedSums(Pack weight, const LinearisedEos<Pack>& phase)
      : energy(weight * phase.energy),
        xi(weight * phase.xi),
        stiffness(weight * phase.stiffness),
        stiffness_slope(weight * phase.stiffness_slope) {}

  ABUT_INLINE void add(Pack weight, const LinearisedEos<Pack>& phase) {
    const WeightedSums term(weight, phase);
    energy += term.energy;
    xi += term.xi;
    stiffness += term.stiffness;
    stiffness_slope += term.stiffness_slope;
  }

  Pack energy;
  Pack xi;
  Pack stiffness;
  Pack stiffness_slope;
};

struct MixtureState {
  Pack pressure;
  Pack modulus;  // rho c^2
};

// The mixture rules of Allaire, Clerc and Kokh (2002), which are the paper's equations 15, 18 and 19:
//
//   p = (rho e - sum of w a) / sum of w xi        rho c^2 = sum of w H / sum of w xi
ABUT_INLINE MixtureState mixture_rules(Pack internal_energy, const WeightedSums& sums) {
  const Pack inverse = 1.0 / sums.xi;
  const Pack pressure = (internal_energy - sums.energy) * inverse;
  return {pressure, fma(sums.stiffness_slope, pressure, sums.stiffness) * inverse};
}

// The floor under rho c^2.
ABUT_INLINE Pack least_modulus(Pack pressure) {
  return tuning::least_modulus_per_pressure * abs(pressure);
}

// The lanes in which the mixture rules have given a state.
ABUT_INLINE Mask is_valid(const MixtureState& state, Pack least_pressure) {
  return state.pressure > least_pressure && abs(state.modulus) < Pack(std::numeric_limits<double>::max());
}

// The lanes in which that state also needs no floor.
ABUT_INLINE Mask is_regular(const MixtureState& state, Pack least_pressure) {
  return is_valid(state, least_pressure) && state.modulus >= least_modulus(state.pressure);
}

// The model compresses a dilute phase by its carrier's ratio, which in a gas can be a thousandfold. Its
// equation of state sees no more than this density, which is `dilute_density` for a phase of no weight.
ABUT_INLINE Pack density_cap(double dilute_density, Pack weight) {
  return fma(weight, Pack(tuning::density_cap_by_weight * dilute_density), Pack(dilute_density));
}

}  // namespace abut

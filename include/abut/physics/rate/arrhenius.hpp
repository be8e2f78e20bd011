// The paper's equation 9, corrected: -d(lambda)/dt = coefficient * lambda * exp(-activation_temperature / T)
#pragma once

#include <vector>

#include "abut/physics/rate/rate_input.hpp"

namespace abut {

struct Arrhenius {
  static constexpr const char* type = "arrhenius";
  static constexpr bool needs_rho0 = false;
  static constexpr bool needs_temperature = true;
  double coefficient = 0;
  double activation_temperature = 0;

  template <class Visitor>
  void parameters(Visitor& visit) {
    visit.required("coefficient", coefficient, Quantity::rate, Range::non_negative);
    visit.required("activation_temperature", activation_temperature, Quantity::temperature,
                   Range::non_negative);
  }

  [[nodiscard]] static std::vector<double> thresholds() { return {}; }

  // False where the rate is zero whatever the pressure and temperature.
  template <class T>
  ABUT_INLINE MaskOf<T> may_burn(T reactant, T /*compression*/) const {
    return reactant > T(0.0);
  }

  template <class T>
  ABUT_INLINE T rate(const RateInput<T>& in) const {
    const T burning = coefficient * in.reactant * exp(T(-activation_temperature) / in.temperature);
    return select(in.temperature > T(0.0), burning, T(0.0));
  }
};

}  // namespace abut

// Lee and Tarver's ignition and growth law (the paper's equations 7 and 8),
// with F = 1 - lambda and P = max(p, 0) / pressure_unit:
//   ignition    coefficient lambda^b (rho/rho0 - 1 - a)^x   while F < up_to and the bracket is positive
//   growth      coefficient lambda^c F^d P^y                while F < up_to
//   completion  coefficient lambda^e F^g P^z                once F >= from
#pragma once

#include <optional>
#include <vector>

#include "abut/physics/rate/rate_input.hpp"

namespace abut {

// DeOliveira et al. (2006): D(phi)/Dt = coefficient p (1 - phi)(phi + epsilon). The ignition term's `a` moves
// to `a1` as phi goes to 1, and the growth term acts only where F > growth_threshold * phi.
struct Desensitisation {
  double coefficient = 0;
  double epsilon = 0;
  double a1 = 0;
  double growth_threshold = 0;

  template <class Visitor>
  void parameters(Visitor& visit) {
    visit.required("coefficient", coefficient, Quantity::rate_per_pressure, Range::non_negative);
    visit.required("epsilon", epsilon, Quantity::number, Range::positive);
    visit.required("a1", a1, Quantity::number, Range::non_negative);
    visit.required("growth_threshold", growth_threshold, Quantity::number, Range::fraction);
  }

  // The exact phi after `exposure`, the integral of coefficient * p over time.
  template <class T>
  ABUT_INLINE T after(T phi, T exposure) const {
    const T left = (1.0 - phi) * exp(-(1 + epsilon) * exposure);
    return select(exposure > T(0.0), 1.0 - (1 + epsilon) * left / (phi + epsilon + left), phi);
  }
};

struct IgnitionGrowth {
  static constexpr const char* type = "ignition_growth";
  static constexpr bool needs_rho0 = true;
  static constexpr bool needs_temperature = false;
  // A smaller burnt fraction is round-off, and seeds no growth. With PETN's F^0.01 it would otherwise start a
  // burn that runs ahead of every wave, a cell in each step.
  static constexpr double least_seed = 1e-12;

  struct Ignition {
    double coefficient = 0;
    double a = 0;
    double b = 0;
    double x = 0;
    double up_to = 1;

    template <class Visitor>
    void parameters(Visitor& visit) {
      visit.required("coefficient", coefficient, Quantity::rate, Range::non_negative);
      visit.required("a", a, Quantity::number, Range::non_negative);
      visit.required("b", b, Quantity::number, Range::non_negative);
      visit.required("x", x, Quantity::number, Range::non_negative);
      visit.required("up_to", up_to, Quantity::number, Range::fraction);
    }
  };

  struct Growth {
    double coefficient = 0;
    double c = 0;
    double d = 0;
    double y = 0;
    double up_to = 1;

    template <class Visitor>
    void parameters(Visitor& visit) {
      visit.required("coefficient", coefficient, Quantity::rate, Range::non_negative);
      visit.required("c", c, Quantity::number, Range::non_negative);
      visit.required("d", d, Quantity::number, Range::non_negative);
      visit.required("y", y, Quantity::number, Range::non_negative);
      visit.required("up_to", up_to, Quantity::number, Range::fraction);
    }
  };

  struct Completion {
    double coefficient = 0;
    double e = 0;
    double g = 0;
    double z = 0;
    double from = 0;

    template <class Visitor>
    void parameters(Visitor& visit) {
      visit.required("coefficient", coefficient, Quantity::rate, Range::non_negative);
      visit.required("e", e, Quantity::number, Range::non_negative);
      visit.required("g", g, Quantity::number, Range::non_negative);
      visit.required("z", z, Quantity::number, Range::non_negative);
      visit.required("from", from, Quantity::number, Range::fraction);
    }
  };

  double pressure_unit = 1;
  std::optional<Ignition> ignition;
  std::optional<Growth> growth;
  std::optional<Completion> completion;
  std::optional<Desensitisation> desensitisation;

  template <class Visitor>
  void parameters(Visitor& visit) {
    visit.required("pressure_unit", pressure_unit, Quantity::pressure, Range::positive);
    visit.group("ignition", ignition);
    visit.group("growth", growth);
    visit.group("completion", completion);
    visit.group("desensitisation", desensitisation);
  }

  [[nodiscard]] std::vector<double> thresholds() const {
    std::vector<double> result;
    if (ignition) result.push_back(ignition->up_to);
    if (growth) result.push_back(growth->up_to);
    if (completion) result.push_back(completion->from);
    return result;
  }

  // False where the rate is zero whatever the pressure and temperature.
  template <class T>
  ABUT_INLINE MaskOf<T> may_burn(T reactant, T compression) const {
    const bool needs_seed = !(growth && growth->d == 0) && !(completion && completion->g == 0);
    MaskOf<T> started = reactant < T(needs_seed ? 1 - least_seed : 2.0);
    if (ignition) {
      const double least_a = desensitisation ? min(ignition->a, desensitisation->a1) : ignition->a;
      started = started || compression > T(1 + least_a);
    }
    return started && reactant > T(0.0);
  }

  template <class T>
  ABUT_INLINE T rate(const RateInput<T>& in) const {
    const T zero(0.0);
    const T burnt = 1.0 - in.reactant;
    const T log_reactant = safe_log(in.reactant);
    T total = zero;
    if (ignition && any(in.regime < T(ignition->up_to))) {
      T a(ignition->a);
      if (desensitisation) a += (desensitisation->a1 - ignition->a) * in.desensitisation;
      const T excess = in.compression - 1.0 - a;
      const T term = exp(fma(T(ignition->b), log_reactant, ignition->x * safe_log(excess)));
      total = select(in.regime < T(ignition->up_to) && excess > zero, ignition->coefficient * term, zero);
    }
    const T log_burnt = safe_log(burnt);
    const T log_pressure = safe_log(in.pressure * (1 / pressure_unit));
    const auto add = [&](MaskOf<T> acts, double coefficient, double of_reactant, double of_burnt,
                         double of_pressure) __attribute__((always_inline)) {
      if (of_burnt != 0) acts = acts && burnt > T(least_seed);
      if (of_pressure != 0) acts = acts && in.pressure > zero;
      if (!any(acts)) return;
      const T power =
          fma(T(of_reactant), log_reactant, fma(T(of_burnt), log_burnt, of_pressure * log_pressure));
      total += select(acts, coefficient * exp(power), zero);
    };
    if (growth) {
      MaskOf<T> acts = in.regime < T(growth->up_to);
      if (desensitisation) acts = acts && burnt >= desensitisation->growth_threshold * in.desensitisation;
      add(acts, growth->coefficient, growth->c, growth->d, growth->y);
    }
    if (completion) {
      add(in.regime >= T(completion->from), completion->coefficient, completion->e, completion->g,
          completion->z);
    }
    return total;
  }

 private:
  template <class T>
  ABUT_INLINE static T safe_log(T x) {
    return log(max(x, T(1e-300)));
  }
};

}  // namespace abut

// A material: a reactant, its products, and the law by which one turns into the other.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "abut/physics/eos.hpp"
#include "abut/physics/rate/arrhenius.hpp"
#include "abut/physics/rate/ignition_growth.hpp"

namespace abut {

// The register of rate laws. Each has type, needs_rho0, needs_temperature, parameters(), thresholds(),
// may_burn() and rate().
using RateLaw = std::variant<Arrhenius, IgnitionGrowth>;

// A material as a case file gives it.
struct MaterialSpec {
  std::string name;
  EosModel eos;
  std::optional<EosModel> products;
  double heat_release = 0;  // J/kg
  std::optional<RateLaw> rate;
};

class Material {
 public:
  explicit Material(MaterialSpec spec);

  [[nodiscard]] const MaterialSpec& spec() const { return spec_; }
  [[nodiscard]] const std::string& name() const { return spec_.name; }
  // The heat release is measured from the reactant at rho0 and p = 0. Where the products have their own
  // equation of state, the reactant's energy is shifted to be zero there.
  [[nodiscard]] const Eos& reactant() const { return reactant_; }
  // Holds -heat_release. Without a model of its own, it is the reactant's less that heat.
  [[nodiscard]] const Eos& products() const { return products_; }
  [[nodiscard]] bool has_own_products() const { return spec_.products.has_value(); }
  // Null if the products have no equation of state of their own.
  [[nodiscard]] const Eos* own_products() const { return has_own_products() ? &products_ : nullptr; }
  [[nodiscard]] bool is_inlined() const { return is_inlined_; }  // both equations of state are
  [[nodiscard]] double heat_release() const { return spec_.heat_release; }
  [[nodiscard]] bool reacts() const { return spec_.rate.has_value(); }
  // The reactant's reference density, or 0 if its model has none.
  [[nodiscard]] double rho0() const { return reactant_.constants().rho0; }
  [[nodiscard]] bool desensitises() const { return desensitisation_.has_value(); }
  // Null if the material does not desensitise.
  [[nodiscard]] const Desensitisation* desensitisation() const {
    return desensitisation_ ? &*desensitisation_ : nullptr;
  }
  // The burnt fractions at which the rate law switches, ascending, ending with 1.
  [[nodiscard]] const std::vector<double>& thresholds() const { return thresholds_; }

  // The rate of burning, -d(lambda)/dt; zero for an inert material.
  template <class T>
  ABUT_INLINE T rate(const RateInput<T>& input) const {
    if (!spec_.rate) return T(0.0);
    return visit_inline(
        *spec_.rate, [&](const auto& law) __attribute__((always_inline)) { return law.rate(input); });
  }

  // False where the rate is zero whatever the pressure and temperature.
  template <class T>
  ABUT_INLINE MaskOf<T> may_burn(T reactant, T density) const {
    if (!spec_.rate) return T(0.0) > T(0.0);
    return visit_inline(
        *spec_.rate, [&](const auto& law) __attribute__((always_inline)) {
          return law.may_burn(reactant, compression(density));
        });
  }

  [[nodiscard]] bool rate_needs_temperature() const {
    return spec_.rate && visit_inline(*spec_.rate, [](const auto& law) { return law.needs_temperature; });
  }

  // rho / rho0, as a rate law wants it.
  template <class T>
  ABUT_INLINE T compression(T density) const {
    return density * volume0_;
  }

 private:
  MaterialSpec spec_;
  Eos reactant_;
  Eos products_;
  bool is_inlined_ = true;
  double volume0_ = 0;
  std::vector<double> thresholds_;
  std::optional<Desensitisation> desensitisation_;
};

}  // namespace abut

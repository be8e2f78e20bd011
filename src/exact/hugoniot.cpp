#include "abut/exact/hugoniot.hpp"

#include <fmt/format.h>

#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// Near a sonic point the state goes as the root of the reactant fraction, so no trace of it is neglected.
constexpr ClosureSettings every_trace{.pure_fraction = 0};

}  // namespace

Hugoniot::Hugoniot(const Material& material, const PlanarState& ahead) : material_(&material), ahead_(ahead) {
  const Equilibrium state =
      equilibrium(material, ahead.density, ahead.reactant_fraction, ahead.pressure, every_trace);
  energy_ = state.energy;
  modulus_ = state.bulk_modulus;
  if (!(ahead.density > 0 && modulus_ > 0)) {
    throw InputError(fmt::format("'{}' has no real sound speed at density {:g} and pressure {:g}",
                                 material.name(), ahead.density, ahead.pressure));
  }
}

double Hugoniot::energy_excess(double volume, double pressure, double reactant_fraction) const {
  const double work = (pressure + ahead_.pressure) / 2 * (1 / ahead_.density - volume);
  return equilibrium(*material_, 1 / volume, reactant_fraction, pressure, every_trace).energy - energy_ -
         work;
}

double Hugoniot::volume(double pressure, double reactant_fraction) const {
  const auto excess = [&](double v) { return energy_excess(v, pressure, reactant_fraction); };
  const double start = 1 / ahead_.density;
  if (excess(start) <= 0) return start;
  if (const auto root = find_root_outwards(excess, start, 0.95, 400)) return *root;
  throw InputError(fmt::format("no shock takes '{}' from pressure {:g} to {:g}: its Hugoniot ends below that",
                               material_->name(), ahead_.pressure, pressure));
}

Jump Hugoniot::shock(double pressure) const {
  const double rise = pressure - ahead_.pressure;
  if (rise < 1e-5 * modulus_) {
    // The change of volume would drown in round-off. The mean impedance is right to second order.
    const double density = ahead_.density * (1 + rise / modulus_);
    const double modulus = equilibrium(*material_, density, ahead_.reactant_fraction, pressure).bulk_modulus;
    const double flux_squared = (ahead_.density * modulus_ + density * modulus) / 2;
    return {ahead_.density / (1 - ahead_.density * rise / flux_squared), std::sqrt(flux_squared)};
  }
  const double behind = volume(pressure, ahead_.reactant_fraction);
  return {1 / behind, std::sqrt(rise / (1 / ahead_.density - behind))};
}

}  // namespace abut

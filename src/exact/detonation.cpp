#include "abut/exact/detonation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

Detonation::Detonation(const Material& material, const PlanarState& ahead)
    : material_(&material), ahead_(ahead), hugoniot_(material, ahead) {
  const auto refuse = [&](const char* cause) {
    return InputError(fmt::format("'{}' cannot detonate at density {:g} and pressure {:g}: {}",
                                  material.name(), ahead.density, ahead.pressure, cause));
  };
  if (ahead.reactant_fraction <= 0) throw refuse("it is already burnt");
  const Eos& products = material.products();
  if (ahead.density * products.constants().least_volume >= 1)
    throw refuse("that is too dense for the equation of state of its products");
  const Equilibrium initial = equilibrium(material, ahead.density, ahead.reactant_fraction, ahead.pressure);
  const double explosion_rise = products.pressure(ahead.density, initial.energy) - ahead.pressure;
  if (!(explosion_rise > 1e-10 * initial.bulk_modulus)) {
    throw refuse("burning it at constant volume does not raise its pressure (see heat_release)");
  }

  // The Rayleigh line touches the products' Hugoniot where the flow is sonic: rho c^2 (v0 - v) / v = p - p0.
  const double volume_ahead = 1 / ahead.density;
  const auto subsonic = [&](double rise) {
    const double volume = hugoniot_.volume(ahead.pressure + rise, 0);
    return products.bulk_modulus(1 / volume, ahead.pressure + rise) * (volume_ahead / volume - 1) - rise;
  };
  const auto rise = find_root_outwards(subsonic, explosion_rise, 1.25, 200);
  if (!rise) throw refuse("the Hugoniot of its products has no sonic point");
  sonic_volume_ = hugoniot_.volume(ahead.pressure + *rise, 0);
  mass_flux_ = std::sqrt(*rise / (volume_ahead - sonic_volume_));
  if (!(mass_flux_ * mass_flux_ > ahead.density * initial.bulk_modulus)) {
    throw refuse("its Chapman-Jouguet speed is below its speed of sound");
  }
}

PlanarState Detonation::on_rayleigh_line(double volume, double reactant_fraction) const {
  const double push = mass_flux_ * (1 / ahead_.density - volume);
  return {1 / volume, ahead_.velocity + push, ahead_.pressure + mass_flux_ * push, reactant_fraction};
}

PlanarState Detonation::partly_burnt(double reactant_fraction) const {
  if (reactant_fraction <= 0) return chapman_jouguet();
  // Along the Rayleigh line the excess peaks where the flow is sonic. The root on its dense side is subsonic.
  const auto excess = [&](double volume) {
    return hugoniot_.energy_excess(volume, on_rayleigh_line(volume, 0).pressure, reactant_fraction);
  };
  double start = sonic_volume_;
  if (excess(start) <= 0) {
    const auto subsonic = [&](double volume) {
      const double pressure = on_rayleigh_line(volume, 0).pressure;
      return equilibrium(*material_, 1 / volume, reactant_fraction, pressure).bulk_modulus / volume -
             mass_flux_ * mass_flux_;
    };
    start = find_root_outwards(subsonic, start, subsonic(start) > 0 ? 1.02 : 0.98, 200).value_or(start);
    const double peak = excess(start);
    if (peak < -1e-12 * speed() * speed()) {
      throw InputError(fmt::format(
          "'{}' has no steady Chapman-Jouguet wave: at D_CJ = {:.8g} the flow chokes with reactant fraction "
          "{:.4g} left, since the last of the reaction lowers the pressure",
          material_->name(), speed(), reactant_fraction));
    }
    if (peak <= 0) return on_rayleigh_line(start, reactant_fraction);
  }
  const auto volume = find_root_outwards(excess, start, 0.95, 400);
  if (!volume) {
    throw InputError(fmt::format("no shock in '{}' reaches D_CJ = {:.8g}", material_->name(), speed()));
  }
  return on_rayleigh_line(*volume, reactant_fraction);
}

}  // namespace abut

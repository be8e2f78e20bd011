#include "by_temperature.hpp"

#include <fmt/format.h>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// A bracket may hold a pole in place of a root.
bool is_near(double found, double wanted) {
  return std::abs(found - wanted) <= 1e-6 * wanted;
}

}  // namespace

double density_at(const Material& material, double pressure, double temperature, double reactant_fraction) {
  const auto temperature_of = [&](double density) {
    return equilibrium(material, density, reactant_fraction, pressure).temperature;
  };
  const auto excess = [&](double density) { return temperature_of(density) - temperature; };
  // A gas is ideal where it is thin, which gives a start well below the thinnest root.
  constexpr double thin = 1e-12;
  const bool is_condensed = material.rho0() > 0 && reactant_fraction > 0;
  const double start = is_condensed ? material.rho0() : 1e-3 * thin * temperature_of(thin) / temperature;
  std::optional<double> root;
  if (std::isnormal(start) && start > 0) {
    const double factor = is_condensed ? 1.02 : 1.25;
    root = find_root_outwards(excess, start, excess(start) > 0 ? factor : 1 / factor, 2000);
  }
  if (root && is_near(temperature_of(*root), temperature)) return *root;
  throw InputError(fmt::format("no density gives '{}' a temperature of {:g} K at pressure {:g}",
                               material.name(), temperature, pressure));
}

double pressure_at(const Material& material, double density, double temperature, double reactant_fraction) {
  const auto temperature_of = [&](double pressure) {
    return equilibrium(material, density, reactant_fraction, pressure).temperature;
  };
  // The secant method, which for one constituent is done in a step, since its temperature is linear in p.
  double pressure = 1e3 * density * temperature;
  double last = 2 * pressure;
  double at_last = temperature_of(last);
  for (int step = 0; step < 60; ++step) {
    const double here = temperature_of(pressure);
    if (here == at_last || std::abs(here - temperature) <= 1e-15 * temperature) break;
    const double next = pressure + (temperature - here) * (pressure - last) / (here - at_last);
    last = std::exchange(pressure, next);
    at_last = here;
  }
  if (is_near(temperature_of(pressure), temperature)) return pressure;
  throw InputError(fmt::format("no pressure gives '{}' a temperature of {:g} K at density {:g}",
                               material.name(), temperature, density));
}

}  // namespace abut

#include "abut/closure/equilibrium.hpp"

#include <cmath>

#include "abut/closure/fallback.hpp"

namespace abut {

Equilibrium equilibrium(const Material& material, double density, double reactant_fraction, double pressure,
                        const ClosureSettings& settings) {
  PhaseInput<double> phase{1, density, 1 / density, reactant_fraction, 1};
  Equilibrium out{.reactant_density = density, .product_density = density, .physical = true};
  LinearisedEos<double> linear{};
  if (!material.has_own_products() || settings.is_fresh(reactant_fraction)) {
    linear = linearise(material.reactant(), 1, material.heat_release(), phase);
  } else if (settings.is_burnt(reactant_fraction)) {
    linear = linearise(material.products(), 0, material.heat_release(), phase);
  } else {
    const BracketResult split = equilibrate_at_pressure(material, phase, pressure, settings.max_volume_ratio);
    phase.ratio = std::exp(split.x);
    const ConstituentEquilibrium<double> constituents(material, phase);
    out.physical = split.outcome == BracketOutcome::root;
    linear = out.physical ? constituents.balance(pressure).linear : constituents.linearise_frozen(pressure);
    out.reactant_density = constituents.reactant_density();
    out.product_density = constituents.product_density();
  }
  const double stiffness = linear.stiffness + linear.stiffness_slope * pressure;
  out.energy = (linear.energy + linear.xi * pressure) / density;
  out.temperature = linear.temperature + linear.temperature_slope * pressure;
  out.bulk_modulus = stiffness / linear.xi;
  out.de_dp = linear.xi / density;
  out.de_dv = stiffness - pressure;
  out.de_dlambda = linear.de_dlambda;
  out.physical = out.physical && out.temperature > 0;
  return out;
}

std::string range_problem(const Material& material, double density, double reactant_fraction,
                          double pressure) {
  if (material.is_inlined()) return "";
  const Equilibrium state = equilibrium(material, density, reactant_fraction, pressure);
  const double trace = ClosureSettings().pure_fraction;
  std::string problem;
  if (reactant_fraction > trace)
    problem = material.reactant().range_problem(state.reactant_density, pressure);
  if (problem.empty() && reactant_fraction < 1 - trace) {
    problem = material.products().range_problem(state.product_density, pressure);
    if (!problem.empty() && material.has_own_products()) problem = "as products, " + problem;
  }
  return problem;
}

}  // namespace abut

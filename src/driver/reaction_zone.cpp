#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "abut/driver/case_warnings.hpp"
#include "abut/exact/detonation.hpp"
#include "abut/input/states.hpp"

namespace abut {
namespace {

// The material's unburnt state of lowest pressure, wherever the case gives it.
std::optional<PlanarState> state_ahead(const Case& setup, int material) {
  std::optional<PlanarState> ahead;
  for_each_given_state(setup, [&](const GivenState& given) {
    const FlowState& state = given.state;
    if (given.material != material || given.fraction == 0 || state.reactant_fraction == 0) return;
    if (ahead && std::pair(ahead->pressure, -ahead->reactant_fraction) <=
                     std::pair(state.pressure, -state.reactant_fraction))
      return;
    ahead = {state.density, 0, state.pressure, state.reactant_fraction};
  });
  return ahead;
}

// Empty if no steady wave runs into that state, or if the length is well above `enough`.
std::optional<double> zone_length(const Case& setup, int material, double enough) {
  const std::optional<PlanarState> ahead = state_ahead(setup, material);
  if (!ahead || !setup.materials[material].reacts()) return std::nullopt;
  try {
    const Detonation wave(setup.materials[material], *ahead);
    const auto is_burnt = [&](const ZndPoint& point) {
      return point.state.reactant_fraction <= 0.01 * ahead->reactant_fraction;
    };
    constexpr double roughness = 1e4;  // which takes a tenth of the time
    for (const ZndPoint& point : wave.structure(roughness)) {
      if (!is_burnt(point) && point.distance > 1.1 * enough) return std::nullopt;
    }
    for (const ZndPoint& point : wave.structure()) {
      if (is_burnt(point)) return point.distance;
    }
  } catch (const std::runtime_error&) {
    return std::nullopt;  // a material need not be able to detonate
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> reaction_zone_warnings(const Case& setup) {
  std::vector<std::string> warnings;
  if (!setup.time.has_stage("reaction") || !setup.time.has_stage("hyperbolic")) return warnings;
  const MeshSpec& mesh = setup.mesh;
  const double cell = std::ldexp(mesh.least_spacing(), -setup.amr.levels);
  for (int material = 0; material < std::ssize(setup.materials); ++material) {
    const auto length = zone_length(setup, material, cell);
    if (!length || *length >= cell) continue;
    warnings.push_back(fmt::format(
        "the reaction zone of '{}', {:.3g} m in a steady detonation, is thinner than a cell, {:.3g} m; "
        "the front's speed may be wrong, and results will depend on the mesh, so add cells or amr.levels",
        setup.materials[material].name(), *length, cell));
  }
  return warnings;
}

}  // namespace abut

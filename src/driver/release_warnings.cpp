// A cell averages the momenta of a young rarefaction, which turns some of its kinetic energy into heat. Where
// a liquid or a solid releases far faster than its sound, that heat throws its outermost cell ahead as spray.
// A gas that releases into a near vacuum has a front whose whole mass is that of the first few cells' error.
#include <fmt/format.h>

#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/driver/case_warnings.hpp"
#include "abut/exact/riemann.hpp"
#include "abut/input/geometry.hpp"
#include "transects.hpp"

namespace abut {
namespace {

struct Side {
  int material = 0;
  PlanarState state;

  bool operator==(const Side&) const = default;
};

bool is_gas(const Material& material, double reactant) {
  return material.reactant().constants().least_pressure == 0 ||
         (reactant < 1 && material.products().constants().least_pressure == 0);
}

// The speed that the dense side gains, over its sound speed once it is released. 0 if it is no such release.
double release_mach_number(const Case& setup, const std::array<Side, 2>& sides) {
  const int dense = sides[0].state.pressure > sides[1].state.pressure ? 0 : 1;
  const auto material = [&](int side) -> const Material& { return setup.materials[sides[side].material]; };
  if (is_gas(material(dense), sides[dense].state.reactant_fraction) ||
      !is_gas(material(1 - dense), sides[1 - dense].state.reactant_fraction))
    return 0;
  try {
    const RiemannWave wave =
        RiemannSolution(material(0), sides[0].state, material(1), sides[1].state).wave(dense);
    const auto& [density, velocity, pressure, reactant] = wave.star;
    const double modulus = equilibrium(material(dense), density, reactant, pressure).bulk_modulus;
    return wave.shock ? 0 : std::abs(velocity - sides[dense].state.velocity) / std::sqrt(modulus / density);
  } catch (const std::runtime_error&) {
    return 0;  // the waves leave the material's range, which the run will report
  }
}

// Relaxed cells resolve the fan, and what heat is left only matters to a material that it can boil.
bool may_spray(const Case& setup, const Material& material) {
  return setup.scheme.mixed_cells != MixedCells::relaxed ||
         !std::isfinite(material.reactant().constants().least_pressure);
}

// What to say of the jump between two states, if anything.
std::string warning_of(const Case& setup, const std::array<Side, 2>& sides, const std::string& place) {
  constexpr double harmless_mach_number = 2;
  constexpr double harmless_density_ratio = 2e4;  // beyond it the front errs by 10% or more on 1600 cells
  constexpr const char* remedy = "compare a run with more cells or amr.levels";
  const int first = sides[0].state.pressure > sides[1].state.pressure ? 0 : 1;
  const Side& dense = sides[first];
  const Material& material = setup.materials[dense.material];
  if (is_gas(material, dense.state.reactant_fraction)) {
    const double ratio = dense.state.density / sides[1 - first].state.density;
    const bool is_strong = dense.state.pressure > harmless_density_ratio * sides[1 - first].state.pressure;
    if (ratio <= harmless_density_ratio || !is_strong) return "";
    return fmt::format(
        "'{}' expands into a near vacuum at {}, where the density falls {:.2g}-fold; the speed of its thin "
        "front may be wrong by tens of percent, though the bulk is right; {}",
        material.name(), place, ratio, remedy);
  }
  const double mach = may_spray(setup, material) ? release_mach_number(setup, sides) : 0;
  if (!(mach > harmless_mach_number)) return "";
  return fmt::format(
      "'{}' releases into a gas at {}, at {:.2g} times its sound speed; the first steps overheat its "
      "outermost cell, which flies ahead as a false spray and drives the gas too fast; {}",
      material.name(), place, mach, remedy);
}

}  // namespace

std::vector<std::string> release_warnings(const Case& setup) {
  constexpr std::size_t most_jumps = 32;
  std::vector<std::array<Side, 2>> solved;
  std::vector<std::string> warnings;
  for_each_transect(setup, [&](const Transect& line) {
    std::optional<Side> before;
    for (const Point& point : line.points) {
      std::optional<Side> here;
      if (const std::optional<MixedState> state = line.initial.at(point)) {
        const int i = main_material(*state);
        here = {
            i, {state->density[i], state->velocity[line.axis], state->pressure, state->reactant_fraction[i]}};
      }
      const std::optional<Side> last = std::exchange(before, here);
      if (!last || !here || last->state.pressure == here->state.pressure) continue;
      const auto [least, most] = std::minmax(last->state.density, here->state.density);
      if (last->material == here->material && most < 10 * least) continue;  // a smooth profile
      const std::array sides{*last, *here};
      if (!warnings.empty() || solved.size() == most_jumps || std::ranges::count(solved, sides) > 0) continue;
      std::string warning =
          warning_of(setup, solved.emplace_back(sides), describe_point(point, setup.mesh.dimensions));
      if (!warning.empty()) warnings.push_back(std::move(warning));
    }
  });
  return warnings;
}

}  // namespace abut

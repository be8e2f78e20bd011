// A conservative scheme mixes the two sides of a contact by their energies. Within one material that keeps
// the pressure only if rho e is linear in the density.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "abut/closure/equilibrium.hpp"
#include "abut/driver/case_warnings.hpp"
#include "abut/exact/riemann.hpp"
#include "abut/input/geometry.hpp"
#include "abut/input/states.hpp"
#include "transects.hpp"

namespace abut {
namespace {

bool is_linear(const Material& material) {
  const auto is_a_gas = [](const Eos& eos) {
    return std::holds_alternative<IdealGas>(eos.model()) || std::holds_alternative<StiffenedGas>(eos.model());
  };
  return is_a_gas(material.reactant()) && is_a_gas(material.products());
}

// The pressure of the strongest waves that the case makes: by its jumps, by impacts, and by burning.
double wave_pressure(const Case& setup) {
  std::array<double, 4> least{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};  // the velocity, and the pressure
  std::array<double, 4> most{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  const auto widen = [&](int which, double value) {
    least[which] = std::min(least[which], value);
    most[which] = std::max(most[which], value);
  };
  double impedance = HUGE_VAL;
  double strongest = 0;
  for_each_given_state(setup, [&](const GivenState& given) {
    if (given.fraction == 0) return;
    const auto& [density, velocity, pressure, reactant] = given.state;
    const Material& material = setup.materials[given.material];
    widen(3, pressure);
    for (int axis = 0; axis < 3; ++axis) widen(axis, velocity[axis]);
    if (given.inner_row) return;
    const Equilibrium state = equilibrium(material, density, reactant, pressure);
    impedance = std::min(impedance, std::sqrt(density * std::abs(state.bulk_modulus)));
    if (material.reacts() && setup.time.has_stage("reaction") && setup.time.has_stage("hyperbolic"))
      strongest = std::max(strongest, given.fraction * reactant * material.heat_release() / state.de_dp);
  });
  for (int axis = 0; axis < setup.mesh.dimensions; ++axis) {
    for (const Boundary& side : setup.boundaries[axis]) {
      if (side.kind == BoundaryKind::reflective) widen(axis, 0);
    }
    strongest = std::max(strongest, impedance * (most[axis] - least[axis]));
  }
  return std::max(strongest, most[3] - least[3]);
}

struct Contact {
  double pressure = 0;
  double error = 0;  // in a cell that holds half of each side
  Point where{};
};

class ContactSearch {
 public:
  explicit ContactSearch(const Case& setup) : setup_(setup), waves_(wave_pressure(setup)) {}

  void along(const Transect& line) {
    std::optional<MixedState> before = line.initial.inflow(line.axis, 0, line.points.front());
    Point last = line.points.front();
    for (const Point& point : line.points) {
      const std::optional<MixedState> state = line.initial.at(point);
      look_between(line, last, before, point, state);
      before = state;
      last = point;
    }
    look_between(line, last, before, last, line.initial.inflow(line.axis, 1, last));
  }

  [[nodiscard]] const Contact& worst(int material) const { return worst_[material]; }

 private:
  // Narrows the gap to a cell, toward the greater change in density.
  void look_between(const Transect& line, Point from, std::optional<MixedState> lower, Point to,
                    std::optional<MixedState> upper) {
    if (!lower || !upper || lower == upper) return;
    const int i = main_material(*lower);
    if (is_linear(setup_.materials[i])) return;
    const double cell = std::ldexp(setup_.mesh.spacing(line.axis), -setup_.amr.levels);
    const auto change = [&](const MixedState& a, const MixedState& b) {
      return std::abs(a.density[i] / b.density[i] - 1) +
             std::abs(a.pressure - b.pressure) / (waves_ + 1e-300) +
             std::abs(a.reactant_fraction[i] - b.reactant_fraction[i]);
    };
    while (main_material(*upper) == i && to[line.axis] - from[line.axis] > 1.5 * cell) {
      Point middle = from;
      middle[line.axis] = std::midpoint(from[line.axis], to[line.axis]);
      const std::optional<MixedState> state = line.initial.at(middle);
      if (!state || main_material(*state) != i) return;
      const bool below = change(*lower, *state) > change(*state, *upper);
      (below ? to : from) = middle;
      (below ? upper : lower) = state;
    }
    if (main_material(*upper) != i) return;
    const auto planar = [&](const MixedState& state) {
      return PlanarState{state.density[i], state.velocity[line.axis], state.pressure,
                         state.reactant_fraction[i]};
    };
    judge(i, {planar(*lower), planar(*upper)}, to);
  }

  void judge(int i, std::array<PlanarState, 2> sides, Point where) {
    constexpr std::size_t most_jumps = 32;
    const Material& material = setup_.materials[i];
    // A jump in pressure leaves its contact between two waves.
    if (std::abs(sides[0].pressure - sides[1].pressure) > 0.1 * waves_) {
      if (jumps_.size() == most_jumps || std::ranges::count(jumps_, sides) > 0) return;
      jumps_.push_back(sides);
      try {
        const RiemannSolution solution(material, sides[0], material, sides[1]);
        if (solution.has_vacuum()) return;
        sides = {solution.wave(0).star, solution.wave(1).star};
      } catch (const std::runtime_error&) {
        return;  // the waves leave the material's range, which the run will report
      }
    }
    const double pressure = std::midpoint(sides[0].pressure, sides[1].pressure);
    double mass = 0;
    double energy = 0;
    double reactant = 0;
    for (const PlanarState& side : sides) {
      mass += side.density;
      energy += side.density * equilibrium(material, side.density, side.reactant_fraction, pressure).energy;
      reactant += side.density * side.reactant_fraction;
    }
    const Equilibrium mixed = equilibrium(material, mass / 2, reactant / mass, pressure);
    const double error = std::abs((energy / mass - mixed.energy) / mixed.de_dp);
    // The error falls as the contact spreads, so beside strong waves a large one is soon lost.
    const double harmless =
        std::max({waves_ / 3, 0.1 * std::abs(pressure), 1e-9 * std::abs(mixed.bulk_modulus)});
    if (error > harmless && error > worst_[i].error) worst_[i] = {pressure, error, where};
  }

  const Case& setup_;
  double waves_;
  std::vector<std::array<PlanarState, 2>> jumps_;  // that have been solved
  PerMaterial<Contact> worst_{};
};

}  // namespace

std::vector<std::string> contact_warnings(const Case& setup) {
  std::vector<std::string> warnings;
  if (std::ranges::all_of(setup.materials, is_linear)) return warnings;
  ContactSearch search(setup);
  for_each_transect(setup, [&](const Transect& line) { search.along(line); });
  for (int i = 0; i < std::ssize(setup.materials); ++i) {
    const auto& [pressure, error, where] = search.worst(i);
    if (error == 0) continue;
    warnings.push_back(fmt::format(
        "a contact within '{}', at {}, will make false pressures as it moves: up to {:.2g} Pa, where {:.3g} "
        "Pa is right, since that equation of state is not linear; give its two sides as two materials, which "
        "may have the same constants",
        setup.materials[i].name(), describe_point(where, setup.mesh.dimensions), error, pressure));
  }
  return warnings;
}

}  // namespace abut

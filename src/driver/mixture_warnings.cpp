// Equal strain compresses a mixture's materials alike. At one pressure the softer takes most of the strain,
// and sound has Wood's speed.
#include <fmt/format.h>

#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/driver/case_warnings.hpp"
#include "abut/input/geometry.hpp"
#include "abut/input/states.hpp"
#include "transects.hpp"

namespace abut {
namespace {

struct MixtureSpeeds {
  double equal_strain = 1;
  double wood = 1;

  [[nodiscard]] double ratio() const { return std::max(equal_strain / wood, wood / equal_strain); }
};

MixtureSpeeds speeds_of(const Case& setup, const MixedState& state) {
  double density = 0;
  double xi = 0;
  double stiffness = 0;
  double compliance = 0;
  for (int i = 0; i < std::ssize(setup.materials); ++i) {
    const double fraction = state.fraction[i];
    if (fraction == 0) continue;
    const Equilibrium phase =
        equilibrium(setup.materials[i], state.density[i], state.reactant_fraction[i], state.pressure);
    density += fraction * state.density[i];
    xi += fraction * state.density[i] * phase.de_dp;
    stiffness += fraction * state.density[i] * phase.de_dp * phase.bulk_modulus;
    compliance += fraction / phase.bulk_modulus;
  }
  return {std::sqrt(stiffness / (xi * density)), std::sqrt(1 / (compliance * density))};
}

// Across a smoothed interface, and in its tails too, the ratio of two fractions changes manyfold in a few
// cells.
template <class StateAt>
bool is_in_bulk(const Case& setup, const MixedState& state, Point point, const StateAt& state_of) {
  constexpr double reach = 4;  // cells
  constexpr double most_change = 2;
  const int main = main_material(state);
  for (int way = 0; way < 2 * setup.mesh.dimensions; ++way) {
    const int axis = way / 2;
    Point other = point;
    other[axis] += (way % 2 == 0 ? reach : -reach) * std::ldexp(setup.mesh.spacing(axis), -setup.amr.levels);
    if (other[axis] < setup.mesh.lower[axis] || other[axis] > setup.mesh.upper[axis]) continue;
    const std::optional<MixedState> there = state_of(other);
    if (!there) continue;
    const double odds = (1 - there->fraction[main]) / there->fraction[main];
    const double change = odds * state.fraction[main] / (1 - state.fraction[main]);
    if (change > most_change || change < 1 / most_change) return false;
  }
  return true;
}

}  // namespace

std::vector<std::string> mixture_warnings(const Case& setup) {
  constexpr double ratio_that_matters = 1.03;
  const auto is_mixture = [](const StateSpec* spec) { return spec->components.size() > 1; };
  if (setup.scheme.mixed_cells == MixedCells::relaxed || std::ranges::none_of(state_specs(setup), is_mixture))
    return {};
  const InitialState initial(setup);
  MixtureSpeeds worst;
  Point where{};
  std::optional<MixedState> harmless;  // the last that was found no worse
  const auto look_at = [&](const std::optional<MixedState>& state, Point point, const auto& counts) {
    if (!state || state == harmless || std::ranges::max(state->fraction) == 1) return;
    const MixtureSpeeds speeds = speeds_of(setup, *state);
    if (!(speeds.ratio() > std::max(worst.ratio(), ratio_that_matters))) {
      harmless = state;
    } else if (counts(*state)) {
      worst = speeds;
      where = point;
    }
  };
  for_each_transect(setup, [&](const Transect& line) {
    for (const Point& point : line.points) {
      look_at(line.initial.at(point), point, [&](const MixedState& state) {
        return is_in_bulk(setup, state, point, [&](Point other) { return initial.at(other); });
      });
    }
    for (int side = 0; side < 2; ++side) {
      const Point end = side == 0 ? line.points.front() : line.points.back();
      look_at(initial.inflow(line.axis, side, end), end, [&](const MixedState& state) {
        return is_in_bulk(setup, state, end,
                          [&](Point other) { return initial.inflow(line.axis, side, other); });
      });
    }
  });
  if (worst.ratio() == 1) return {};
  return {
      fmt::format("the mixture at {} has a sound speed of {:.3g} m/s under equal strain, but {:.3g} m/s with "
                  "its materials "
                  "at one pressure (Wood's), so its waves will be wrong; set scheme.mixed_cells: relaxed",
                  describe_point(where, setup.mesh.dimensions), worst.equal_strain, worst.wood)};
}

}  // namespace abut

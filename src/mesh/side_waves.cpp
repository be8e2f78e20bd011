#include "side_waves.hpp"

#include <cmath>

#include "abut/input/initial_state.hpp"
#include "abut/input/states.hpp"

namespace abut {
namespace {

// The ranges of the pressure and of each component of the velocity, over some states.
class StateRange {
 public:
  void add(double pressure, const Point& velocity) {
    widen(3, pressure);
    for (int axis = 0; axis < 3; ++axis) widen(axis, velocity[axis]);
  }
  void add_wall(int axis) { widen(axis, 0); }
  // At times from a picosecond to hours, so that the end of the run has no say.
  void add_inflow(const Case& setup, const InitialState& initial, int axis, int side, Point point) {
    const int times = setup.boundaries[axis][side].inflow.varies_in_time ? 54 : 1;
    for (int k = 0; k < times; ++k) {
      if (const auto state = initial.inflow(axis, side, point, k == 0 ? 0 : std::ldexp(1.1e-12, k)))
        add(state->pressure, state->velocity);
    }
  }

  [[nodiscard]] double pressure() const { return range(3); }
  [[nodiscard]] double velocity(int axis) const { return range(axis); }

 private:
  void widen(int which, double value) {
    least_[which] = std::min(least_[which], value);
    most_[which] = std::max(most_[which], value);
  }
  // Less the round-off of a formula.
  [[nodiscard]] double range(int which) const {
    if (most_[which] <= least_[which]) return 0;
    return std::max(most_[which] - least_[which] - 1e-12 * std::abs(most_[which]), 0.0);
  }

  std::array<double, 4> least_{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
  std::array<double, 4> most_{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
};

StateRange range_of_case(const Case& setup, const InitialState& initial, const LevelCells& cells) {
  StateRange whole;
  for_each_given_state(
      setup, [&](const GivenState& given) { whole.add(given.state.pressure, given.state.velocity); });
  const int most = setup.mesh.dimensions == 3 ? 17 : 129;
  for (int axis = 0; axis < setup.mesh.dimensions; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!setup.boundaries[axis][side].inflow.varies()) continue;
      Point point{};
      for (const double first : spread_along(cells, (axis + 1) % 3, most)) {
        point[(axis + 1) % 3] = first;
        for (const double second : spread_along(cells, (axis + 2) % 3, most)) {
          point[(axis + 2) % 3] = second;
          whole.add_inflow(setup, initial, axis, side, point);
        }
      }
    }
  }
  return whole;
}

// The line goes through the point.
bool wave_on_line(const Case& setup, const InitialState& initial, const StateRange& whole, int along,
                  const std::vector<double>& places, Point point) {
  constexpr double share = 0.1;
  const double speed = std::max({whole.velocity(0), whole.velocity(1), whole.velocity(2)});
  StateRange stretch;
  const auto varies = [&] {
    return stretch.pressure() > share * whole.pressure() || stretch.velocity(along) > share * speed;
  };
  const auto add_end = [&](int side) {
    if (setup.boundaries[along][side].kind == BoundaryKind::reflective) stretch.add_wall(along);
    stretch.add_inflow(setup, initial, along, side, point);
  };
  for (const double place : places) {
    point[along] = place;
    if (const std::optional<MixedState> state = initial.at(point)) {
      stretch.add(state->pressure, state->velocity);
      if (place == places.front()) add_end(0);
      if (place == places.back()) add_end(1);
      continue;
    }
    stretch.add_wall(along);
    if (varies()) return true;
    stretch = {};
    stretch.add_wall(along);
  }
  return varies();
}

}  // namespace

bool wave_runs_along(const Case& setup, int axis, int side) {
  const InitialState initial(setup);
  const LevelCells cells(setup.mesh, setup.amr.levels);
  const StateRange whole = range_of_case(setup, initial, cells);
  Point point{};
  point[axis] = spread_along(cells, axis, 2).at(side);
  for (int along = 0; along < setup.mesh.dimensions; ++along) {
    if (along == axis) continue;
    const int across = 3 - axis - along;
    const std::vector<double> places = spread_along(cells, along, setup.mesh.dimensions == 3 ? 512 : 8192);
    for (const double place : spread_along(cells, across, 33)) {
      point[across] = place;
      if (wave_on_line(setup, initial, whole, along, places, point)) return true;
    }
  }
  return false;
}

}  // namespace abut

// abut riemann: the exact solution of a two-state 1D case.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "abut/cli/commands.hpp"
#include "abut/closure/equilibrium.hpp"
#include "abut/exact/riemann.hpp"
#include "abut/physics/errors.hpp"
#include "csv_output.hpp"
#include "tube.hpp"

namespace abut {
namespace {

constexpr std::array side_names{"left", "right"};

void print_star_state(const RiemannSolution& solution) {
  const PlanarState& star = solution.wave(0).star;
  fmt::print(stderr, "star pressure: {}\n", star.pressure);
  if (solution.has_vacuum()) {
    fmt::print(stderr, "vacuum: between the speeds {} and {}\n", star.velocity,
               solution.wave(1).star.velocity);
  } else {
    fmt::print(stderr, "star velocity: {}\n", star.velocity);
  }
  for (int side = 0; side < 2; ++side) {
    const RiemannWave& wave = solution.wave(side);
    const char* name = side_names.at(side);
    fmt::print(stderr, "{} star density: {}\n", name, wave.star.density);
    if (wave.shock) {
      fmt::print(stderr, "{} shock speed: {}\n", name, wave.head_speed);
    } else {
      fmt::print(stderr, "{0} rarefaction head speed: {1}\n{0} rarefaction tail speed: {2}\n", name,
                 wave.head_speed, wave.tail_speed);
    }
  }
}

// `abut plot` looks for "without reaction" and "endless tube" in these.
void warn_of_differences(const Case& setup, const Tube& tube, const RiemannSolution& solution, double time) {
  const auto burns = [&](const Filling& side) {
    return setup.materials[side.material].reacts() && side.state.reactant_fraction > 0;
  };
  if (std::ranges::any_of(tube.sides, burns) && setup.time.has_stage("reaction")) {
    warn("this is the solution without reaction: each side keeps its reactant fraction");
  }
  for (int side = 0; side < 2; ++side) {
    const Boundary& boundary = setup.boundaries[0].at(side);
    const double head = tube.interface + solution.wave(side).head_speed * time;
    const bool reached = side == 0 ? head < setup.mesh.lower[0] : head > setup.mesh.upper[0];
    const Filling& beside = tube.sides.at(side);
    const bool quiet = boundary.kind == BoundaryKind::inflow
                           ? filling_of(setup, boundary.inflow) == beside
                           : boundary.kind == BoundaryKind::reflective && beside.state.velocity == 0;
    const bool open =
        boundary.kind == BoundaryKind::transmissive || boundary.kind == BoundaryKind::non_reflecting;
    if (!open && (reached || !quiet)) {
      warn(fmt::format("this is the solution in an endless tube: the {} boundary would send in waves",
                       side_names.at(side)));
    }
  }
}

void print_solution(const Case& setup, const Tube& tube, const RiemannSolution& solution, double time,
                    long long cells) {
  std::vector<std::string> columns{"x", "density", "velocity_x", "pressure", "sound_speed"};
  for (const Material& material : setup.materials) {
    for (const char* field : {"volume_fraction_", "density_", "temperature_", "reactant_fraction_"}) {
      columns.push_back(field + material.name());
    }
  }
  print_csv_header(columns);

  const double spacing = (setup.mesh.upper[0] - setup.mesh.lower[0]) / static_cast<double>(cells);
  for (long long cell = 0; cell < cells; ++cell) {
    const double x = setup.mesh.lower[0] + (static_cast<double>(cell) + 0.5) * spacing;
    const double speed = time > 0 ? (x - tube.interface) / time : std::copysign(HUGE_VAL, x - tube.interface);
    const auto [state, sound_speed, side] = solution.at(speed);
    std::vector<double> row{x, state.density, state.velocity, state.pressure, sound_speed};
    for (int material = 0; material < std::ssize(setup.materials); ++material) {
      if (state.density > 0 && side && tube.sides.at(*side).material == material) {
        const Equilibrium found =
            equilibrium(setup.materials[material], state.density, state.reactant_fraction, state.pressure);
        row.insert(row.end(), {1, state.density, found.temperature, state.reactant_fraction});
      } else {
        row.insert(row.end(), 4, 0.0);
      }
    }
    print_csv_row(row);
  }
  finish_csv();
}

}  // namespace

int riemann_command(Invocation& call) {
  const auto chosen_time = call.number("at", Quantity::time);
  const auto points = call.integer("points");
  if (chosen_time && *chosen_time < 0) throw InputError("-at must not be negative");
  if (points && *points < 1) throw InputError("-points must be at least 1");
  const Case setup = call.load_case();
  const Tube tube = as_tube(setup);
  const auto& [left, right] = tube.sides;
  const RiemannSolution solution(setup.materials[left.material], left.state, setup.materials[right.material],
                                 right.state);
  if (Invocation::is_root()) {
    const double time = chosen_time.value_or(setup.time.end);
    const long long finest = static_cast<long long>(setup.mesh.cells[0]) << setup.amr.levels;
    warn_of_differences(setup, tube, solution, time);
    print_star_state(solution);
    print_solution(setup, tube, solution, time, points.value_or(finest));
  }
  return exit_finished;
}

}  // namespace abut

#include "abut/exact/riemann.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

RiemannSolution::Side::Side(const Material& of, const PlanarState& initial, double outwards)
    : material(&of), state(initial), direction(outwards), hugoniot(of, initial), isentrope(of, initial) {}

double RiemannSolution::Side::star_velocity(double pressure) const {
  if (pressure <= state.pressure) return state.velocity - direction * isentrope.at_pressure(pressure).gain;
  return state.velocity + direction * (pressure - state.pressure) / hugoniot.shock(pressure).mass_flux;
}

double RiemannSolution::Side::sound_speed(const PlanarState& at) const {
  if (at.density == 0) return 0;
  const double modulus = equilibrium(*material, at.density, at.reactant_fraction, at.pressure).bulk_modulus;
  return std::sqrt(std::max(modulus, 0.0) / at.density);
}

RiemannWave RiemannSolution::Side::wave(double pressure) const {
  PlanarState star{0, star_velocity(pressure), pressure, state.reactant_fraction};
  const double sound_ahead = isentrope.start().sound_speed;
  if (pressure <= state.pressure) {
    const Isentrope::Point tail = isentrope.at_pressure(pressure);
    star.density = tail.density;
    return {false, state.velocity + direction * sound_ahead, star.velocity + direction * tail.sound_speed,
            star};
  }
  const Jump jump = hugoniot.shock(pressure);
  star.density = jump.density;
  if (const std::string beyond = range_problem(*material, star.density, star.reactant_fraction, pressure);
      !beyond.empty()) {
    throw InputError(
        fmt::format("a shock to pressure {:g} takes '{}' beyond the range of its equation of state: {}",
                    pressure, material->name(), beyond));
  }
  // Lax's condition: the flow enters a shock above the speed of sound and leaves it below.
  const double slack = 1 - 1e-8;
  if (jump.mass_flux < slack * state.density * sound_ahead ||
      slack * jump.mass_flux > star.density * sound_speed(star)) {
    throw InputError(
        fmt::format("there is no simple wave in '{}': a shock to pressure {:g} would split, as its Hugoniot "
                    "is not convex",
                    material->name(), pressure));
  }
  const double speed = state.velocity + direction * jump.mass_flux / state.density;
  return {true, speed, speed, star};
}

RiemannSolution::RiemannSolution(const Material& left_material, const PlanarState& left,
                                 const Material& right_material, const PlanarState& right)
    : sides_{Side(left_material, left, -1), Side(right_material, right, 1)} {
  // How fast the sides would part at this pressure. It rises with the pressure.
  const auto gap = [&](double p) { return sides_[1].star_velocity(p) - sides_[0].star_velocity(p); };
  const Side& weaker =
      sides_[sides_[0].isentrope.least_pressure() >= sides_[1].isentrope.least_pressure() ? 0 : 1];
  const double least = weaker.isentrope.least_pressure();
  const double highest = std::max(left.pressure, right.pressure);

  double pressure = highest;
  if (gap(highest) != 0) {
    has_vacuum_ = gap(least) > 0;
    if (has_vacuum_) {
      pressure = parting_pressure(weaker);
    } else {
      // Bracketed by factors, since the pressure may be any number of decades from the data.
      const auto above_least = [&](double excess) { return gap(least + excess); };
      const auto excess = find_root_outwards(above_least, highest - least, gap(highest) > 0 ? 0.25 : 2, 600);
      if (!excess) throw InputError("the pressure of this Riemann problem is beyond the range of a double");
      pressure = least + *excess;
    }
  }
  waves_ = {sides_[0].wave(pressure), sides_[1].wave(pressure)};
  if (!has_vacuum_) {
    const double contact = (waves_[0].star.velocity + waves_[1].star.velocity) / 2;
    waves_[0].star.velocity = waves_[1].star.velocity = contact;
  }
}

double RiemannSolution::parting_pressure(const Side& weaker) const {
  const double least = weaker.isentrope.least_pressure();
  if (weaker.isentrope.end() == Isentrope::End::vacuum) return least;
  if (least <= 0) return 0;
  const char* cause = "its isentrope stops being convex";
  if (weaker.isentrope.end() == Isentrope::End::spinodal) cause = "its sound speed vanishes";
  if (weaker.isentrope.end() == Isentrope::End::unstable) cause = "it meets its spinodal";
  throw InputError(
      fmt::format("there is no simple wave in '{}': it would expand below pressure {:g}, where {}",
                  weaker.material->name(), least, cause));
}

RiemannSample RiemannSolution::at(double speed) const {
  if (speed > waves_[0].star.velocity && speed < waves_[1].star.velocity) {
    return {{0, speed, waves_[0].star.pressure, 0}, 0, std::nullopt};
  }
  const int index = speed < waves_[1].star.velocity ? 0 : 1;
  const Side& side = sides_[index];
  const RiemannWave& wave = waves_[index];
  if (side.direction * (speed - wave.head_speed) >= 0) {
    return {side.state, side.isentrope.start().sound_speed, index};
  }
  if (side.direction * (speed - wave.tail_speed) <= 0) return {wave.star, side.sound_speed(wave.star), index};
  const Isentrope::Point fan =
      side.isentrope.at_characteristic(side.direction * (side.state.velocity - speed));
  const double velocity = side.state.velocity - side.direction * fan.gain;
  return {{fan.density, velocity, fan.pressure, side.state.reactant_fraction}, fan.sound_speed, index};
}

}  // namespace abut

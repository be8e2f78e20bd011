#include "abut/closure/release_fan.hpp"

#include <numeric>

#include "abut/closure/equilibrium.hpp"

namespace abut {
namespace {

// A state in the fan, or its derivative by ln v.
struct FanState {
  PerMaterial<double> volumes{};  // of the phases, which add up to 1 before the release
  double velocity = 0;
  double pressure = 0;
  double energy_gain = 0;

  [[nodiscard]] double expansion() const { return std::accumulate(volumes.begin(), volumes.end(), 0.0); }

  [[nodiscard]] FanState moved(const FanState& slope, double distance) const {
    FanState next{volumes, velocity + distance * slope.velocity, pressure + distance * slope.pressure,
                  energy_gain + distance * slope.energy_gain};
    for (int i = 0; i < max_materials; ++i) next.volumes[i] += distance * slope.volumes[i];
    return next;
  }
};

class Fan {
 public:
  Fan(const Closure& closure, const ReleaseProblem& problem) : closure_(closure), problem_(problem) {
    head_ = {{}, problem.dense.velocity, problem.dense.pressure, 0};
    double filled = 0;
    for (const ReleaseProblem::Phase& phase : problem.phases) filled += phase.weight;
    for (int i = 0; i < max_materials; ++i) head_.volumes[i] = problem.phases[i].weight / filled;
  }

  [[nodiscard]] const FanState& head() const { return head_; }

  // By how much the pressure exceeds that of the light side at the same velocity. A shock in the light side
  // has the speed that it would have in an ideal gas with gamma = 1.4.
  [[nodiscard]] double overpressure(const FanState& state) const {
    const ReleaseProblem::Side& light = problem_.light;
    const double push = state.velocity - light.velocity;
    const double steepening = 0.6 * max(push, 0.0);  // (gamma + 1) du / 4
    const double wave_speed = steepening + std::hypot(problem_.light_sound_speed, steepening);
    return state.pressure - max(light.pressure + light.density * wave_speed * push, problem_.least_pressure);
  }

  // dp = -K d ln v with Wood's modulus K, du = c d ln v and de = -p dv. Nothing past a spinodal.
  [[nodiscard]] std::optional<FanState> slope(const FanState& state) const {
    FanState slope;
    for (int i = 0; i < closure_.phases(); ++i) {
      if (head_.volumes[i] == 0) continue;
      const ReleaseProblem::Phase& phase = problem_.phases[i];
      const double density = phase.density * head_.volumes[i] / state.volumes[i];
      const double modulus =
          equilibrium(closure_.material(i), density, phase.reactant, state.pressure, closure_.settings())
              .bulk_modulus;
      if (!(modulus > 0)) return std::nullopt;
      slope.volumes[i] = state.volumes[i] / modulus;
    }
    const double modulus = state.expansion() / slope.expansion();
    const double volume = state.expansion() / problem_.dense.density;
    for (double& growth : slope.volumes) growth *= modulus;
    slope.velocity = std::sqrt(modulus * volume);
    slope.pressure = -modulus;
    slope.energy_gain = -state.pressure * volume;
    return slope;
  }

  // Follows the fan by the midpoint rule to its tail, or with `to_sonic_point` to u = c if that comes first.
  // A fan that meets a spinodal ends there; the cells that get that matter count it as sound_speed_floor.
  [[nodiscard]] FanState follow(FanState state, bool to_sonic_point) const {
    constexpr int most_steps = 400;
    std::optional<FanState> here = slope(state);
    for (int n = 0; n < most_steps && here; ++n) {
      const double subsonic = here->velocity - state.velocity;
      if (to_sonic_point && subsonic <= 0) break;
      const auto [distance, middle] = step_from(state, *here);
      if (!middle) break;
      const FanState next = state.moved(*middle, distance);
      here = slope(next);

      const auto share_to_zero = [](double from, double to) { return to <= 0 ? from / (from - to) : 1; };
      double share = share_to_zero(overpressure(state), overpressure(next));
      if (to_sonic_point && here) share = min(share, share_to_zero(subsonic, here->velocity - next.velocity));
      state = state.moved(*middle, share * distance);
      if (share < 1) break;
    }
    return state;
  }

 private:
  // A distance in ln v over which the midpoint rule errs by about 1e-3, and the slope half-way.
  [[nodiscard]] std::pair<double, std::optional<FanState>> step_from(const FanState& state,
                                                                     const FanState& start) const {
    constexpr double longest = 0.04;
    constexpr double largest_change = 0.1;  // of the modulus, or of a phase's volume
    double distance = longest;
    for (int i = 0; i < closure_.phases(); ++i) {
      if (start.volumes[i] > 0)
        distance = min(distance, largest_change * state.volumes[i] / start.volumes[i]);
    }
    // Near a covolume the modulus falls many times over in a step of 1%.
    for (int halvings = 0;; ++halvings, distance /= 2) {
      const std::optional<FanState> middle = slope(state.moved(start, distance / 2));
      if (halvings == 12 || (middle && std::abs(middle->pressure / start.pressure - 1) < largest_change))
        return {distance, middle};
    }
  }

  const Closure& closure_;
  const ReleaseProblem& problem_;
  FanState head_;
};

// The heat, in J/kg, that the next cell would make by averaging the part of the fan which lies beyond the
// face. That part has the mean velocity u + (p - p_tail) / (rho u), and should end with the tail's energy.
double heat_of_averaging(const FanState& face, const FanState& tail, double density) {
  const double mass_flux = density / face.expansion() * face.velocity;
  const double mean = face.velocity + (face.pressure - tail.pressure) / mass_flux;
  const auto energy_flux = [&](const FanState& state, double velocity) {
    return state.energy_gain + 0.5 * velocity * velocity + state.pressure * velocity / mass_flux;
  };
  return max(energy_flux(face, face.velocity) - energy_flux(tail, mean), 0.0);
}

}  // namespace

std::optional<Outflow> release_outflow(const Closure& closure, const ReleaseProblem& problem) {
  const Fan fan(closure, problem);
  if (!(fan.overpressure(fan.head()) > 0) || !fan.slope(fan.head())) return std::nullopt;
  const FanState face = fan.follow(fan.head(), true);
  if (face.velocity <= 0) return std::nullopt;
  const FanState tail = fan.overpressure(face) > 0 ? fan.follow(face, false) : face;
  return Outflow{face.expansion(), face.velocity, face.pressure,
                 face.energy_gain - heat_of_averaging(face, tail, problem.dense.density)};
}

}  // namespace abut

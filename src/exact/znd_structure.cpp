// The state in a steady wave depends on the reactant fraction alone, so the structure is a quadrature. Its
// variable is s = -log(lambda), in which the sonic end is smooth whatever the order of the reaction.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/detonation.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

constexpr double distance_tolerance = 1e-9;
constexpr double interpolation_tolerance = 1e-6;
constexpr double last_reactant = 1e-12;  // the state there is within about its square root of the CJ state
constexpr double least_burn_step = 1e-11;
constexpr double greatest_step = 0.25;

// How far the middle point lies from the straight line between the others.
double interpolation_error(const ZndPoint& a, const ZndPoint& middle, const ZndPoint& b) {
  if (!(b.distance > a.distance)) return 0;
  const double t = (middle.distance - a.distance) / (b.distance - a.distance);
  const auto off = [&](double PlanarState::*field) {
    return std::abs(std::lerp(a.state.*field, b.state.*field, t) - middle.state.*field);
  };
  return std::max({off(&PlanarState::reactant_fraction), off(&PlanarState::density) / middle.state.density,
                   off(&PlanarState::pressure) / std::abs(middle.state.pressure)});
}

class Structure {
 public:
  Structure(const Material& material, const Detonation& wave, double roughness)
      : material_(material), wave_(wave), roughness_(roughness), points_{{0, wave.von_neumann()}} {}

  // Goes on to this reactant fraction, with no threshold on the way.
  void burn_to(double reactant_fraction) {
    double s = -std::log(points_.back().state.reactant_fraction);
    const double end = -std::log(reactant_fraction);
    const double regime = 1 - (points_.back().state.reactant_fraction + reactant_fraction) / 2;
    const auto slopes = [&](double at, Pair y) { return slope(std::exp(-at), regime, y[1]); };
    while (s < end) {
      const bool lands = step_ >= end - s;
      const double h = lands ? end - s : step_;
      const CheckedStep step = checked_step(slopes, s, {points_.back().distance, exposure_}, h);
      const ZndPoint middle{step.middle[0], wave_.partly_burnt(std::exp(-s - h / 2))};
      const ZndPoint next{step.end[0], wave_.partly_burnt(lands ? reactant_fraction : std::exp(-s - h))};
      const double error =
          std::max(step.error[0] / (distance_tolerance * next.distance),
                   interpolation_error(points_.back(), middle, next) / interpolation_tolerance) /
          roughness_;
      // A power of the burnt fraction is singular at the shock, and no step there meets the tolerance.
      if (!(error <= 1) && h > least_burn_step) {
        step_ = h / 2;
        continue;
      }
      if (!std::isfinite(next.distance)) throw stalled();
      points_.push_back(next);
      exposure_ = step.end[1];
      s = lands ? end : s + h;
      if (error < 0.6) step_ = std::min(1.25 * step_, greatest_step);
    }
  }

  [[nodiscard]] const std::vector<ZndPoint>& points() const { return points_; }

 private:
  // Of the distance, and of the exposure that desensitises, with s. Not a number where nothing burns.
  [[nodiscard]] Pair slope(double reactant_fraction, double regime, double exposure) const {
    const PlanarState state = wave_.partly_burnt(reactant_fraction);
    const Desensitisation* law = material_.desensitisation();
    const double rate = material_.rate(RateInput<double>{
        .reactant = reactant_fraction,
        .regime = regime,
        .compression = material_.compression(state.density),
        .pressure = state.pressure,
        .temperature = equilibrium(material_, state.density, reactant_fraction, state.pressure).temperature,
        .desensitisation = law != nullptr ? law->after(0.0, exposure) : 0.0});
    const double time = rate > 0 ? reactant_fraction / rate : std::numeric_limits<double>::quiet_NaN();
    return {time * wave_.speed() * wave_.ahead().density / state.density,
            law != nullptr ? time * law->coefficient * std::max(state.pressure, 0.0) : 0.0};
  }

  [[nodiscard]] InputError stalled() const {
    const PlanarState& state = points_.back().state;
    return InputError{fmt::format(
        "'{}' has no steady wave: behind a shock at D_CJ = {:.8g}, its rate law gives no burning at reactant "
        "fraction {:.6g}, density {:.6g} and pressure {:.6g}",
        material_.name(), wave_.speed(), state.reactant_fraction, state.density, state.pressure)};
  }

  const Material& material_;
  const Detonation& wave_;
  double roughness_;
  std::vector<ZndPoint> points_;
  double exposure_ = 0;
  double step_ = 1e-4;
};

}  // namespace

std::vector<ZndPoint> Detonation::structure(double roughness) const {
  if (!material_->reacts()) {
    throw InputError(fmt::format("'{}' is inert: it has no rate law", material_->name()));
  }
  Structure structure(*material_, *this, roughness);
  for (const double burnt : material_->thresholds()) {
    const double left = std::max(1 - burnt, last_reactant * ahead_.reactant_fraction);
    if (left < ahead_.reactant_fraction) structure.burn_to(left);
  }
  std::vector<ZndPoint> points = structure.points();
  points.back().state = chapman_jouguet();
  return points;
}

}  // namespace abut

#include "abut/exact/isentrope.hpp"

#include <algorithm>
#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/numerics.hpp"

namespace abut {
namespace {

constexpr double tolerance = 1e-12;
constexpr double least_step = 1e-9;  // in log(density)
// Past either of these, what is left of an expansion is taken as a power law.
constexpr double least_density_ratio = 1e-20;
constexpr double least_constituent_ratio = 1e-5;  // products over reactant, inside the closure's domain
// And nearer than this to a vacuum pressure that is not zero, where the rest would drown in round-off.
constexpr double least_pressure_ratio = 1e-8;

// The pressure at or below which a constituent that is present is invalid; -inf if there is none.
double pressure_limit(const Material& material, double reactant_fraction) {
  const double reactant = material.reactant().constants().least_pressure;
  const double products = material.products().constants().least_pressure;
  if (reactant_fraction >= 1) return reactant;
  return reactant_fraction <= 0 ? products : std::max(reactant, products);
}

}  // namespace

Isentrope::Isentrope(const Material& material, const PlanarState& start)
    : material_(&material), reactant_fraction_(start.reactant_fraction) {
  const double modulus =
      equilibrium(material, start.density, reactant_fraction_, start.pressure).bulk_modulus;
  nodes_.push_back({start.density, start.pressure, std::sqrt(modulus / start.density), 0});

  const double limit = pressure_limit(material, reactant_fraction_);
  const double vacuum_pressure = std::isfinite(limit) ? limit : 0;
  tabulate(vacuum_pressure);
  least_pressure_ = nodes_.back().pressure;
  if (tail_exponent_ > 0 || least_pressure_ <= limit) {
    end_ = End::vacuum;
    least_pressure_ = vacuum_pressure;
  }
}

void Isentrope::tabulate(double vacuum_pressure) {
  const auto exponent = [&](const Point& at) {
    return at.density * at.sound_speed * at.sound_speed / (at.pressure - vacuum_pressure);
  };
  const auto is_dilute = [&](const Point& at) {
    if (at.density < least_density_ratio * start().density) return true;
    if (vacuum_pressure < 0 && at.pressure < (1 - least_pressure_ratio) * vacuum_pressure) return true;
    if (reactant_fraction_ <= 0 || reactant_fraction_ >= 1) return false;
    const Equilibrium state = equilibrium(*material_, at.density, reactant_fraction_, at.pressure);
    const auto [light, heavy] = std::minmax(state.reactant_density, state.product_density);
    return light < least_constituent_ratio * heavy;
  };

  for (double h = 1e-2; h > least_step;) {
    const Point from = nodes_.back();
    const Step step = advance(from, -h);
    if (!(step.error <= tolerance)) {
      h /= 2;
      continue;
    }
    if (!range_problem(*material_, step.point.density, reactant_fraction_, step.point.pressure).empty()) {
      end_ = End::unstable;
      h /= 2;
      continue;
    }
    if (step.point.characteristic() < from.characteristic()) {
      end_ = End::inflection;
      return;
    }
    nodes_.push_back(step.point);
    const double gamma = exponent(step.point);
    const bool dilute = is_dilute(step.point);
    // Ideal and stiffened gases follow a power law from the start.
    if (gamma > 1 && (dilute || std::abs(gamma - exponent(from)) < tolerance * gamma)) {
      tail_exponent_ = gamma;
      return;
    }
    if (dilute) return;
    if (step.error < tolerance / 8) h *= 1.5;
  }
}

Isentrope::Step Isentrope::advance(const Point& from, double log_ratio) const {
  // Of pressure and gain, with log(density). Past a spinodal the root is not a number.
  const auto slope = [&](double t, Pair y) {
    if (std::isnan(y[0] + y[1])) return Pair{y[0] + y[1], y[0] + y[1]};
    const double density = from.density * std::exp(t);
    const double modulus = equilibrium(*material_, density, reactant_fraction_, y[0]).bulk_modulus;
    return Pair{modulus, -std::sqrt(modulus / density)};
  };
  const CheckedStep step = checked_step(slope, 0, {from.pressure, from.gain}, log_ratio);
  const Point to{from.density * std::exp(log_ratio), step.end[0], -slope(log_ratio, step.end)[1],
                 step.end[1]};
  const double pressure_scale = std::abs(from.pressure) + from.density * from.sound_speed * from.sound_speed;
  return {to, step.error[0] / pressure_scale + step.error[1] / (to.sound_speed + to.gain)};
}

// `excess` rises along the table, and is zero at the point that is wanted.
template <class Excess>
Isentrope::Point Isentrope::locate(const Excess& excess) const {
  const auto after =
      std::partition_point(nodes_.begin(), nodes_.end(), [&](const Point& at) { return excess(at) < 0; });
  if (after == nodes_.begin()) return nodes_.front();
  if (after == nodes_.end()) return nodes_.back();
  const Point& from = *(after - 1);
  const auto at = [&](double ratio) { return advance(from, std::log(ratio)).point; };
  return at(find_root([&](double ratio) { return excess(at(ratio)); }, 1, after->density / from.density));
}

Isentrope::Point Isentrope::on_tail(double sound_ratio) const {
  const Point& from = nodes_.back();
  const double power = 2 / (tail_exponent_ - 1);
  return {from.density * std::pow(sound_ratio, power),
          least_pressure_ + (from.pressure - least_pressure_) * std::pow(sound_ratio, power + 2),
          from.sound_speed * sound_ratio, from.gain + power * from.sound_speed * (1 - sound_ratio)};
}

Isentrope::Point Isentrope::at_pressure(double pressure) const {
  pressure = std::clamp(pressure, least_pressure_, std::max(least_pressure_, start().pressure));
  const Point& last = nodes_.back();
  Point result;
  if (tail_exponent_ > 0 && pressure < last.pressure) {
    const double ratio = (pressure - least_pressure_) / (last.pressure - least_pressure_);
    result = on_tail(std::pow(ratio, (tail_exponent_ - 1) / (2 * tail_exponent_)));
  } else {
    result = locate([&](const Point& at) { return pressure - at.pressure; });
  }
  result.pressure = pressure;
  return result;
}

Isentrope::Point Isentrope::at_characteristic(double characteristic) const {
  const Point& last = nodes_.back();
  if (tail_exponent_ > 0 && characteristic > last.characteristic()) {
    const double escape = on_tail(0).gain;
    return on_tail(std::max(0.0, (escape - characteristic) / (escape - last.characteristic())));
  }
  return locate([&](const Point& at) { return at.characteristic() - characteristic; });
}

}  // namespace abut

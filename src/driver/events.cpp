#include "events.hpp"

#include <algorithm>

namespace abut {

void Ignition::observe(double time, double least_reactant) {
  constexpr double threshold = 0.9;  // the paper's definition
  if (time <= last_time_) return;
  if (found_ == not_yet && least_reactant < threshold) {
    const double share = (last_reactant_ - threshold) / (last_reactant_ - least_reactant);
    found_ = last_time_ == not_yet ? time : last_time_ + share * (time - last_time_);
  }
  last_time_ = time;
  last_reactant_ = least_reactant;
}

std::optional<double> Ignition::time() const {
  return found_ == not_yet ? std::nullopt : std::optional(found_);
}

void Ignition::restore(const std::vector<double>& values) {
  found_ = values.at(0);
  last_time_ = values.at(1);
  last_reactant_ = values.at(2);
}

void Arrival::observe(double time, double pressure, double bulk_modulus) {
  if (has_seen(time)) return;
  if (last_time_ == not_yet) {
    least_rise_ = least_rise_by_modulus * bulk_modulus;
  } else if (!passed_) {
    const double change = pressure - last_pressure_;
    const double slope = change / (time - last_time_);
    if (slope > least_slope_by_steepest * steepest_) {
      rise_ += change;
      moment_ += change * 0.5 * (time + last_time_);
      steepest_ = std::max(steepest_, slope);
    } else if (rise_ > least_rise_) {
      passed_ = true;
    } else {
      rise_ = moment_ = steepest_ = 0;
    }
  }
  last_time_ = time;
  last_pressure_ = pressure;
}

std::optional<double> Arrival::time() const {
  return rise_ > least_rise_ ? std::optional(moment_ / rise_) : std::nullopt;
}

std::vector<double> Arrival::save() const {
  return {last_time_, last_pressure_, least_rise_, rise_, moment_, steepest_, passed_ ? 1.0 : 0.0};
}

void Arrival::restore(const std::vector<double>& values) {
  last_time_ = values.at(0);
  last_pressure_ = values.at(1);
  least_rise_ = values.at(2);
  rise_ = values.at(3);
  moment_ = values.at(4);
  steepest_ = values.at(5);
  passed_ = values.at(6) != 0;
}

}  // namespace abut

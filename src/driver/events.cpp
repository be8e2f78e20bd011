#include "events.hpp"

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
    front_.start(true, pressure, bulk_modulus);
  } else {
    front_.follow(true, pressure, time - last_time_, 0.5 * (time + last_time_));
  }
  last_time_ = time;
}

std::optional<double> Arrival::time() const {
  return std::isnan(front_.time()) ? std::nullopt : std::optional(front_.time());
}

std::vector<double> Arrival::save() const {
  return {last_time_,    front_.last_pressure, front_.least_rise, front_.rise,
          front_.moment, front_.steepest,      front_.stage};
}

void Arrival::restore(const std::vector<double>& values) {
  last_time_ = values.at(0);
  front_ = {values.at(1), values.at(2), values.at(3), values.at(4), values.at(5), values.at(6)};
}

}  // namespace abut

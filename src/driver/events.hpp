// Moments that the summary reports, found from the history and the probes as the run goes. Each moment
// counts once, though a restart shows it again.
#pragma once

#include <optional>
#include <vector>

#include "first_front.hpp"

namespace abut {

// A time that has not come. Checkpoints store this number, and no run has a negative time.
inline constexpr double not_yet = -1;

// When a material's least reactant fraction first falls below 0.9, interpolated between coarse steps.
class Ignition {
 public:
  void observe(double time, double least_reactant);
  [[nodiscard]] std::optional<double> time() const;

  // What a checkpoint must hold.
  [[nodiscard]] std::vector<double> save() const { return {found_, last_time_, last_reactant_}; }
  void restore(const std::vector<double>& values);

 private:
  double found_ = not_yet;
  double last_time_ = not_yet;
  double last_reactant_ = 1;
};

// When the first front passes a probe.
class Arrival {
 public:
  void observe(double time, double pressure, double bulk_modulus);
  [[nodiscard]] bool has_seen(double time) const { return time <= last_time_; }
  [[nodiscard]] std::optional<double> time() const;

  static constexpr std::size_t saved_size = 7;
  [[nodiscard]] std::vector<double> save() const;
  void restore(const std::vector<double>& values);

 private:
  double last_time_ = not_yet;
  FirstFront<double> front_;
};

}  // namespace abut

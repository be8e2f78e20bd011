// Chooses each coarse step, and recovers from those that go wrong: after first-order fluxes, which the
// stepper tries itself, comes a shorter step, and after that an error that says where.
#pragma once

#include <functional>

#include "collapse.hpp"
#include "inflow_step.hpp"
#include "output_fields.hpp"
#include "stepper.hpp"

namespace abut {

class TimeLoop {
 public:
  // Collective. Takes up from `resumed` if that is not null. Throws InputError if a cell has no valid state.
  TimeLoop(const Case& setup, const Model& model, Mesh& mesh, const OutputFields& fields,
           RankStatistics& statistics, Probes& probes, const RunState* resumed);

  [[nodiscard]] std::int64_t step() const { return step_; }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double last_dt() const { return last_dt_; }
  [[nodiscard]] const GlobalDiagnostics& diagnostics() const { return diagnostics_; }
  // What the user should be told of the last step, or of those before a restart, if anything.
  [[nodiscard]] const std::string& warning() const { return warning_; }

  // Collective. Takes one step, which ends at `limit` or before. `wants_stop` is asked as it ends.
  // If it throws RunError, the mesh holds the state before the step.
  void advance(double limit, const std::function<bool()>& wants_stop, bool rows_failed);

  void save(RunState& state) const;

 private:
  [[nodiscard]] double stable_step();
  void watch_for_collapse(double dt, std::optional<Point> invalid_cell);
  [[nodiscard]] Point fastest_cell();
  [[nodiscard]] std::string describe(Point where) const;
  [[noreturn]] void fail(const std::string& cause, Point where) const;
  [[noreturn]] void fail(const std::string& cause) const;

  const Case& setup_;
  const Model& model_;
  Mesh& mesh_;
  const OutputFields& fields_;
  RankStatistics& statistics_;
  Probes& probes_;
  Stepper stepper_;
  CollapseWatch collapse_watch_;
  InflowStep inflow_step_;
  std::string warning_;
  std::vector<double>
      collapse_;  // the last that was warned of: the longest step, the short one, and its number
  GlobalDiagnostics diagnostics_;
  bool regridded_ = false;  // for the coming step; diagnostics_ keeps the speeds from before
  std::int64_t step_ = 0;
  double time_ = 0;
  double last_dt_ = 0;
  double longest_step_ = 0;  // that the CFL condition has allowed
};

}  // namespace abut

// Chooses each coarse step, takes it, and undoes those that fail. After first-order fluxes, which StepChecks
// tries itself, comes a shorter step, and after that an error that says where.
#pragma once

#include <functional>

#include "collapse.hpp"
#include "inflow_step.hpp"
#include "output_fields.hpp"
#include "subcycling.hpp"

namespace abut {

class TimeLoop {
 public:
  // Collective. Takes up from `resumed` if that is not null. Throws InputError if a cell has no valid state.
  TimeLoop(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
           const OutputFields& fields, Observer& observer, RankStatistics& statistics,
           const RunState* resumed);

  [[nodiscard]] std::int64_t step() const { return step_; }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double last_dt() const { return last_dt_; }
  [[nodiscard]] const GlobalDiagnostics& diagnostics() const { return diagnostics_; }
  // What the user should be told of the last step, or of those before a restart, if anything.
  [[nodiscard]] const std::string& warning() const { return warning_; }

  // Collective. Takes one step, which ends at `limit` or before. `own_news` is asked as it ends.
  // If it throws RunError, the mesh holds the state before the step.
  void advance(double limit, const std::function<RankNews()>& own_news);

  void save(RunState& state) const;

 private:
  // One try at the coming step.
  struct Attempt {
    double dt = 0;  // before it is cut to end at a limit
    Checking checking{};
    int halvings = 0;
    std::optional<Point> bad_cell{};  // that last had the step halved
  };

  struct Collapse {
    double longest_step = 0;
    double short_step = 0;
    double step_number = 0;
  };

  [[nodiscard]] double choose_step();
  void adapt_mesh(double dt);
  // Throws a StepFailure, or else moves the time on.
  void take(const Attempt& attempt, double limit, const std::function<RankNews()>& own_news);
  // What to try after that has failed and been undone. Throws RunError if nothing is left.
  [[nodiscard]] Attempt next_attempt(Attempt attempt, const StepFailure& failure, double limit);
  [[nodiscard]] Checking first_checking() const;
  // The attempt's step, unless the limit comes first.
  [[nodiscard]] double length_of(const Attempt& attempt, double limit) const;
  void watch_for_collapse(double dt, std::optional<Point> invalid_cell);
  [[nodiscard]] Point fastest_cell();
  [[nodiscard]] std::string describe(Point where) const;
  [[noreturn]] void fail(const std::string& cause, Point where) const;
  [[noreturn]] void fail(const std::string& cause) const;

  const Case& setup_;
  const Model& model_;
  const OperatorSplitting& splitting_;
  Mesh& mesh_;
  const OutputFields& fields_;
  RankStatistics& statistics_;
  StepChecks checks_;
  Subcycling subcycling_;
  CollapseWatch collapse_watch_;
  InflowStep inflow_step_;
  std::string warning_;
  std::optional<Collapse> collapse_;  // the last that was warned of
  GlobalDiagnostics diagnostics_;
  bool regridded_ = false;  // for the coming step; diagnostics_ keeps the speeds from before
  std::int64_t step_ = 0;
  double time_ = 0;
  double last_dt_ = 0;
  double longest_step_ = 0;  // that the CFL condition has allowed
};

}  // namespace abut

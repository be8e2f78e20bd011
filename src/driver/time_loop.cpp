#include "time_loop.hpp"

#include <fmt/format.h>

#include "abut/input/geometry.hpp"
#include "abut/mesh/gather.hpp"
#include "abut/physics/errors.hpp"
#include "describe_range.hpp"

namespace abut {
namespace {

// A step this much shorter than the run's longest means a state that is running away, and a run that would
// not end.
constexpr double least_step_ratio = 1e-6;

// A key that is only in the checkpoint of a step that failed after its regrid.
constexpr const char* speeds_before_regrid = "speeds before regrid";
// A key that is only in the checkpoint of a run whose step has collapsed.
constexpr const char* last_collapse = "last collapse";

}  // namespace

TimeLoop::TimeLoop(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
                   const OutputFields& fields, Observer& observer, RankStatistics& statistics,
                   const RunState* resumed)
    : setup_(setup),
      model_(model),
      splitting_(splitting),
      mesh_(mesh),
      fields_(fields),
      statistics_(statistics),
      checks_(setup, model, mesh, statistics),
      subcycling_(setup, model, splitting, mesh, checks_, observer, statistics),
      collapse_watch_(setup, model, mesh.painter()),
      inflow_step_(setup, model, mesh, statistics.counters) {
  if (resumed != nullptr) {
    step_ = resumed->step;
    time_ = resumed->time;
    last_dt_ = resumed->values.at("last dt").at(0);
    longest_step_ = resumed->values.at("longest step").at(0);
  }
  if (resumed != nullptr && resumed->values.contains(last_collapse)) {
    const std::vector<double>& stored = resumed->values.at(last_collapse);
    collapse_ = Collapse{stored.at(0), stored.at(1), stored.at(2)};
    warning_ = fmt::format("before this restart, the step had collapsed from {:.3g} to {:.3g} by step {:.0f}",
                           stored[0], stored[1], stored[2]);
  }
  if (resumed == nullptr) {
    for (int level = 0; level < mesh.levels(); ++level) mesh.prepare_inflows(level, 0, 0);
  }
  diagnostics_ = MeshDiagnostics(model, mesh, statistics).measure({});
  if (diagnostics_.news.bad_cell != nowhere)
    throw InputError(
        "regions: the initial state is not valid, or its pressure is lost in round-off beside its energy, " +
        describe(diagnostics_.news.bad_cell));
  if (diagnostics_.extremes.pressure == Extremes::none) throw InputError("regions: every cell is solid");
  if (resumed != nullptr && resumed->values.contains(speeds_before_regrid)) {
    const std::vector<double>& speeds = resumed->values.at(speeds_before_regrid);
    for (int axis = 0; axis < mesh.grid().dimensions(); ++axis)
      diagnostics_.extremes.speed[axis] = speeds.at(axis);
    regridded_ = true;
  }
}

void TimeLoop::save(RunState& state) const {
  state.step = step_;
  state.time = time_;
  state.values["last dt"] = {last_dt_};
  state.values["longest step"] = {longest_step_};
  if (collapse_)
    state.values[last_collapse] = {collapse_->longest_step, collapse_->short_step, collapse_->step_number};
  if (regridded_)
    state.values[speeds_before_regrid] = {diagnostics_.extremes.speed.begin(),
                                          diagnostics_.extremes.speed.end()};
}

void TimeLoop::advance(double limit, const std::function<RankNews()>& own_news) {
  const auto timer = statistics_.time(Timer::stepping);
  Attempt attempt{choose_step(), first_checking()};
  adapt_mesh(attempt.dt);
  for (;;) {
    const Counters counted = statistics_.counters;
    mesh_.store().mark();
    try {
      take(attempt, limit, own_news);
      watch_for_collapse(attempt.dt, attempt.bad_cell);
      return;
    } catch (const StepFailure& failure) {
      mesh_.store().undo();
      statistics_.counters = counted;
      attempt = next_attempt(attempt, failure, limit);
    } catch (const RunError&) {
      mesh_.store().undo();  // so that what is salvaged is a whole state
      throw;
    }
  }
}

double TimeLoop::choose_step() {
  const double dt = inflow_step_.shorten(time_, splitting_.longest_step(diagnostics_.extremes, mesh_.grid()));
  longest_step_ = std::max(longest_step_, std::min(dt, setup_.time.end));
  if (dt < least_step_ratio * longest_step_)
    fail(fmt::format("the step has collapsed from {:.3g} to {:.3g}", longest_step_, dt), fastest_cell());
  return setup_.time.max_dt > 0 ? std::min(dt, setup_.time.max_dt) : dt;
}

// A regrid that makes a bad cell redoes itself: see AdaptiveMesh::regrid().
void TimeLoop::adapt_mesh(double dt) {
  const auto timer = statistics_.time(Timer::regrid);
  if (mesh_.regrids_before(step_) && !regridded_) {
    try {
      mesh_.regrid(time_, dt, statistics_.counters);
    } catch (const InputError& error) {
      fail(error.what());
    }
    regridded_ = true;
  }
  mesh_.balance_before(step_);
}

void TimeLoop::take(const Attempt& attempt, double limit, const std::function<RankNews()>& own_news) {
  const double dt = length_of(attempt, limit);
  checks_.begin(attempt.checking);
  const double updates = subcycling_.step({step_, time_, dt});
  diagnostics_ = checks_.accept_step(own_news());

  statistics_.cell_updates += updates;
  time_ = dt == limit - time_ ? limit : time_ + dt;
  last_dt_ = dt;
  ++step_;
  regridded_ = false;
}

TimeLoop::Attempt TimeLoop::next_attempt(Attempt attempt, const StepFailure& failure, double limit) {
  int rank = 0;
  MPI_Comm_rank(mesh_.comm(), &rank);
  const int once = rank == 0 ? 1 : 0;  // the counts are summed over the ranks
  switch (failure.cause) {
    case StepFailure::Cause::hopeless:
      fail(failure.message);
    case StepFailure::Cause::unchecked_trouble:
      statistics_.counters[Count::steps_rechecked] += once;
      attempt.checking = Checking::every_pass;
      return attempt;
    case StepFailure::Cause::bad_cell:
      if (attempt.halvings++ >= setup_.time.max_retries) {
        fail(fmt::format("a cell has no valid state, which neither first-order fluxes nor {} halvings of the "
                         "step could mend",
                         setup_.time.max_retries),
             failure.where);
      }
      attempt.bad_cell = failure.where;
      attempt.dt = 0.5 * length_of(attempt, limit);
      break;
    case StepFailure::Cause::fast_waves:
      attempt.dt = length_of(attempt, limit) * std::max(setup_.time.cfl / failure.courant, 0.25);
      if (attempt.dt < least_step_ratio * std::min(longest_step_, limit - time_))
        fail("the waves outrun every step, however short", fastest_cell());
      break;
  }
  statistics_.counters[Count::steps_redone] += once;
  attempt.checking = first_checking();
  return attempt;
}

Checking TimeLoop::first_checking() const {
  return mesh_.levels() > 1 && !checked_build ? Checking::deferred : Checking::every_pass;
}

// The slack keeps round-off from leaving a sliver before the limit.
double TimeLoop::length_of(const Attempt& attempt, double limit) const {
  return attempt.dt * (1 + 1e-9) >= limit - time_ ? limit - time_ : attempt.dt;
}

void TimeLoop::watch_for_collapse(double dt, std::optional<Point> invalid_cell) {
  warning_.clear();
  if (!collapse_watch_.alarms(dt, std::min(longest_step_, inflow_step_.of_varying()))) return;
  collapse_ = Collapse{longest_step_, dt, static_cast<double>(step_)};
  warning_ = fmt::format("the step has collapsed from {:.3g} to {:.3g} by step {}, time {:.6g}; {} is {}",
                         longest_step_, dt, step_, time_,
                         invalid_cell ? "the cell that has no valid state after a longer one"
                                      : "the cell with the fastest waves",
                         describe(invalid_cell ? *invalid_cell : fastest_cell()));
}

// The cell whose waves cross the most cells in a given time. Of several, the lowest.
Point TimeLoop::fastest_cell() {
  struct Candidate {
    double slowness = 0;  // the negated speed, so that the least candidate wins
    Point where = nowhere;

    bool operator<(const Candidate& other) const {
      return std::tie(slowness, where) < std::tie(other.slowness, other.where);
    }
  };
  Candidate fastest;
  std::vector<CellIndex> bad_cells;
  Counters uncounted;
  for (int level = 0; level < mesh_.levels(); ++level) {
    for (const Patch& patch : mesh_.patches(level)) {
      for_each_index({}, patch.size, [&](const CellIndex& cell) {
        const auto speeds =
            diagnose(model_, mesh_.present(patch).window(cell, one_cell), bad_cells, uncounted)
                .extremes.speed;
        double speed = 0;
        for (int axis = 0; axis < mesh_.grid().dimensions(); ++axis)
          speed = std::max(speed, speeds[axis] / mesh_.grid().spacing(0, axis));
        fastest = std::min(fastest, {-speed, mesh_.grid().centre(level, patch.origin + cell)});
      });
    }
  }
  const std::vector<Candidate> all = gather_everywhere(mesh_.comm(), std::vector{fastest}, mesh_.traffic());
  return std::min_element(all.begin(), all.end())->where;
}

std::string TimeLoop::describe(Point where) const {
  std::string text = "at position " + describe_point(where, mesh_.grid().dimensions());
  const std::vector<double> values = fields_.sample(mesh_, where);
  for (std::size_t f = 0; f < values.size(); ++f)
    text += fmt::format("{} {} {:.6g}", f == 0 ? ", where the state is" : ",", fields_.names()[f], values[f]);
  return text + describe_range(setup_, fields_.names(), values);
}

void TimeLoop::fail(const std::string& cause, Point where) const {
  fail(cause + "; " + describe(where));
}

void TimeLoop::fail(const std::string& cause) const {
  throw RunError(fmt::format("step {} failed at time {:.9g}: {}", step_ + 1, time_, cause));
}

}  // namespace abut

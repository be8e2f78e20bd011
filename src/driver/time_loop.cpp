#include "time_loop.hpp"

#include <fmt/format.h>

#include "abut/input/geometry.hpp"
#include "abut/physics/errors.hpp"
#include "describe_range.hpp"

namespace abut {
namespace {

// A step this much shorter than the run's longest means a state that is running away, and a run that would
// not end.
constexpr double collapse = 1e-6;

// Only in the checkpoint of a step that failed after its regrid.
constexpr const char* speeds_before_regrid = "speeds before regrid";
// Only in that of a run whose step has collapsed.
constexpr const char* last_collapse = "last collapse";

}  // namespace

TimeLoop::TimeLoop(const Case& setup, const Model& model, Mesh& mesh, const OutputFields& fields,
                   RankStatistics& statistics, Probes& probes, const RunState* resumed)
    : setup_(setup),
      model_(model),
      mesh_(mesh),
      fields_(fields),
      statistics_(statistics),
      probes_(probes),
      stepper_(setup, model, mesh, statistics, probes),
      collapse_watch_(setup, model, mesh.painter()),
      inflow_step_(setup, model, mesh, statistics.counters) {
  if (resumed != nullptr) {
    step_ = resumed->step;
    time_ = resumed->time;
    last_dt_ = resumed->values.at("last dt").at(0);
    longest_step_ = resumed->values.at("longest step").at(0);
  }
  if (resumed != nullptr && resumed->values.contains(last_collapse)) {
    collapse_ = resumed->values.at(last_collapse);
    warning_ = fmt::format("before this restart, the step had collapsed from {:.3g} to {:.3g} by step {:.0f}",
                           collapse_.at(0), collapse_.at(1), collapse_.at(2));
  }
  for (int level = 0; level < mesh.levels() && resumed == nullptr; ++level) mesh.prepare_inflows(level, 0, 0);
  diagnostics_ = stepper_.diagnostics(false, false);
  if (!diagnostics_.valid())
    throw InputError(
        "regions: the initial state is not valid, or its pressure is lost in round-off beside its energy, " +
        describe(diagnostics_.bad_cell));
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
  if (!collapse_.empty()) state.values[last_collapse] = collapse_;
  if (regridded_)
    state.values[speeds_before_regrid] = {diagnostics_.extremes.speed.begin(),
                                          diagnostics_.extremes.speed.end()};
}

// Each level halves both the cell and the step, so all have the same Courant number.
double TimeLoop::stable_step() {
  double dt = HUGE_VAL;
  for (int axis = 0; axis < mesh_.grid().dimensions(); ++axis) {
    dt = std::min(dt, setup_.time.cfl * mesh_.grid().spacing(0, axis) / diagnostics_.extremes.speed[axis]);
  }
  return inflow_step_.shorten(time_, dt);
}

void TimeLoop::advance(double limit, const std::function<bool()>& wants_stop, bool rows_failed) {
  const auto timer = statistics_.time(Timer::stepping);
  double dt = stable_step();
  longest_step_ = std::max(longest_step_, std::min(dt, setup_.time.end));
  if (dt < collapse * longest_step_)
    fail(fmt::format("the step has collapsed from {:.3g} to {:.3g}", longest_step_, dt), fastest_cell());
  if (setup_.time.max_dt > 0) dt = std::min(dt, setup_.time.max_dt);
  if (mesh_.regrids_before(step_) && !regridded_) {
    const auto regrid_timer = statistics_.time(Timer::regrid);
    try {
      mesh_.regrid(time_, dt);
    } catch (const InputError& error) {
      fail(error.what());
    }
    regridded_ = true;
  }
  {
    const auto balance_timer = statistics_.time(Timer::regrid);
    mesh_.balance_before(step_);
  }

  std::optional<Point> invalid_cell;  // that last had the step halved
  for (int halvings = 0;;) {
    // The slack keeps round-off from leaving a sliver before the limit.
    const bool lands = dt * (1 + 1e-9) >= limit - time_;
    const double uncut = dt;
    if (lands) dt = limit - time_;

    std::optional<Rejection> rejection;
    try {
      rejection = stepper_.step(step_, time_, dt);
    } catch (const InputError& error) {
      mesh_.undo();
      fail(error.what());
    }
    if (!rejection) {
      const GlobalDiagnostics after = stepper_.diagnostics(wants_stop(), rows_failed);
      if (after.valid()) {
        diagnostics_ = after;
        statistics_.cell_updates += stepper_.updates();
        time_ = lands ? limit : time_ + dt;
        last_dt_ = dt;
        ++step_;
        regridded_ = false;
        watch_for_collapse(uncut, invalid_cell);
        return;
      }
      rejection = Rejection{.where = after.bad_cell};
    }

    mesh_.undo();
    if (rejection->where) invalid_cell = rejection->where;
    if (rejection->where && halvings++ >= setup_.time.max_retries) {
      fail(fmt::format("a cell has no valid state, even with first-order fluxes and {} halvings of the step",
                       setup_.time.max_retries),
           *rejection->where);
    }
    dt *= rejection->where ? 0.5 : std::max(setup_.time.cfl / rejection->courant, 0.25);
    if (!rejection->where && dt < collapse * std::min(longest_step_, limit - time_))
      fail("the waves outrun every step, however short", fastest_cell());
    int rank = 0;
    MPI_Comm_rank(mesh_.comm(), &rank);
    if (rank == 0) ++statistics_.counters[Count::steps_redone];
  }
}

void TimeLoop::watch_for_collapse(double dt, std::optional<Point> invalid_cell) {
  warning_.clear();
  if (!collapse_watch_.alarms(dt, std::min(longest_step_, inflow_step_.of_varying()))) return;
  collapse_ = {longest_step_, dt, static_cast<double>(step_)};
  warning_ = fmt::format("the step has collapsed from {:.3g} to {:.3g} by step {}, time {:.6g}; {} is {}",
                         longest_step_, dt, step_, time_,
                         invalid_cell ? "the cell that has no valid state after a longer one"
                                      : "the cell with the fastest waves",
                         describe(invalid_cell ? *invalid_cell : fastest_cell()));
}

// By the cells that its waves cross in a given time.
Point TimeLoop::fastest_cell() {
  struct {
    double speed;
    int rank;
  } fastest{0, 0};
  Point where{};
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
        if (speed <= fastest.speed) return;
        fastest.speed = speed;
        where = mesh_.grid().centre(level, patch.origin + cell);
      });
    }
  }
  MPI_Comm_rank(mesh_.comm(), &fastest.rank);
  MPI_Allreduce(MPI_IN_PLACE, &fastest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, mesh_.comm());
  MPI_Bcast(where.data(), 3, MPI_DOUBLE, fastest.rank, mesh_.comm());
  return where;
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

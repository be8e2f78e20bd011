#include "abut/driver/run.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "abut/driver/case_warnings.hpp"
#include "abut/mesh/petsc.hpp"
#include "abut/physics/errors.hpp"
#include "bubble_warnings.hpp"
#include "field_batches.hpp"
#include "painting_watch.hpp"
#include "process_state.hpp"
#include "progress.hpp"
#include "repairs.hpp"
#include "restart.hpp"
#include "run_statistics.hpp"
#include "solution_view.hpp"
#include "time_loop.hpp"

namespace abut {
namespace {

RunFilesSetup files_setup(const Case& setup, const Observer& observers, bool starting_over) {
  return {setup.output.directory,
          setup.output.overwrite,
          starting_over,
          setup.resolved_yaml,
          observers.history_columns(),
          observers.probe_columns(),
          geometry_names.at(static_cast<std::size_t>(setup.mesh.geometry)),
          setup.amr.patch_size > 0,
          setup.output.writers,
          observers.tracer_columns()};
}

// Decides when a run writes its files and when it stops.
class Run {
 public:
  Run(const Case& setup, const Model& model, const Checkpoint* resumed, bool resumable, WarningLog& warnings,
      MPI_Comm comm)
      : setup_(setup),
        model_(model),
        warnings_(warnings),
        resumed_(resumed != nullptr),
        keeps_last_checkpoint_(resumable || setup.checkpoint.every > 0 || setup.checkpoint.wall_time > 0),
        splitting_(setup, model),
        mesh_(resumed_ ? restore_mesh(setup, model, *resumed, comm, mesh_options(comm))
                       : make_mesh(setup, model, comm, mesh_options(comm))),
        fields_(setup, model),
        observers_(make_observers(setup, model, *mesh_)),
        loop_(setup, model, splitting_, *mesh_, fields_, *observers_, statistics_,
              resumed_ ? &resumed->state() : nullptr),
        run_statistics_(statistics_, *mesh_),
        log_(*mesh_, loop_.time(), setup.time.end),
        files_(comm, files_setup(setup, *observers_, resumable && !resumed_), resumed) {
    for (const std::string& warning : observers_->warnings()) warnings_.warn(warning);
    if (!resumed_) return;
    warnings_.warn(loop_.warning());
    std::vector<std::string> notes;
    observers_->restore(resumed->state(), files_, notes);
    for (const std::string& note : notes) log_.say(note);
    run_statistics_.restore(resumed->state());
    log_.say(
        fmt::format("resuming from {} at step {}, time {:.6g}", resumed->path(), loop_.step(), loop_.time()));
  }

  RunStatus go() {
    for (const std::string& note : files_.notes()) log_.say(note);
    try {
      const RunStatus status = march();
      conclude(status == RunStatus::finished ? "finished" : "stopped");
      view_solution(*mesh_, fields_);
      return status;
    } catch (const RunError& error) {
      throw RunError(error.what() + salvage(error.what()));
    }
  }

 private:
  [[nodiscard]] MeshOptions mesh_options(MPI_Comm comm) const {
    return {.keeps_step_start = splitting_.passes_in_a_step() > 1, .watch_painting = PaintingWatch(comm)};
  }

  RunStatus march() {
    record();
    write_held_row();
    if (!resumed_ || loop_.time() == setup_.time.end) write_snapshot();
    const std::vector<double>& times = setup_.output.times;
    while (loop_.time() < setup_.time.end) {
      const auto next = std::upper_bound(times.begin(), times.end(), loop_.time());
      const double limit = next == times.end() ? setup_.time.end : *next;
      const double before = loop_.time();
      step_start_ = elapsed_seconds();
      stepping_ = true;
      loop_.advance(limit, [this] {
        return RankNews{.wants_stop = StopSignals::received() || out_of_time(),
                        .rows_failed = files_.rows_failed()};
      });
      stepping_ = false;
      if (loop_.diagnostics().news.rows_failed) files_.flush();
      record();
      log_.step(loop_.step(), loop_.time(), loop_.last_dt(), statistics_.cell_updates);
      warnings_.warn(loop_.warning());
      if (loop_.time() == limit) write_snapshot();

      const bool ended = loop_.time() == setup_.time.end;
      const bool stops = !ended && (loop_.diagnostics().news.wants_stop ||
                                    (setup_.time.max_steps > 0 && loop_.step() >= setup_.time.max_steps));
      if (ended) write_held_row();
      if (stops || checkpoint_due(before) || (ended && keeps_last_checkpoint_)) write_checkpoint();
      if (stops) return RunStatus::stopped;
    }
    return RunStatus::finished;
  }

  // Checkpoints follow the steps and never shorten one, so they do not change the result.
  [[nodiscard]] bool checkpoint_due(double before) const {
    const double every = setup_.checkpoint.every;
    return every > 0 && std::floor(loop_.time() / every + 1e-9) > std::floor(before / every + 1e-9);
  }

  // True if one more step, a snapshot and a checkpoint might not fit.
  bool out_of_time() {
    const double now = elapsed_seconds();
    longest_step_seconds_ = std::max(longest_step_seconds_, now - step_start_);
    const double limit = setup_.checkpoint.wall_time;
    if (longest_write_seconds_ == 0)
      longest_write_seconds_ = step_start_;  // nothing written yet: reading the checkpoint is the guide
    const double margin =
        2 * longest_step_seconds_ + 4 * longest_write_seconds_ + std::min(0.25 * limit, 2.0) + 0.01 * limit;
    return limit > 0 && now + margin >= limit;
  }

  void record() {
    const auto timer = statistics_.time(Timer::output);
    TableRows rows;
    observers_->end_step({loop_.step(), loop_.time(), loop_.last_dt(), loop_.diagnostics()}, rows);
    if (!files_.has_row(loop_.step())) statistics_.negative_temperatures += rows.negative_temperatures;
    held_row_.clear();
    if (loop_.step() % setup_.output.history_steps != 0) held_row_.swap(rows.history);
    files_.append_rows(loop_.step(), loop_.time(), rows.history, rows.probes, rows.earlier_times,
                       rows.tracers);
    for (const std::string& warning : rows.warnings) warnings_.warn(warning);
  }

  // The history has a run's first and last step, and that of each checkpoint, whatever output.history_steps
  // is.
  void write_held_row() { files_.append_rows(loop_.step(), loop_.time(), std::exchange(held_row_, {}), {}); }

  std::string write_snapshot() {
    const auto timer = statistics_.time(Timer::output);
    const double start = elapsed_seconds();
    const std::vector<std::string>& chosen = setup_.output.fields;
    const MeshShare share = mesh_->share(Extent::domain);
    FieldBatches batches(*mesh_, share, fields_, chosen);
    const auto fill = [&](std::size_t field, std::span<double> out) { batches.fill(field, out); };
    const FieldSet set{chosen, fill, setup_.output.precision == Precision::single_precision};
    std::string path =
        files_.write_snapshot(loop_.step(), loop_.time(), file_layout(mesh_->grid(), share), set);
    statistics_.negative_temperatures += batches.negative_temperatures();
    longest_write_seconds_ = std::max(longest_write_seconds_, elapsed_seconds() - start);
    log_.say(fmt::format("wrote {} at time {:.6g}", path, loop_.time()));
    return path;
  }

  void write_checkpoint() {
    const auto timer = statistics_.time(Timer::checkpoint);
    const double start = elapsed_seconds();
    write_held_row();
    RunState state;
    state.resolved_case = setup_.resolved_yaml;
    save_trace(model_.fields.trace, state);
    loop_.save(state);
    observers_->save(state);
    run_statistics_.save(state);
    const MeshShare share = mesh_->share(Extent::whole_mesh);
    const std::string path = files_.write_checkpoint(state, file_layout(mesh_->grid(), share),
                                                     stored_fields(model_, *mesh_, share));
    longest_write_seconds_ = std::max(longest_write_seconds_, elapsed_seconds() - start);
    log_.say(fmt::format("wrote {} at time {:.6g}", path, loop_.time()));
  }

  void conclude(const std::string& status, const std::string& message = "") {
    int ranks = 1;
    MPI_Comm_size(mesh_->comm(), &ranks);
    nlohmann::ordered_json summary{{"format_version", 1},
                                   {"status", status},
                                   {"steps", loop_.step()},
                                   {"time", loop_.time()},
                                   {"ranks", ranks}};
    if (!message.empty()) summary["message"] = message;
    const MeshShare share = mesh_->share(Extent::domain);
    for (const std::int64_t patches : share.patches_per_level)
      summary["cells_per_level"].push_back(patches * cell_count(share.patch_size));
    observers_->report(summary);
    run_statistics_.report(summary);
    const RepairReport repairs = judge_repairs(summary);
    if (!repairs.counts.empty()) log_.say(repairs.counts);
    // A summary that cannot be written ends the run a second time.
    if (!std::exchange(concluded_, true)) {
      for (const std::string& warning : repairs.warnings) warnings_.warn(warning);
      for (const std::string& warning : bubble_warnings(model_, *mesh_)) warnings_.warn(warning);
    }
    summary["warnings"] = warnings_.all();
    files_.write_summary(summary.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) +
                         "\n");
    if (!message.empty() && repairs.warnings.empty()) return;
    const std::size_t count = warnings_.all().size();
    log_.say(repairs.verdict +
             (count == 0 ? ""
                         : fmt::format("; heed the {}, which summary.json lists",
                                       count == 1 ? "warning" : fmt::format("{} warnings", count))));
    if (!message.empty()) return;
    log_.say(fmt::format("{} at time {:.6g} after {} steps and {}; {}", status, loop_.time(), loop_.step(),
                         format_duration(elapsed_seconds()),
                         status == "stopped" ? "add -restart latest to go on"
                                             : "the results are in " + setup_.output.directory));
  }

  // Saves what a failed run can, and returns what to add to its message.
  std::string salvage(const std::string& message) {
    std::string addition;
    try {
      if (stepping_) {
        addition = "; the last good state is in " + write_snapshot();
        write_checkpoint();
      }
    } catch (const RunError& error) {
      addition += std::string("; and then ") + error.what();
    }
    try {
      conclude("failed", message);
    } catch (const RunError&) {
      addition += "; the summary could not be written";
    }
    return addition;
  }

  const Case& setup_;
  const Model& model_;
  WarningLog& warnings_;
  bool resumed_;
  bool keeps_last_checkpoint_;
  RankStatistics statistics_;
  OperatorSplitting splitting_;
  std::unique_ptr<Mesh> mesh_;
  OutputFields fields_;
  std::unique_ptr<Observer> observers_;
  TimeLoop loop_;
  RunStatistics run_statistics_;
  ProgressLog log_;
  RunFiles files_;                // last, so that bad input is refused before anything is written
  std::vector<double> held_row_;  // the last step's row of the history, if it is not written
  bool stepping_ = false;
  bool concluded_ = false;
  double step_start_ = 0;  // as elapsed_seconds()
  double longest_step_seconds_ = 0;
  double longest_write_seconds_ = 0;
};

}  // namespace

RunOutcome run(const Case& setup, const std::string& restart, MPI_Comm comm) {
  const StopSignals stop_signals;
  const FlushDenormals flush;
  const PrivateComm own(comm);
  WarningLog warnings(own.get(), setup.warnings);
  for (const std::string& warning : limit_warnings(setup)) warnings.warn(warning);
  Model model = make_model(setup);
  declare_records(setup, model.fields);
  std::vector<std::string> notes;
  std::optional<Checkpoint> checkpoint = open_checkpoint(setup, model, restart, own.get(), notes);
  for (const std::string& note : notes) check(PetscPrintf(own.get(), "%s\n", note.c_str()));
  if (checkpoint) model.fields.trace = stored_trace(checkpoint->state(), model.fields.phases);
  try {
    Run attempt(setup, model, checkpoint ? &*checkpoint : nullptr, !restart.empty(), warnings, own.get());
    checkpoint.reset();
    const RunStatus status = attempt.go();
    return {status, warnings.all()};
  } catch (const Interrupted& stop) {
    check(PetscPrintf(own.get(), "%s\n", stop.what()));
    return {RunStatus::stopped, warnings.all()};
  }
}

double bytes_per_cell(const Case& setup) {
  // Two buffers, and up to one more to undo a step; PETSc's index maps, or a patch's links; a file's buffer.
  const bool reacts = std::any_of(setup.materials.begin(), setup.materials.end(),
                                  [](const Material& m) { return m.reacts(); });
  const double copies = setup.amr.patch_size > 0 ? 3.6 : reacts ? 2.5 : 2;
  Fields fields = make_model(setup).fields;
  declare_records(setup, fields);
  return sizeof(double) * (copies * fields.stored() + 4);
}

}  // namespace abut

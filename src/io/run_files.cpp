#include "abut/io/run_files.hpp"

#include <algorithm>
#include <csignal>

#include "abut/physics/errors.hpp"
#include "checkpoint.hpp"
#include "file_names.hpp"
#include "run_output.hpp"
#include "snapshot.hpp"
#include "together.hpp"

namespace abut {

// Makes a write beyond `ulimit -f` an error like any other, where it would kill the rank.
class FileSizeSignalIgnored {
 public:
  FileSizeSignalIgnored() {
    struct sigaction ignore {};
    ignore.sa_handler = SIG_IGN;
    sigaction(SIGXFSZ, &ignore, &previous_);
  }
  FileSizeSignalIgnored(const FileSizeSignalIgnored&) = delete;
  FileSizeSignalIgnored& operator=(const FileSizeSignalIgnored&) = delete;
  ~FileSizeSignalIgnored() { sigaction(SIGXFSZ, &previous_, nullptr); }

 private:
  struct sigaction previous_ {};
};

struct RunFiles::Files {
  Files(MPI_Comm of, const RunFilesSetup& given) : comm(of), writers(of, given.writers), setup(given) {}

  MPI_Comm comm;
  Writers writers;
  RunFilesSetup setup;
  FileSizeSignalIgnored signal;
  OutputRecord record;
  std::vector<std::string> notes;
  std::int64_t last_row_step = -1;

  // On rank 0 alone.
  std::optional<RunOutput> output;
  std::string row_failure;
  bool row_failure_thrown = false;

  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const {
    return std::filesystem::path(setup.directory) / name;
  }
};

RunFiles::RunFiles(MPI_Comm comm, const RunFilesSetup& setup, const Checkpoint* resumed)
    : files_(std::make_unique<Files>(comm, setup)) {
  Files& f = *files_;
  if (resumed != nullptr) f.record = resumed->contents_->output;
  try {
    on_root(comm, [&] {
      f.notes = f.output.emplace(setup, resumed, f.record).notes();
      f.last_row_step = f.output->last_step_in_all_tables();
    });
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
  broadcast(comm, f.notes);
  MPI_Bcast(&f.last_row_step, 1, MPI_INT64_T, 0, comm);
}

RunFiles::~RunFiles() = default;

const std::vector<std::string>& RunFiles::notes() const {
  return files_->notes;
}

bool RunFiles::has_row(std::int64_t step) const {
  return step <= files_->last_row_step;
}

void RunFiles::append_rows(std::int64_t step, double time, std::span<const double> history,
                           std::span<const double> probes, std::span<const double> earlier_times,
                           std::span<const double> tracers) {
  Files& f = *files_;
  f.last_row_step = std::max(f.last_row_step, step);
  if (!f.output || rows_failed()) return;
  try {
    f.output->append_rows(step, time, history, probes, earlier_times, tracers);
  } catch (const RunError& error) {
    f.row_failure = error.what();
  }
}

std::vector<double> RunFiles::probe_maxima() const {
  const Files& f = *files_;
  std::vector<double> maxima(f.setup.probe_columns.size());
  on_root(f.comm, [&] { maxima = column_maxima(f.path_of(probes_name), maxima.size()); });
  MPI_Bcast(maxima.data(), static_cast<int>(maxima.size()), MPI_DOUBLE, 0, f.comm);
  return maxima;
}

bool RunFiles::rows_failed() const {
  return !files_->row_failure.empty();
}

void RunFiles::flush() {
  Files& f = *files_;
  on_root(f.comm, [&] {
    f.row_failure_thrown = rows_failed();
    if (rows_failed()) throw RunError(f.row_failure);
    f.output->sync_rows();
  });
}

std::string RunFiles::write_snapshot(std::int64_t step, double time, const FileLayout& layout,
                                     const FieldSet& fields) {
  Files& f = *files_;
  flush();
  const std::int64_t number = f.record.snapshots - (step == f.record.last_snapshot_step ? 1 : 0);
  const std::filesystem::path path = f.path_of(snapshot_files.name(number));
  const FileHeading heading{"snapshot", snapshot_format, time, step, f.setup.geometry, f.setup.resolved_case};
  const std::string grid = write_snapshot_file(f.writers, path, heading, layout, fields, f.setup.adaptive);
  f.record.snapshots = number + 1;
  f.record.last_snapshot_step = step;
  on_root(f.comm, [&] { f.output->list_snapshot(f.record, grid); });
  return path;
}

std::string RunFiles::write_checkpoint(const RunState& state, const FileLayout& layout,
                                       const FieldSet& fields) {
  Files& f = *files_;
  flush();
  if (f.output) f.record.last_history_row = f.output->last_history_row();
  const std::filesystem::path path = f.path_of(checkpoint_files.name(state.step));
  write_checkpoint_file(f.writers, path, state, f.record, layout, fields, f.setup.geometry);
  on_root(f.comm, [&] { f.output->prune_checkpoints(state.step); });
  return path;
}

void RunFiles::write_summary(const std::string& json) {
  Files& f = *files_;
  on_root(f.comm, [&] {
    // The summary of a failed run is still wanted after its rows have failed.
    if (rows_failed() && !f.row_failure_thrown) throw RunError(f.row_failure);
    write_atomically(f.path_of(summary_name), json.ends_with('\n') ? json : json + '\n');
  });
}

}  // namespace abut

// Rank 0's part of a run's files: taking over the directory, and all that is not HDF5.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "abut/io/run_files.hpp"
#include "checkpoint.hpp"
#include "output_directory.hpp"
#include "table.hpp"
#include "xdmf.hpp"

namespace abut {

class RunOutput {
 public:
  // `record` is that of the checkpoint, if there is one; it loses the grids of snapshots that are not here.
  RunOutput(const RunFilesSetup& setup, const Checkpoint* resumed, OutputRecord& record);

  void append_rows(std::int64_t step, double time, std::span<const double> history,
                   std::span<const double> probes, std::span<const double> earlier_times,
                   std::span<const double> tracers);
  void sync_rows() const;
  [[nodiscard]] std::int64_t last_step_in_all_tables() const;
  [[nodiscard]] const std::string& last_history_row() const { return history_->last_row(); }

  // Puts the grid of the newest snapshot, which may replace one of the same number, in `record` and the XDMF.
  void list_snapshot(OutputRecord& record, const std::string& grid);
  // Removes all but the last of the checkpoints before this step.
  void prune_checkpoints(std::int64_t step) const;

  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  [[nodiscard]] bool holds(const Checkpoint& checkpoint) const;
  void clear_away_other_run(const RunFilesSetup& setup, const Checkpoint* resumed);
  void go_back_to(const Checkpoint& checkpoint, OutputRecord& record);
  void open_tables(const RunFilesSetup& setup, std::int64_t step);
  void rewrite_series(const OutputRecord& record);

  OutputDirectory directory_;
  XdmfSeries series_;
  std::optional<Table> history_;
  std::optional<Table> probes_;
  std::optional<Table> tracers_;
  std::vector<std::string> notes_;
};

}  // namespace abut

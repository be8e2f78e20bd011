#include "run_output.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "abut/physics/errors.hpp"
#include "file_names.hpp"

namespace abut {

namespace fs = std::filesystem;

RunOutput::RunOutput(const RunFilesSetup& setup, const Checkpoint* resumed, OutputRecord& record)
    : directory_(setup.directory), series_(directory_.path() / xdmf_name) {
  const fs::path& here = directory_.path();
  const bool continues_here =
      resumed != nullptr && (holds(*resumed) || table_has_row(here / history_name, record.last_history_row));
  if (!continues_here) clear_away_other_run(setup, resumed);
  for (const fs::path& path : list_partial_files(here)) remove_file(path);
  if (resumed != nullptr) go_back_to(*resumed, record);
  open_tables(setup, resumed != nullptr ? resumed->state().step : -1);

  // The summary describes an end that is no longer the run's.
  const fs::path summary = here / summary_name;
  if (!directory_.superseded().empty()) {
    if (is_there(summary)) directory_.set_aside(summary);
    notes_.push_back(
        fmt::format("{} has been moved to {}",
                    resumed != nullptr ? "output that this run replaces" : "the earlier attempt's output",
                    directory_.superseded().string()));
  }
  remove_file(summary);
  sync_directory(here);
}

bool RunOutput::holds(const Checkpoint& checkpoint) const {
  return same_file(fs::absolute(checkpoint.path()).parent_path(), directory_.path());
}

void RunOutput::clear_away_other_run(const RunFilesSetup& setup, const Checkpoint* resumed) {
  const std::vector<fs::path> files = list_run_files(directory_.path());
  if (files.empty()) return;
  if (setup.overwrite) {
    std::ranges::for_each(files, remove_file);
  } else if (resumed != nullptr) {
    throw InputError(fmt::format(
        "{} holds the output of another run than the one that wrote {}; choose another -output_directory, "
        "replace that output with -output_overwrite, or continue it with -restart latest",
        setup.directory, resumed->path()));
  } else if (setup.starting_over) {
    for (const fs::path& file : files) directory_.set_aside(file);
  } else {
    throw InputError(fmt::format(
        "{} already holds the output of an earlier run ({}); choose another -output_directory, replace that "
        "output with -output_overwrite, or continue it with -restart latest",
        setup.directory, files.back().filename().string()));
  }
}

// In an order that leaves the directory fit to resume from, wherever this is interrupted.
void RunOutput::go_back_to(const Checkpoint& checkpoint, OutputRecord& record) {
  const fs::path& here = directory_.path();
  for (const auto& [step, path] : checkpoint_files.list(here)) {
    if (step > checkpoint.state().step && !same_file(path, checkpoint.path())) directory_.set_aside(path);
  }

  record.grids.resize(record.snapshots);
  for (std::int64_t number = 0; number < record.snapshots; ++number) {
    std::string& grid = record.grids[number];
    grid = is_there(here / snapshot_files.name(number)) ? upgrade_grid(grid) : "";
  }
  rewrite_series(record);
  for (const auto& [number, path] : snapshot_files.list(here)) {
    if (number >= record.snapshots) directory_.set_aside(path);
  }
}

void RunOutput::open_tables(const RunFilesSetup& setup, std::int64_t step) {
  const auto open = [&](std::optional<Table>& table, const char* name,
                        const std::vector<std::string>& columns) {
    const bool existed = is_there(directory_.path() / name);
    if (columns.empty() && &table != &history_) {
      if (existed) directory_.set_aside(directory_.path() / name);
      return;
    }
    table.emplace(directory_, name, columns, step);
    if (table->columns_changed()) {
      notes_.push_back(
          fmt::format("the columns of {} have changed; new ones hold nan up to step {}", name, step));
    }
    if (existed && table->last_step() < step) {
      notes_.push_back(fmt::format("{} has lost its rows from step {} to the checkpoint's, {}", name,
                                   table->last_step() + 1, step));
    }
  };
  open(history_, history_name, setup.history_columns);
  open(probes_, probes_name, setup.probe_columns);
  open(tracers_, tracers_name, setup.tracer_columns);
}

void RunOutput::rewrite_series(const OutputRecord& record) {
  std::string grids;
  for (const std::string& grid : record.grids) grids += grid;
  series_.clear();
  if (grids.empty()) {
    remove_file(directory_.path() / xdmf_name);  // ParaView cannot open a series of nothing
  } else {
    series_.add(grids);
  }
}

void RunOutput::append_rows(std::int64_t step, double time, std::span<const double> history,
                            std::span<const double> probes, std::span<const double> earlier_times,
                            std::span<const double> tracers) {
  if (!history.empty()) history_->append(step, time, history);
  if (probes_) probes_->append(step, time, probes, earlier_times);
  if (tracers_) tracers_->append(step, time, tracers);
}

void RunOutput::sync_rows() const {
  history_->sync();
  if (probes_) probes_->sync();
  if (tracers_) tracers_->sync();
}

std::int64_t RunOutput::last_step_in_all_tables() const {
  const auto last_of = [&](const std::optional<Table>& table) {
    return (table ? table : history_)->last_step();
  };
  return std::min({last_of(history_), last_of(probes_), last_of(tracers_)});
}

void RunOutput::list_snapshot(OutputRecord& record, const std::string& grid) {
  if (std::ssize(record.grids) == record.snapshots) {
    record.grids.back() = grid;
    rewrite_series(record);
  } else {
    record.grids.push_back(grid);
    series_.add(grid);
  }
}

void RunOutput::prune_checkpoints(std::int64_t step) const {
  std::vector<NumberedFile> older = checkpoint_files.list(directory_.path());
  std::erase_if(older, [&](const NumberedFile& file) { return file.number >= step; });
  for (std::size_t i = 0; i + 1 < older.size(); ++i) remove_file(older[i].path);
}

}  // namespace abut

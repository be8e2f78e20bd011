#include "progress.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "abut/driver/rank_statistics.hpp"

namespace abut {

std::string format_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.1f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.1f} min", seconds / 60) : fmt::format("{:.3g} h", seconds / 3600);
}

ProgressLog::ProgressLog(const Mesh& mesh, double start_time, double end_time)
    : mesh_(mesh), end_time_(end_time), last_seconds_(elapsed_seconds()), last_time_(start_time) {
  MPI_Comm_rank(mesh.comm(), &rank_);
  MPI_Comm_size(mesh.comm(), &ranks_);
}

// A log that cannot be written is no reason to lose the run.
void ProgressLog::say(const std::string& line) const {
  if (rank_ != 0) return;
  static_cast<void>(std::puts(line.c_str()));
  static_cast<void>(std::fflush(stdout));
}

WarningLog::WarningLog(MPI_Comm comm, std::vector<std::string> printed) : warnings_(std::move(printed)) {
  MPI_Comm_rank(comm, &rank_);
}

void WarningLog::warn(const std::string& message) {
  if (message.empty()) return;
  warnings_.push_back(message);
  if (rank_ == 0) static_cast<void>(std::fputs(fmt::format("abut: warning: {}\n", message).c_str(), stderr));
}

void ProgressLog::step(std::int64_t number, double time, double dt, double updates) {
  const double seconds = elapsed_seconds() - last_seconds_;
  if (rank_ != 0 || (seconds < interval_ && time < end_time_)) return;
  std::string line = fmt::format(
      "step {:>7}  time {:.5e} ({:5.1f}%)  dt {:.2e}  {:.3g} million cell updates/s{}  remaining {}", number,
      time, 100 * time / end_time_, dt, 1e-6 * (updates - last_updates_) / seconds,
      ranks_ > 1 ? " on rank 0" : "", format_duration(seconds * (end_time_ - time) / (time - last_time_)));
  if (mesh_.levels() > 1) {
    line += "  cells per level";
    for (int level = 0; level < mesh_.levels(); ++level) line += fmt::format(" {}", mesh_.cells(level));
  }
  say(line);
  interval_ = std::min(1.2 * interval_, 60.0);
  last_seconds_ += seconds;
  last_time_ = time;
  last_updates_ = updates;
}

}  // namespace abut

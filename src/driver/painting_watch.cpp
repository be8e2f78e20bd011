#include "painting_watch.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "abut/driver/rank_statistics.hpp"
#include "process_state.hpp"
#include "progress.hpp"

namespace abut {
namespace {

constexpr double quick_painting = 2;  // seconds

}  // namespace

PaintingWatch::PaintingWatch(MPI_Comm comm) : start_(elapsed_seconds()), next_line_(quick_painting) {
  MPI_Comm_rank(comm, &rank_);
}

bool PaintingWatch::operator()(double share_of_pass) {
  const double seconds = elapsed_seconds() - start_;
  if (rank_ == 0 && seconds >= next_line_) {
    const std::string line = fmt::format("painting the initial state: {} so far, {:.0f}% of this pass",
                                         format_duration(seconds), 100 * share_of_pass);
    static_cast<void>(std::puts(line.c_str()));
    static_cast<void>(std::fflush(stdout));
    next_line_ = std::min(1.5 * seconds, seconds + 60);
  }
  return seconds < quick_painting || !StopSignals::received();
}

}  // namespace abut

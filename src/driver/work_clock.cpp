#include "work_clock.hpp"

#include <ctime>
#include <utility>

namespace abut {
namespace {

constexpr double share_of_latest_pass = 0.4;
// For each cell, what no charge covers: its tags and the loops over all patches.
constexpr double least_seconds = 1e-9;

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

WorkClock::WorkClock(const Mesh& mesh) {
  int ranks = 1;
  MPI_Comm_size(mesh.comm(), &ranks);
  runs_ = ranks > 1 && mesh.balances_by_time();
}

void WorkClock::open_account(Patch& patch) const {
  if (runs_) patch.seconds += share_of_latest_pass * (least_seconds * patch.cells() - patch.seconds);
}

void WorkClock::start() {
  if (runs_) last_reading_ = processor_seconds();
}

void WorkClock::charge(std::span<Patch* const> patches) {
  if (!runs_ || patches.empty()) return;
  const double started = std::exchange(last_reading_, processor_seconds());
  const double each = (last_reading_ - started) / static_cast<double>(patches.size());
  for (Patch* patch : patches) patch->seconds += share_of_latest_pass * each;
}

}  // namespace abut

#include "abut/mesh/work_clock.hpp"

#include <ctime>
#include <utility>

namespace abut {
namespace {

// For each cell, what no charge covers: the loops over all patches.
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

void WorkClock::open_accounts(std::span<Patch> patches) const {
  if (!runs_) return;
  for (Patch& patch : patches) {
    patch.time.begin_pass();
    patch.time.add(least_seconds * patch.cells(), Recurrence::every_pass);
  }
}

void WorkClock::start() {
  if (runs_) last_reading_ = processor_seconds();
}

double WorkClock::share_of(std::ptrdiff_t patches) {
  const double started = std::exchange(last_reading_, processor_seconds());
  return (last_reading_ - started) / static_cast<double>(std::max<std::ptrdiff_t>(patches, 1));
}

void WorkClock::charge(std::span<Patch* const> patches, Recurrence recurrence) {
  if (!runs_ || patches.empty()) return;
  const double each = share_of(std::ssize(patches));
  for (Patch* patch : patches) patch->time.add(each, recurrence);
}

}  // namespace abut

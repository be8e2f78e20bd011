// Times each patch's work, for the load balance. No result depends on it.
#pragma once

#include <algorithm>
#include <functional>

#include "abut/mesh/mesh.hpp"

namespace abut {

// It reads the processor's time, which leaves out what the system gives to other processes.
class WorkClock {
 public:
  explicit WorkClock(const Mesh& mesh);

  // Once in each pass, before any charge. The patches' earlier passes then count for less.
  void open_accounts(std::span<Patch> patches) const;
  void start();
  // These share out the time since the last start() or charge.
  void charge(std::span<Patch* const> patches, Recurrence recurrence = Recurrence::every_pass);
  void charge(Patch& patch, Recurrence recurrence = Recurrence::every_pass) {
    charge(std::array{&patch}, recurrence);
  }
  template <class Predicate>
  void charge_where(std::span<Patch> patches, Predicate is_cause) {
    if (!runs_) return;
    const double each = share_of(std::ranges::count_if(patches, is_cause));
    for (Patch& patch : patches) {
      if (std::invoke(is_cause, patch)) patch.time.add(each, Recurrence::every_pass);
    }
  }

 private:
  // Reads the clock, and returns the seconds for each of so many patches.
  double share_of(std::ptrdiff_t patches);

  bool runs_ = false;
  double last_reading_ = 0;
};

}  // namespace abut

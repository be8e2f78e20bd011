// Times each patch's passes, for the load balance. No result depends on it.
#pragma once

#include "abut/mesh/mesh.hpp"

namespace abut {

// It reads the processor's time, which leaves out what the system gives to other processes.
class WorkClock {
 public:
  explicit WorkClock(const Mesh& mesh);

  // Once in each pass, before any charge. The patch's earlier passes then count for less.
  void open_account(Patch& patch) const;
  void start();
  // These share out the time since the last start() or charge().
  void charge(std::span<Patch* const> patches);
  void charge(Patch& patch) { charge(std::array{&patch}); }

 private:
  bool runs_ = false;
  double last_reading_ = 0;
};

}  // namespace abut

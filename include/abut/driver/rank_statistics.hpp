// What a run has cost on this rank: time in each stage, work done, and the solvers' counters.
#pragma once

#include <petsclog.h>

#include <array>
#include <chrono>
#include <cstdint>

#include "abut/physics/counters.hpp"

namespace abut {

// All but `stepping` and the last two are parts of `stepping`.
enum class Timer {
  stepping,
  hyperbolic,
  reaction,
  closure,
  halo,
  flux_correction,
  regrid,
  waiting,
  output,
  checkpoint,
  size
};

inline constexpr std::array<const char*, static_cast<std::size_t>(Timer::size)> timer_names{
    "stepping",        "hyperbolic", "reaction", "closure", "halo",
    "flux_correction", "regrid",     "waiting",  "output",  "checkpoint"};

// Since the program was loaded.
double elapsed_seconds();

class RankStatistics {
 public:
  RankStatistics();

  // Times its own life, and is an event of PETSc's -log_view.
  class Scope {
   public:
    Scope(RankStatistics& statistics, Timer timer);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    RankStatistics& statistics_;
    std::size_t timer_;
    double start_;
  };

  [[nodiscard]] Scope time(Timer timer) { return {*this, timer}; }

  std::array<double, timer_names.size()> seconds{};
  Counters counters;
  double cell_updates = 0;
  std::int64_t negative_temperatures = 0;  // that were written as 0 K
  // Summed over the steps of every level: this rank's estimated work, and that of the busiest rank.
  double work = 0;
  double critical_work = 0;

 private:
  std::array<PetscLogEvent, timer_names.size()> events_{};
};

}  // namespace abut

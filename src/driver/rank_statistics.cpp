#include "abut/driver/rank_statistics.hpp"

#include <string>

#include "abut/mesh/petsc.hpp"

namespace abut {
namespace {

const std::chrono::steady_clock::time_point program_start = std::chrono::steady_clock::now();

}  // namespace

double elapsed_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - program_start).count();
}

RankStatistics::RankStatistics() {
  PetscClassId id = 0;
  check(PetscClassIdRegister("abut", &id));
  for (std::size_t k = 0; k < events_.size(); ++k) {
    check(PetscLogEventRegister(timer_names[k], id, &events_[k]));
    // Ranks enter these once for each of their own patches, so -log_sync must not make them wait for each
    // other.
    check(PetscLogEventSetCollective(events_[k], PETSC_FALSE));
  }
}

RankStatistics::Scope::Scope(RankStatistics& statistics, Timer timer)
    : statistics_(statistics), timer_(static_cast<std::size_t>(timer)), start_(elapsed_seconds()) {
  static_cast<void>(PetscLogEventBegin(statistics_.events_[timer_], nullptr, nullptr, nullptr, nullptr));
}

RankStatistics::Scope::~Scope() {
  static_cast<void>(PetscLogEventEnd(statistics_.events_[timer_], nullptr, nullptr, nullptr, nullptr));
  statistics_.seconds[timer_] += elapsed_seconds() - start_;
}

}  // namespace abut

#include "step_checks.hpp"

#include <numeric>

#include "abut/mesh/gather.hpp"
#include "abut/physics/errors.hpp"
#include "abut/physics/tuning.hpp"

namespace abut {

using Cause = StepFailure::Cause;

StepChecks::StepChecks(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics)
    : mesh_(mesh),
      statistics_(statistics),
      diagnostics_(model, mesh, statistics),
      largest_courant_(std::max(1.0, tuning::courant_slack * setup.time.cfl)),
      reaction_weight_(setup.amr.reaction_weight) {}

void StepChecks::begin(Checking checking) {
  checking_ = checking;
  stopped_ = false;
  news_ = {};
  deferred_work_.assign(mesh_.levels(), 0);
}

void StepChecks::prepare_inflows(int level, double time, double dt) {
  try {
    mesh_.prepare_inflows(level, time, dt);
  } catch (const InputError& error) {
    throw StepFailure(Cause::hopeless, {}, 0, error.what());
  }
}

void StepChecks::accept_sources(int level, const PassOutcome& outcome) {
  statistics_.counters.add(outcome.counters);
  news_.courant = std::max(news_.courant, outcome.courant);
  for (const CellIndex& cell : outcome.bad_cells)
    news_.bad_cell = std::min(news_.bad_cell, mesh_.grid().centre(level, cell));
}

void StepChecks::accept_pass(int level,
                             const std::function<PassOutcome(const TroubledCells&)>& outcome_with) {
  if (!defers(level)) {
    correct_to_first_order(level, outcome_with);
    return;
  }
  const PassOutcome outcome = outcome_with({});
  stopped_ = stopped_ || !outcome.bad_cells.empty() || outcome.courant > largest_courant_;
  statistics_.counters.add(outcome.counters);
  deferred_work_[level] += work_on(level);
}

// Only the last round's counts are kept, since the others' results are thrown away.
void StepChecks::correct_to_first_order(
    int level, const std::function<PassOutcome(const TroubledCells&)>& outcome_with) {
  constexpr int most_repeats = 4;
  const double own_work = work_on(level);
  TroubledCells troubled;
  std::int64_t own_troubled = 0;
  for (int repeats = 0;; ++repeats) {
    PassOutcome outcome = outcome_with(troubled);
    std::array worst{outcome.courant, static_cast<double>(outcome.bad_cells.size()),
                     news_.out_of_memory ? 1.0 : 0.0, own_work};
    reduce(worst);
    const auto [courant, bad_cells, lacks_memory, critical_work] = worst;
    if (lacks_memory > 0) throw StepFailure(Cause::hopeless, {}, 0, out_of_memory);
    if (bad_cells > 0) {
      own_troubled += share_bad_cells(level, std::move(outcome.bad_cells), repeats == most_repeats, troubled);
      continue;
    }
    if (courant > largest_courant_) throw StepFailure(Cause::fast_waves, {}, courant);
    statistics_.counters.add(outcome.counters);
    statistics_.counters[Count::first_order_cells] += own_troubled;
    statistics_.work += own_work;
    statistics_.critical_work += critical_work;
    return;
  }
}

// Every rank marks the same cells, so both sides of a face agree on its flux.
std::int64_t StepChecks::share_bad_cells(int level, std::vector<CellIndex> bad_cells, bool is_last_round,
                                         TroubledCells& troubled) {
  constexpr std::int64_t most_cells = 4096;  // with more on the whole mesh, the step itself is at fault
  std::sort(bad_cells.begin(), bad_cells.end());
  bad_cells.erase(std::unique(bad_cells.begin(), bad_cells.end()), bad_cells.end());
  const auto is_new = [&](const CellIndex& cell) { return !troubled.contains(cell); };
  const std::optional<std::vector<CellIndex>> everyones =
      gather_at_most(most_cells, mesh_.comm(), bad_cells, mesh_.traffic());
  if (!everyones || is_last_round || std::ranges::none_of(*everyones, is_new)) {
    bad_cells.resize(std::min<std::size_t>(bad_cells.size(), 1));
    const CellIndex first = std::ranges::min(gather_everywhere(mesh_.comm(), bad_cells, mesh_.traffic()));
    throw StepFailure(Cause::bad_cell, mesh_.grid().centre(level, first));
  }
  const std::int64_t own = std::ranges::count_if(bad_cells, is_new);
  troubled.insert(everyones->begin(), everyones->end());
  return own;
}

void StepChecks::reflux(int level) {
  const auto timer = statistics_.time(Timer::flux_correction);
  FluxRegisters& registers = *mesh_.flux_registers();
  if (checking_ == Checking::every_pass) {
    registers.reflux(level, DonorReach::any_patch, statistics_.counters);
    return;
  }
  // A rank that has stopped must still send its fluxes. That comes first, and nothing collective follows it.
  try {
    if (!registers.reflux(level, DonorReach::own_patch, statistics_.counters)) stopped_ = true;
  } catch (const std::bad_alloc&) {
    stopped_ = news_.out_of_memory = true;
  }
}

GlobalDiagnostics StepChecks::accept_step(RankNews news) {
  if (checking_ == Checking::deferred) reduce_deferred_status();
  news.merge(news_);
  const GlobalDiagnostics found = diagnostics_.measure(news);
  if (found.news.out_of_memory) throw StepFailure(Cause::hopeless, {}, 0, out_of_memory);
  if (found.news.bad_cell != nowhere) throw StepFailure(Cause::bad_cell, found.news.bad_cell);
  if (found.news.courant > largest_courant_) throw StepFailure(Cause::fast_waves, {}, found.news.courant);
  return found;
}

void StepChecks::reduce_deferred_status() {
  std::vector<double> most = deferred_work_;
  most.push_back(stopped_ ? 1 : 0);
  reduce(most);
  statistics_.work += std::reduce(deferred_work_.begin(), deferred_work_.end());
  statistics_.critical_work += std::reduce(most.begin(), most.end() - 1);
  if (most.back() > 0) throw StepFailure(Cause::unchecked_trouble);
}

void StepChecks::reduce(std::span<double> values) {
  const auto timer = statistics_.time(Timer::waiting);
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                mesh_.comm());
  ++mesh_.traffic().collectives;
}

double StepChecks::work_on(int level) const {
  double sum = 0;
  for (const Patch& patch : mesh_.patches(level)) sum += patch.work(reaction_weight_);
  return sum;
}

}  // namespace abut

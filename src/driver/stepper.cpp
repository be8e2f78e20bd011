#include "stepper.hpp"

#include <cstring>
#include <numeric>
#include <utility>

#include "abut/mesh/gather.hpp"
#include "schedule.hpp"

namespace abut {
namespace {

constexpr int max_first_order_rounds = 4;
// With more bad cells than this on a rank, the step itself is at fault.
constexpr std::size_t max_shared_cells = 4096;

void merge_diagnostics(void* in, void* in_out, int* count,
                       MPI_Datatype* /*type*/) {  // NOLINT(readability-non-const-parameter): MPI's signature
  // MPI's buffers need not be aligned for the type.
  for (std::ptrdiff_t k = 0; k < *count; ++k) {
    GlobalDiagnostics a;
    GlobalDiagnostics b;
    std::memcpy(&a, static_cast<std::byte*>(in) + k * sizeof(GlobalDiagnostics), sizeof(GlobalDiagnostics));
    std::memcpy(&b, static_cast<std::byte*>(in_out) + k * sizeof(GlobalDiagnostics),
                sizeof(GlobalDiagnostics));
    b.extremes.merge(a.extremes);
    b.totals.add(a.totals);
    b.bad_cell = std::min(a.bad_cell, b.bad_cell);
    b.stop = a.stop || b.stop;
    b.rows_failed = a.rows_failed || b.rows_failed;
    std::memcpy(static_cast<std::byte*>(in_out) + k * sizeof(GlobalDiagnostics), &b,
                sizeof(GlobalDiagnostics));
  }
}

}  // namespace

Stepper::Stepper(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics,
                 Probes& probes)
    : setup_(setup),
      mesh_(mesh),
      statistics_(statistics),
      probes_(probes),
      stages_(setup, model, mesh, statistics),
      diagnostics_type_(sizeof(GlobalDiagnostics), MPI_BYTE) {
  for (const Stage stage : setup.time.stages) {
    if (auto source = make_source_stage(stage, setup, model, statistics)) sources_[stage] = std::move(source);
    sweeps_ = sweeps_ || stage == Stage::hyperbolic;
  }
  MPI_Op_create(merge_diagnostics, 1, &merge_diagnostics_);
}

Stepper::~Stepper() {
  MPI_Op_free(&merge_diagnostics_);
}

std::optional<Rejection> Stepper::step(std::int64_t number, double time, double dt) {
  number_ = number;
  time_ = time;
  const Counters before = statistics_.counters;
  for (hasty_ = mesh_.levels() > 1;; hasty_ = false) {
    troubled_ = false;
    updates_ = 0;
    work_.assign(mesh_.levels(), 0);
    bad_cell_ = GlobalDiagnostics().bad_cell;
    mesh_.mark();
    probes_.begin_step(time, dt);
    if (const std::optional<Rejection> rejection = step_level(0, 0, dt)) return rejection;
    if (!hasty_ || !compare_notes()) return std::nullopt;
    mesh_.undo();
    statistics_.counters = before;
  }
}

bool Stepper::compare_notes() {
  const auto timer = statistics_.time(Timer::waiting);
  std::vector<double> most = work_;
  most.push_back(troubled_ ? 1 : 0);
  MPI_Allreduce(MPI_IN_PLACE, most.data(), static_cast<int>(most.size()), MPI_DOUBLE, MPI_MAX, mesh_.comm());
  ++mesh_.traffic().collectives;
  statistics_.work += std::reduce(work_.begin(), work_.end());
  statistics_.critical_work += std::reduce(most.begin(), most.end() - 1);
  return most.back() > 0;
}

std::optional<Rejection> Stepper::step_level(int level, int index,
                                             double dt) {  // NOLINT(misc-no-recursion): once a level
  const bool last = index + 1 == 1 << level;
  mesh_.begin_step(level, index % 2 == 0);
  std::optional<Rejection> rejection = mesh_.cells(level) > 0 ? take_stages(level, index, dt) : std::nullopt;

  bool finer_cells = false;
  for (int finer = level + 1; finer < mesh_.levels(); ++finer)
    finer_cells = finer_cells || mesh_.cells(finer) > 0;
  if (!finer_cells) return rejection;
  for (int half = 0; half < 2 && !rejection; ++half) {
    rejection = step_level(level + 1, 2 * index + half, 0.5 * dt);
    if (!rejection && !(last && half == 1)) probes_.end_level_step(level + 1, 2 * index + half);
  }
  if (!rejection && sweeps_) {
    const auto timer = statistics_.time(Timer::flux_correction);
    troubled_ = !mesh_.correct_fluxes(level, !hasty_, statistics_.counters) || troubled_;
  }
  return rejection;
}

std::optional<Rejection> Stepper::take_stages(int level, int index, double dt) {
  const bool last = index + 1 == 1 << level;
  // Each hyperbolic substep takes the source substeps that follow it along.
  std::vector<HyperbolicPass> passes;
  double swept = 0;  // the share of the step
  for (const auto& [stage, share] : schedule(setup_.time.stages, setup_.time.splitting, index == 0, last)) {
    if (stage == Stage::hyperbolic) {
      // Every other pass takes the directions in reverse, which makes their splitting second order over two
      // passes.
      const std::int64_t turn = share < 1 ? std::ssize(passes) : level == 0 ? number_ : index;
      const double time_fraction = 0.5 * (index % 2 + swept);
      swept += share;
      const bool ends_step = last && swept == 1;
      passes.push_back(
          {share * dt, time_fraction, turn % 2 == 1, ends_step, ends_step || level == 0 || !hasty_, {}});
    } else if (const auto source = sources_.find(stage); source != sources_.end()) {
      const SourceStep step{source->second.get(), share * dt};
      if (!passes.empty()) {
        passes.back().sources.push_back(step);
        continue;
      }
      for (Patch& patch : mesh_.patches(level)) {
        if (!troubled_) note_bad_cells(level, stages_.apply(patch, step));
      }
    }
  }
  double time = time_ + index * dt;
  for (const HyperbolicPass& pass : passes) {
    mesh_.prepare_inflows(level, std::exchange(time, time + pass.dt), pass.dt);
    if (std::optional<Rejection> rejection = hyperbolic(level, pass, pass.dt / dt)) return rejection;
  }
  if (passes.empty()) {
    for (const Patch& patch : mesh_.patches(level)) updates_ += patch.cells();
  }
  return std::nullopt;
}

void Stepper::note_bad_cells(int level, const PatchOutcome& outcome) {
  for (const CellIndex& cell : outcome.bad_cells)
    bad_cell_ = std::min(bad_cell_, mesh_.grid().centre(level, cell));
}

void Stepper::take_patches(int level, const HyperbolicPass& pass, bool need_halos, PatchOutcome& skipped) {
  const std::size_t first = groups_.size();
  std::vector<Patch*> swept;
  std::vector<Patch*> undisturbed;
  {
    const auto timer = statistics_.time(Timer::halo);
    for (Patch& patch : mesh_.patches(level)) {
      if (patch.needs_halos != need_halos) continue;
      patch.workload.skipped = stages_.can_skip(patch, pass.time_fraction);
      (patch.workload.skipped ? undisturbed : swept).push_back(&patch);
    }
    std::ranges::move(group_patches(swept, mesh_.largest_tile()), std::back_inserter(groups_));
  }
  for (Patch* patch : undisturbed) skipped.merge(stages_.skip(*patch, pass));
  for (std::size_t k = first; k < groups_.size(); ++k)
    outcomes_.push_back(
        stages_.advance(groups_[k], k + 1 < groups_.size() ? &groups_[k + 1] : nullptr, pass, {}));
}

std::optional<Rejection> Stepper::hyperbolic(int level, const HyperbolicPass& pass, double share) {
  groups_.clear();
  outcomes_.clear();
  PatchOutcome outcome;
  for (const bool need_halos : {false, true}) {
    {
      const auto timer = statistics_.time(Timer::halo);
      need_halos ? mesh_.finish_exchange(level) : mesh_.begin_exchange(level, pass.time_fraction);
    }
    if (!troubled_) take_patches(level, pass, need_halos, outcome);
  }
  if (troubled_) return std::nullopt;

  if (hasty_ && level > 0) {
    for (const PatchOutcome& of_group : outcomes_) outcome.merge(of_group);
    troubled_ = !outcome.bad_cells.empty() || outcome.courant > largest_courant();
    if (troubled_) return std::nullopt;
    work_[level] += work(level);
  } else if (const std::optional<Rejection> rejection = mend(level, pass, outcome)) {
    return rejection;
  }
  for (const PatchGroup& group : groups_) updates_ += share * static_cast<double>(cell_count(group.size));
  mesh_.swap(level);
  mesh_.accept_fluxes(level);
  return std::nullopt;
}

double Stepper::work(int level) const {
  double sum = 0;
  for (const Patch& patch : mesh_.patches(level)) sum += patch.work(setup_.amr.reaction_weight);
  return sum;
}

std::optional<Rejection> Stepper::mend(int level, const HyperbolicPass& pass, const PatchOutcome& skipped) {
  const double own_work = work(level);
  TroubledCells troubled;
  for (int round = 0;; ++round) {
    PatchOutcome outcome = skipped;
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      if (stages_.near(groups_[k], troubled))
        outcomes_[k] = stages_.advance(groups_[k], nullptr, pass, troubled);
      outcome.merge(outcomes_[k]);
    }
    std::vector<CellIndex>& bad_cells = outcome.bad_cells;
    std::array worst{outcome.courant, static_cast<double>(bad_cells.size()), own_work};
    {
      const auto timer = statistics_.time(Timer::waiting);
      MPI_Allreduce(MPI_IN_PLACE, worst.data(), worst.size(), MPI_DOUBLE, MPI_MAX, mesh_.comm());
      ++mesh_.traffic().collectives;
    }
    if (worst[1] == 0) {
      if (worst[0] > largest_courant()) return Rejection{.courant = worst[0], .where = {}};
      statistics_.work += own_work;
      statistics_.critical_work += worst[2];
      return std::nullopt;
    }

    // Every rank marks the same cells, so both sides of a face agree on its flux.
    std::sort(bad_cells.begin(), bad_cells.end());
    bad_cells.erase(std::unique(bad_cells.begin(), bad_cells.end()), bad_cells.end());
    std::uint64_t everywhere = bad_cells.size();
    MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_UINT64_T, MPI_SUM, mesh_.comm());
    ++mesh_.traffic().collectives;
    const bool too_many = everywhere > max_shared_cells;
    if (too_many && !bad_cells.empty()) bad_cells.resize(1);  // to name the first
    const auto mine = std::count_if(bad_cells.begin(), bad_cells.end(),
                                    [&](const CellIndex& cell) { return !troubled.contains(cell); });
    bad_cells = gather_everywhere(mesh_.comm(), bad_cells, mesh_.traffic());
    const std::size_t known = troubled.size();
    troubled.insert(bad_cells.begin(), bad_cells.end());
    if (troubled.size() == known || too_many || round == max_first_order_rounds) {
      return Rejection{.where =
                           mesh_.grid().centre(level, *std::min_element(bad_cells.begin(), bad_cells.end()))};
    }
    statistics_.counters[Count::first_order_cells] += mine;
  }
}

GlobalDiagnostics Stepper::diagnostics(bool stop, bool rows_failed) {
  GlobalDiagnostics diagnostics;
  {
    const auto timer = statistics_.time(Timer::closure);
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) {
        note_bad_cells(level, stages_.measure(patch, diagnostics.extremes, diagnostics.totals));
      }
    }
  }
  diagnostics.bad_cell = bad_cell_;
  diagnostics.stop = stop;
  diagnostics.rows_failed = rows_failed;
  const auto timer = statistics_.time(Timer::waiting);
  MPI_Allreduce(MPI_IN_PLACE, &diagnostics, 1, diagnostics_type_.get(), merge_diagnostics_, mesh_.comm());
  ++mesh_.traffic().collectives;
  return diagnostics;
}

}  // namespace abut

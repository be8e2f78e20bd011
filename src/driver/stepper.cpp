#include "stepper.hpp"

#include <cstring>

#include "abut/mesh/gather.hpp"

namespace abut {
namespace {

constexpr int max_first_order_rounds = 4;
// With more bad cells than this on a rank, the step itself is at fault.
constexpr std::size_t max_shared_cells = 4096;

void merge_censuses(void* in, void* in_out, int* count,
                    MPI_Datatype* /*type*/) {  // NOLINT(readability-non-const-parameter): MPI's signature
  // MPI's buffers need not be aligned for a Census.
  for (std::ptrdiff_t k = 0; k < *count; ++k) {
    Census a;
    Census b;
    std::memcpy(&a, static_cast<std::byte*>(in) + k * sizeof(Census), sizeof(Census));
    std::memcpy(&b, static_cast<std::byte*>(in_out) + k * sizeof(Census), sizeof(Census));
    b.extremes.merge(a.extremes);
    for (std::size_t f = 0; f < b.totals.size(); ++f) b.totals[f].add(a.totals[f]);
    b.bad_cell = std::min(a.bad_cell, b.bad_cell);
    b.stop = a.stop || b.stop;
    b.rows_failed = a.rows_failed || b.rows_failed;
    std::memcpy(static_cast<std::byte*>(in_out) + k * sizeof(Census), &b, sizeof(Census));
  }
}

}  // namespace

Stepper::Stepper(const Case& setup, const Model& model, Mesh& mesh, Ledger& ledger, Probes& probes)
    : setup_(setup),
      mesh_(mesh),
      ledger_(ledger),
      probes_(probes),
      stages_(setup, model, mesh, ledger),
      census_type_(sizeof(Census), MPI_BYTE) {
  const auto listed = [&](Stage stage) {
    return std::count(setup.time.stages.begin(), setup.time.stages.end(), stage) > 0;
  };
  sweeps_ = listed(Stage::hyperbolic);
  reacts_ = listed(Stage::reaction) && std::any_of(setup.materials.begin(), setup.materials.end(),
                                                   [](const Material& m) { return m.reacts(); });
  MPI_Op_create(merge_censuses, 1, &merge_censuses_);
}

Stepper::~Stepper() {
  MPI_Op_free(&merge_censuses_);
}

std::optional<Setback> Stepper::step(std::int64_t number, double dt) {
  number_ = number;
  updates_ = 0;
  bad_cell_ = Census().bad_cell;
  return step_level(0, 0, dt);
}

std::optional<Setback> Stepper::step_level(int level, int index,
                                           double dt) {  // NOLINT(misc-no-recursion): once a level
  const bool first = index == 0;
  const bool last = index + 1 == 1 << level;
  const bool strang = setup_.time.splitting == Splitting::strang;
  // The directions take turns to go first, which makes their splitting second order over two steps.
  HyperbolicPass pass{.dt = dt,
                      .phase = 0.5 * (index % 2),
                      .y_first = (level == 0 ? number_ : index) % 2 == 1,
                      .ends_step = last};
  std::optional<Setback> setback;
  mesh_.begin_step(level, index % 2 == 0);
  if (mesh_.cells(level) == 0) {
    // Only the finer levels have anything to do.
  } else if (!sweeps_) {
    if (reacts_) react(level, dt);
    for (const Patch& patch : mesh_.patches(level)) updates_ += patch.cells();
  } else if (!reacts_ &&
             (setup_.time.stages[0] == Stage::reaction || setup_.time.stages.size() == 1 || !strang)) {
    setback = hyperbolic(level, pass, 1);
  } else if (setup_.time.stages[0] == Stage::reaction) {
    // Within a coarse step, the reaction that ends one step and the one that begins the next are taken as
    // one.
    const double before = strang ? 0.5 * dt : dt;
    if (first) react(level, before);
    pass.reaction_dt = last ? dt - before : dt;
    setback = hyperbolic(level, pass, 1);
  } else if (!strang) {
    pass.reaction_dt = dt;
    setback = hyperbolic(level, pass, 1);
  } else {
    setback = hyperbolic(level, {0.5 * dt, reacts_ ? dt : 0, pass.phase, false, false}, 0.5);
    if (!setback) setback = hyperbolic(level, {0.5 * dt, 0, pass.phase + 0.25, true, last}, 0.5);
  }

  bool finer_cells = false;
  for (int finer = level + 1; finer < mesh_.levels(); ++finer)
    finer_cells = finer_cells || mesh_.cells(finer) > 0;
  if (!finer_cells) return setback;
  for (int half = 0; half < 2 && !setback; ++half) {
    setback = step_level(level + 1, 2 * index + half, 0.5 * dt);
    if (!setback && !(last && half == 1)) probes_.end_level_step(level + 1, 2 * index + half);
  }
  if (!setback && sweeps_) {
    const auto timer = ledger_.time(Timer::flux_correction);
    mesh_.correct_fluxes(level, ledger_.counters);
  }
  return setback;
}

void Stepper::react(int level, double dt) {
  for (Patch& patch : mesh_.patches(level)) note_bad_cells(level, stages_.react(patch, dt));
}

void Stepper::note_bad_cells(int level, const PatchOutcome& outcome) {
  for (const CellIndex& cell : outcome.bad_cells)
    bad_cell_ = std::min(bad_cell_, mesh_.grid().centre(level, cell));
}

std::optional<Setback> Stepper::hyperbolic(int level, const HyperbolicPass& pass, double share) {
  {
    const auto timer = ledger_.time(Timer::halo);
    mesh_.exchange(level, pass.phase);
  }
  const std::span<Patch> patches = mesh_.patches(level);
  outcomes_.resize(patches.size());
  RoughCells rough;
  double work = 0;
  for (int round = 0;; ++round) {
    double courant = 0;
    std::vector<CellIndex> bad_cells;
    for (std::size_t k = 0; k < patches.size(); ++k) {
      if (round == 0 || stages_.near(patches[k], rough))
        outcomes_[k] = stages_.advance(patches[k], pass, rough);
      courant = max(courant, outcomes_[k].courant);
      bad_cells.insert(bad_cells.end(), outcomes_[k].bad_cells.begin(), outcomes_[k].bad_cells.end());
      if (round == 0) work += patches[k].work(setup_.amr.reaction_weight);
    }
    std::array worst{courant, static_cast<double>(bad_cells.size()), work};
    {
      const auto timer = ledger_.time(Timer::waiting);
      MPI_Allreduce(MPI_IN_PLACE, worst.data(), worst.size(), MPI_DOUBLE, MPI_MAX, mesh_.comm());
      ++mesh_.traffic().collectives;
    }
    if (worst[1] == 0) {
      if (worst[0] > std::max(1.0, 1.05 * setup_.time.cfl)) return Setback{.courant = worst[0], .where = {}};
      ledger_.work += work;
      ledger_.critical_work += worst[2];
      break;
    }

    // Every rank marks the same cells, so both sides of a face agree on its flux.
    std::sort(bad_cells.begin(), bad_cells.end());
    bad_cells.erase(std::unique(bad_cells.begin(), bad_cells.end()), bad_cells.end());
    bad_cells.resize(std::min(bad_cells.size(), max_shared_cells + 1));
    const auto mine = std::count_if(bad_cells.begin(), bad_cells.end(),
                                    [&](const CellIndex& cell) { return !rough.contains(cell); });
    bad_cells = gather_everywhere(mesh_.comm(), bad_cells, mesh_.traffic());
    const std::size_t known = rough.size();
    rough.insert(bad_cells.begin(), bad_cells.end());
    if (rough.size() == known || bad_cells.size() > max_shared_cells || round == max_first_order_rounds) {
      return Setback{.where =
                         mesh_.grid().centre(level, *std::min_element(bad_cells.begin(), bad_cells.end()))};
    }
    ledger_.counters[Count::first_order_cells] += mine;
  }
  for (const Patch& patch : patches) updates_ += patch.skipped ? 0 : share * patch.cells();
  mesh_.swap(level);
  mesh_.accept_fluxes(level);
  return std::nullopt;
}

Census Stepper::census(bool stop, bool rows_failed) {
  Census census;
  {
    const auto timer = ledger_.time(Timer::closure);
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) {
        note_bad_cells(level, stages_.measure(patch));
        if (patch.survey) census.extremes.merge(patch.survey->extremes);
        for (std::size_t f = 0; patch.totals && f < census.totals.size(); ++f)
          census.totals[f].add((*patch.totals)[f]);
      }
    }
  }
  census.bad_cell = bad_cell_;
  census.stop = stop;
  census.rows_failed = rows_failed;
  const auto timer = ledger_.time(Timer::waiting);
  MPI_Allreduce(MPI_IN_PLACE, &census, 1, census_type_.get(), merge_censuses_, mesh_.comm());
  ++mesh_.traffic().collectives;
  return census;
}

}  // namespace abut

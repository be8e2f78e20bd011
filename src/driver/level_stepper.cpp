#include "level_stepper.hpp"

namespace abut {

LevelStepper::LevelStepper(const Case& setup, const Model& model, const OperatorSplitting& splitting,
                           Mesh& mesh, StepChecks& checks, Observer& observer, RankStatistics& statistics)
    : splitting_(splitting),
      fields_(model.fields.count),
      planes_(setup.time.skip_undisturbed && splitting.is_autonomous() ? PlaneWaves::apart
                                                                       : PlaneWaves::among_others),
      mesh_(mesh),
      checks_(checks),
      statistics_(statistics),
      clock_(mesh),
      tiles_(model, planes_, mesh, observer, statistics),
      constants_(setup, model, splitting, mesh, statistics),
      resting_(setup, model, splitting, mesh),
      ghost_sources_(model.fields, mesh.grid(), splitting) {}

double LevelStepper::advance(const LevelStep& step) {
  const int level = step.level;
  const StepPlan plan = splitting_.plan(step);
  if (plan.passes.size() > 1 && level + 1 < mesh_.levels()) mesh_.store().keep_step_start(level);
  for (const Substep& source : plan.opening_sources) take_source(level, source);

  double updates = 0;
  for (const Pass& pass : plan.passes) {
    const LevelPass taken{pass, ghost_sources_.time_of(step, pass),
                          pass.ends_coarse_step || !checks_.defers(level),
                          &pass == &plan.passes.back() && is_finest(level) ? &step : nullptr};
    updates += pass.main.dt / step.dt() * static_cast<double>(take_pass(level, taken));
  }
  if (plan.passes.empty()) {
    for (const Patch& patch : mesh_.patches(level)) updates += patch.cells();
  }
  return updates;
}

void LevelStepper::take_source(int level, const Substep& source) {
  PassOutcome outcome;
  checks_.unless_stopped([&] {
    const auto timer = statistics_.time(source.op->timer());
    clock_.start();
    for (Patch& patch : mesh_.patches(level)) {
      take_source(patch, source, outcome);
      // A constant patch costs less than a reading of the clock.
      if (!mesh_.store().known(patch).constant) clock_.charge(patch, Recurrence::occasional);
    }
  });
  checks_.accept_sources(level, outcome);
}

void LevelStepper::take_source(Patch& patch, const Substep& source, PassOutcome& outcome) {
  if (resting_.take_source(patch, source, outcome) || constants_.take_source(patch, source, outcome) ||
      take_thin_source(patch, source, outcome))
    return;
  // Most patches do not change, and need no copy for an undo.
  const auto before_change = [&] { mesh_.store().write(patch); };
  OperatorReport report;
  source.op->advance({mesh_.grid(), patch, source.time, source.dt, mesh_.present(patch), before_change},
                     report);
  outcome.add(report, patch.origin);
}

bool LevelStepper::take_thin_source(Patch& patch, const Substep& source, PassOutcome& outcome) {
  PatchStore& store = mesh_.store();
  const EvenAxes even = planes_ == PlaneWaves::apart ? store.even_axes(patch) : EvenAxes();
  if (!even.any()) return false;
  mesh_.tile().resize(even.with(patch.size, 1));
  const PatchView thin = mesh_.tile().owned();
  copy_cells(mesh_.present(patch), thin, fields_);
  bool changed = false;
  OperatorReport report;
  source.op->advance({mesh_.grid(),
                      {patch.level, patch.origin, thin.size},
                      source.time,
                      source.dt,
                      thin,
                      [&] { changed = true; }},
                     report);
  if (!report.bad_cells.empty()) return false;
  outcome.add(report, patch.origin);
  outcome.counters.add(report.counters, cell_count(patch.size / thin.size) - 1);
  if (!changed) return true;
  copy_cells(repeated(thin, patch.size), store.rewrite(patch), fields_);
  store.known(patch).even = even;
  return true;
}

std::int64_t LevelStepper::take_pass(int level, const LevelPass& taken) {
  checks_.prepare_inflows(level, taken.pass.main.time, taken.pass.main.dt);
  PassWork work;
  {
    const auto timer = statistics_.time(Timer::halo);
    clock_.open_accounts(mesh_.patches(level));
    clock_.start();
    mesh_.begin_exchange(level, taken.ghost_time);
    clock_.charge_where(mesh_.patches(level), &Patch::needs_halos);
  }
  checks_.unless_stopped([&] { take_patches(level, taken, false, work); });
  {
    const auto timer = statistics_.time(Timer::halo);
    mesh_.finish_exchange(level);
  }
  checks_.unless_stopped([&] { take_patches(level, taken, true, work); });

  checks_.accept_pass(level,
                      [&](const TroubledCells& troubled) { return repeat_near(troubled, taken, work); });
  clock_.start();
  checks_.unless_stopped([&] { mesh_.store().swap(level); });
  if (FluxRegisters* registers = mesh_.flux_registers()) registers->accept_pass(level);
  clock_.charge_where(mesh_.patches(level), &Patch::borders_another_level);

  std::int64_t cells = 0;
  for (const PassOutcome& outcome : work.outcomes) cells += outcome.updates;
  return cells;
}

void LevelStepper::take_patches(int level, const LevelPass& taken, bool need_halos, PassWork& work) {
  std::vector<Patch*> disturbed;
  std::vector<Patch*> constant;
  std::vector<Patch*> resting;
  const std::size_t first = work.groups.size();
  {
    const auto timer = statistics_.time(Timer::halo);
    clock_.start();
    for (Patch& patch : mesh_.patches(level)) {
      if (patch.needs_halos != need_halos) continue;
      const bool may_skip = !mesh_.store().known(patch).stirred;
      const bool rests = may_skip && resting_.still_rests(patch);
      if (may_skip && !rests && constants_.can_skip(patch, taken, mesh_.tile())) {
        (resting_.is_constant_at_rest(patch) ? resting : constant).push_back(&patch);
      } else if (rests || (may_skip && resting_.is_found_at_rest(patch, taken, mesh_.tile()))) {
        resting.push_back(&patch);
      } else {
        disturbed.push_back(&patch);
      }
      // Rest is looked for after a regrid, and in each pass while a wave is near.
      if (may_skip && !rests) clock_.charge(patch, Recurrence::either);
    }
    std::ranges::move(mesh_.group(disturbed, planes_), std::back_inserter(work.groups));
  }
  clock_.start();
  {
    const auto timer = statistics_.time(taken.pass.sources.empty() ? Timer::halo : Timer::reaction);
    std::vector<Patch*> reacted;
    for (Patch* patch : resting) {
      if (resting_.skip(*patch, taken.pass, work.skipped) && !mesh_.store().known(*patch).constant)
        reacted.push_back(patch);
    }
    resting_.note_skipped(resting);
    clock_.charge(reacted);
  }
  for (Patch* patch : constant) constants_.skip(*patch, taken.pass, work.skipped);
  clock_.charge(constant);
  const bool is_final = checks_.defers(level) && is_finest(level);
  const auto done_with = [&](std::span<Patch* const> patches) {
    if (!is_final) return;
    for (Patch* patch : patches) mesh_.done_with(*patch);
  };
  done_with(resting);
  done_with(constant);
  for (std::size_t k = first; k < work.groups.size(); ++k) {
    const PatchGroup* upcoming = k + 1 < work.groups.size() ? &work.groups[k + 1] : nullptr;
    work.outcomes.push_back(tiles_.advance(work.groups[k], upcoming, taken, {}));
    done_with(work.groups[k].members);
    clock_.charge(work.groups[k].members);
    if (need_halos) continue;
    mesh_.push_exchange();
    clock_.start();
  }
}

PassOutcome LevelStepper::repeat_near(const TroubledCells& troubled, const LevelPass& taken, PassWork& work) {
  PassOutcome whole = work.skipped;
  checks_.unless_stopped([&] {
    for (std::size_t k = 0; k < work.groups.size(); ++k) {
      if (tiles_.is_near(work.groups[k], troubled))
        work.outcomes[k] = tiles_.advance(work.groups[k], nullptr, taken, troubled);
      whole.add(work.outcomes[k]);
    }
  });
  return whole;
}

}  // namespace abut

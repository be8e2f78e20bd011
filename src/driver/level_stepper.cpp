#include "level_stepper.hpp"

namespace abut {

LevelStepper::LevelStepper(const Case& setup, const Model& model, const OperatorSplitting& splitting,
                           Mesh& mesh, StepChecks& checks, Observer& observer, RankStatistics& statistics)
    : splitting_(splitting),
      mesh_(mesh),
      checks_(checks),
      statistics_(statistics),
      tiles_(setup, model, mesh, observer, statistics),
      constants_(setup, model, splitting, mesh, statistics),
      resting_(setup, model, splitting, mesh, statistics),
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
    for (Patch& patch : mesh_.patches(level)) {
      if (constants_.take_source(patch, source, outcome)) continue;
      const auto timer = statistics_.time(source.op->timer());
      // Most patches do not change, and need no copy for an undo.
      const auto before_change = [&] { mesh_.store().write(patch); };
      OperatorReport report;
      source.op->advance({mesh_.grid(), patch, source.time, source.dt, mesh_.present(patch), before_change},
                         report);
      outcome.add(report, patch.origin);
    }
  });
  checks_.accept_sources(level, outcome);
}

std::int64_t LevelStepper::take_pass(int level, const LevelPass& taken) {
  checks_.prepare_inflows(level, taken.pass.main.time, taken.pass.main.dt);
  PassWork work;
  {
    const auto timer = statistics_.time(Timer::halo);
    mesh_.begin_exchange(level, taken.ghost_time);
  }
  checks_.unless_stopped([&] { take_patches(level, taken, false, work); });
  {
    const auto timer = statistics_.time(Timer::halo);
    mesh_.finish_exchange(level);
  }
  checks_.unless_stopped([&] { take_patches(level, taken, true, work); });

  checks_.accept_pass(level,
                      [&](const TroubledCells& troubled) { return repeat_near(troubled, taken, work); });
  checks_.unless_stopped([&] { mesh_.store().swap(level); });
  if (FluxRegisters* registers = mesh_.flux_registers()) registers->accept_pass(level);

  std::int64_t cells = 0;
  for (const PassOutcome& outcome : work.outcomes) cells += outcome.updates;
  return cells;
}

void LevelStepper::take_patches(int level, const LevelPass& taken, bool need_halos, PassWork& work) {
  std::vector<Patch*> disturbed;
  std::vector<Patch*> plane;
  std::vector<Patch*> constant;
  std::vector<Patch*> resting;
  const std::size_t first = work.groups.size();
  {
    const auto timer = statistics_.time(Timer::halo);
    for (Patch& patch : mesh_.patches(level)) {
      if (patch.needs_halos != need_halos) continue;
      const bool may_skip = !mesh_.store().known(patch).stirred;
      const bool rests = may_skip && resting_.still_rests(patch, taken.pass);
      if (may_skip && !rests && constants_.can_skip(patch, taken, mesh_.tile())) {
        constant.push_back(&patch);
      } else if (rests || (may_skip && resting_.is_found_at_rest(patch, taken, mesh_.tile()))) {
        resting.push_back(&patch);
      } else {
        (tiles_.plane_waves().may_hold(mesh_.present(patch)) ? plane : disturbed).push_back(&patch);
      }
    }
    for (const std::vector<Patch*>* alike : {&plane, &disturbed})
      std::ranges::move(group_patches(*alike, mesh_.largest_tile()), std::back_inserter(work.groups));
  }
  for (Patch* patch : resting) resting_.skip(*patch, taken.pass, work.skipped);
  for (Patch* patch : constant) constants_.skip(*patch, taken.pass, work.skipped);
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
    if (!need_halos) mesh_.push_exchange();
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

#include "subcycling.hpp"

namespace abut {

double Subcycling::step(const CoarseStep& coarse) {
  updates_ = 0;
  observer_.begin_step(coarse);
  step_level({coarse, 0, 0});
  return updates_;
}

// The levels do not overlap, so no fine cells need averaging onto coarse ones.
void Subcycling::step_level(const LevelStep& step) {  // NOLINT(misc-no-recursion): once a level
  if (FluxRegisters* registers = mesh_.flux_registers()) registers->begin_step(step.level, step.half() == 0);
  if (mesh_.cells(step.level) > 0) updates_ += levels_.advance(step);
  if (has_finer_cells(step.level)) {
    step_level(step.finer(0));
    observer_.between_level_steps(step.finer(0));
    step_level(step.finer(1));
    checks_.reflux(step.level);
  }
  checks_.unless_stopped([&] { observer_.end_level_step(step); });
}

bool Subcycling::has_finer_cells(int level) const {
  for (int finer = level + 1; finer < mesh_.levels(); ++finer) {
    if (mesh_.cells(finer) > 0) return true;
  }
  return false;
}

}  // namespace abut

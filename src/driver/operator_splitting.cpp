#include "operator_splitting.hpp"

#include "schedule.hpp"
#include "sweep_operator.hpp"

namespace abut {

OperatorSplitting::OperatorSplitting(const Case& setup, const Model& model) : time_(setup.time) {
  for (const std::string& name : time_.stages) {
    const auto& made = operators_.emplace_back(make_operator(name, setup, model));
    if (made && made->ghost_width() > Grid(setup).ghost_cells())
      throw std::logic_error("the operator " + name +
                             " reads more ghost cells than Grid::ghost_cells() gives");
  }
}

StepPlan OperatorSplitting::plan(const LevelStep& step) const {
  const auto stages = static_cast<int>(operators_.size());
  const double share_of_coarse = std::ldexp(1.0, -step.level);
  // Within a coarse step, the source that ends one step and the one that opens the next are taken as one.
  const bool joins_steps = stages > 1 && !needs_ghosts(0);
  const bool has_opened = joins_steps && !step.is_first();

  StageClocks clocks(stages, step.index * share_of_coarse);
  if (has_opened) clocks[0] += (time_.splitting == Splitting::strang ? 0.5 : 1) * share_of_coarse;
  StepPlan plan{{}, {}, clocks, {}};
  for (const auto& [stage, share] :
       schedule(stages, time_.splitting, has_opened, joins_steps && !step.is_last())) {
    const double done = clocks[stage] / share_of_coarse - step.index;  // of this step
    const Substep substep{operators_[stage].get(), step.start_time() + done * step.dt(), share * step.dt(),
                          stage};
    if (needs_ghosts(stage)) {
      // Every other pass takes the axes in reverse, which makes their splitting second order over two passes.
      const std::int64_t turn = share < 1         ? std::llround(2 * done)
                                : step.level == 0 ? step.coarse.number
                                                  : step.index;
      plan.passes.push_back({substep, {}, 0.5 * (step.half() + done), turn % 2 == 1, false, clocks});
    } else if (substep.op != nullptr) {
      (plan.passes.empty() ? plan.opening_sources : plan.passes.back().sources).push_back(substep);
    }
    clocks[stage] += share * share_of_coarse;
  }
  if (!plan.passes.empty()) plan.passes.back().ends_coarse_step = step.is_last();
  plan.clocks_at_end = clocks;
  return plan;
}

std::vector<Substep> OperatorSplitting::sources_between(const StageClocks& from, const StageClocks& to,
                                                        const CoarseStep& step) const {
  std::vector<Substep> substeps;
  for (int stage = 0; stage < std::ssize(operators_); ++stage) {
    if (!operators_[stage] || needs_ghosts(stage) || from[stage] == to[stage]) continue;
    substeps.push_back({operators_[stage].get(), step.time + from[stage] * step.dt,
                        (to[stage] - from[stage]) * step.dt, stage});
  }
  return substeps;
}

bool OperatorSplitting::sources_keep_constant(const Patch& patch, const CellValues& values) const {
  return std::ranges::all_of(operators_, [&](const std::unique_ptr<Operator>& op) {
    return !op || op->ghost_width() > 0 || op->keeps_constant(patch, values);
  });
}

bool OperatorSplitting::is_autonomous() const {
  return std::ranges::all_of(operators_,
                             [](const std::unique_ptr<Operator>& op) { return !op || op->is_autonomous(); });
}

double OperatorSplitting::longest_step(const Extremes& extremes, const Grid& grid) const {
  double dt = HUGE_VAL;
  for (const auto& op : operators_) {
    if (op) dt = std::min(dt, op->longest_step(extremes, grid));
  }
  // A case that only reacts takes the steps that it would take with the sweeps.
  return dt < HUGE_VAL ? dt : courant_step(time_.cfl, extremes, grid);
}

}  // namespace abut

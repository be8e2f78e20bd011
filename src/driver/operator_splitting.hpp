// The case's operators, and the substeps in which each step of a level takes them.
#pragma once

#include "abut/driver/level_step.hpp"
#include "abut/driver/operator.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

struct Substep {
  Operator* op = nullptr;
  double time = 0;  // that the operator has reached before it
  double dt = 0;
  int stage = 0;
};

// How far each stage has come on a level, as a share of the coarse step.
using StageClocks = std::vector<double>;

// A substep that needs ghost cells, and the sources that follow it while a tile is still in the cache.
struct Pass {
  Substep main;
  std::vector<Substep> sources;
  double time_fraction = 0;       // of its start, as in GhostTime
  bool reversed = false;          // x is swept last
  bool ends_coarse_step = false;  // nothing follows it on this level, but for refluxing
  StageClocks clocks;             // at its start
};

struct StepPlan {
  std::vector<Substep> opening_sources;  // which come before any pass
  std::vector<Pass> passes;
  StageClocks clocks_at_start;
  StageClocks clocks_at_end;
};

class OperatorSplitting {
 public:
  OperatorSplitting(const Case& setup, const Model& model);

  [[nodiscard]] StepPlan plan(const LevelStep& step) const;
  [[nodiscard]] std::size_t passes_in_a_step() const { return plan({}).passes.size(); }
  // The substeps that take the sources from one set of clocks to another. Their lengths may be negative.
  [[nodiscard]] std::vector<Substep> sources_between(const StageClocks& from, const StageClocks& to,
                                                     const CoarseStep& step) const;
  // Whether every source keeps_constant() here. All count, since any may act on the patch's ghost cells.
  [[nodiscard]] bool sources_keep_constant(const Patch& patch, const CellValues& values) const;
  // Whether every operator is_autonomous().
  [[nodiscard]] bool is_autonomous() const;
  // The longest step of level 0 that all the operators can take.
  [[nodiscard]] double longest_step(const Extremes& extremes, const Grid& grid) const;

 private:
  [[nodiscard]] bool needs_ghosts(int stage) const {
    return operators_[stage] && operators_[stage]->ghost_width() > 0;
  }

  const TimeSpec& time_;
  std::vector<std::unique_ptr<Operator>> operators_;  // by stage; null if it has nothing to do
};

}  // namespace abut

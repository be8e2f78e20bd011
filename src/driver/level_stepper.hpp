// One step of one level: its opening sources in place, and then its passes.
#pragma once

#include "abut/mesh/work_clock.hpp"
#include "constant_patches.hpp"
#include "ghost_sources.hpp"
#include "resting_patches.hpp"
#include "step_checks.hpp"

namespace abut {

class LevelStepper {
 public:
  LevelStepper(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
               StepChecks& checks, Observer& observer, RankStatistics& statistics);

  // Collective. Returns the cells that this rank has updated.
  double advance(const LevelStep& step);

 private:
  // This rank's work in a pass. A group's outcome is replaced if the group is repeated.
  struct PassWork {
    PassOutcome skipped;
    std::vector<PatchGroup> groups;
    std::vector<PassOutcome> outcomes;
  };

  // No finer cells lie beside it.
  [[nodiscard]] bool is_finest(int level) const {
    return level + 1 == mesh_.levels() || mesh_.cells(level + 1) == 0;
  }
  void take_source(int level, const Substep& source);
  void take_source(Patch& patch, const Substep& source, PassOutcome& outcome);
  // Takes a source in one row for all. Returns false if the patch has no plane wave, or has a bad cell.
  bool take_thin_source(Patch& patch, const Substep& source, PassOutcome& outcome);
  // Returns the cells that it has not skipped.
  std::int64_t take_pass(int level, const LevelPass& taken);
  // Skips or advances the patches that need halos, or else the others.
  void take_patches(int level, const LevelPass& taken, bool need_halos, PassWork& work);
  PassOutcome repeat_near(const TroubledCells& troubled, const LevelPass& taken, PassWork& work);

  const OperatorSplitting& splitting_;
  int fields_;
  PlaneWaves planes_;
  Mesh& mesh_;
  StepChecks& checks_;
  RankStatistics& statistics_;
  WorkClock clock_;
  TilePass tiles_;
  ConstantPatches constants_;
  RestingPatches resting_;
  GhostSources ghost_sources_;
};

}  // namespace abut

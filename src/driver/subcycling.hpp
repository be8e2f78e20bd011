// One coarse step of the whole mesh, by Berger and Colella's algorithm (J. Comput. Phys. 82, 1989).
#pragma once

#include "abut/driver/observer.hpp"
#include "level_stepper.hpp"

namespace abut {

class Subcycling {
 public:
  Subcycling(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
             StepChecks& checks, Observer& observer, RankStatistics& statistics)
      : mesh_(mesh),
        checks_(checks),
        observer_(observer),
        levels_(setup, model, splitting, mesh, checks, observer, statistics) {}

  // Collective. Returns the cells that this rank has updated. It may throw a StepFailure.
  double step(const CoarseStep& coarse);

 private:
  void step_level(const LevelStep& step);
  [[nodiscard]] bool has_finer_cells(int level) const;

  Mesh& mesh_;
  StepChecks& checks_;
  Observer& observer_;
  LevelStepper levels_;
  double updates_ = 0;
};

}  // namespace abut

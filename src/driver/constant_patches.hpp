// The shortcuts for a patch whose cells are all equal. They give the bits of the work that they spare.
#pragma once

#include "steady_states.hpp"
#include "tile_pass.hpp"

namespace abut {

class ConstantPatches {
 public:
  ConstantPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
                  RankStatistics& statistics);

  // True if the pass would leave the patch constant, and only its sources could change it.
  [[nodiscard]] bool can_skip(Patch& patch, const LevelPass& taken, Tile& scratch);
  // Takes such a patch through the pass, from its present buffer to its spare one.
  void skip(Patch& patch, const Pass& pass, PassOutcome& outcome);
  // Takes a source in the present buffer, if one cell can stand for all. Returns false if it cannot.
  bool take_source(Patch& patch, const Substep& source, PassOutcome& outcome);

 private:
  // Returns true if the values have changed.
  bool advance_state(const Patch& patch, const Substep& source, CellValues& values, PassOutcome& outcome);

  bool skips_;
  const Model& model_;
  const OperatorSplitting& splitting_;
  Mesh& mesh_;
  RankStatistics& statistics_;
  SteadyStates steady_;
};

}  // namespace abut

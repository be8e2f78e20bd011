// The shortcut for a patch that is at rest but not constant, as at an interface or a wall that no wave has
// reached. It gives the bits of the work that it spares.
#pragma once

#include "tile_pass.hpp"

namespace abut {

class RestingPatches {
 public:
  RestingPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh,
                 RankStatistics& statistics);

  // These two are true if nothing in the pass but its sources would change the patch. The first goes by what
  // the second found.
  [[nodiscard]] bool still_rests(Patch& patch, const Pass& pass) const;
  [[nodiscard]] bool is_found_at_rest(Patch& patch, const LevelPass& taken, Tile& scratch);
  // Takes such a patch through the pass, from its present buffer to its spare one. Returns whether it had to
  // take the sources.
  bool skip(Patch& patch, const Pass& pass, PassOutcome& outcome);
  // True if the patch is known to be as it was when that source last left it alone.
  [[nodiscard]] static bool is_left_alone(Patch& patch, const Substep& source);

 private:
  [[nodiscard]] bool sources_act(const Patch& patch, const Pass& pass, const PatchView& copy,
                                 double dt) const;
  void take_sources(Patch& patch, const Pass& pass, PassOutcome& outcome);

  bool skips_;
  bool passes_are_alike_;  // so that what one has found holds for the next
  const Model& model_;
  Mesh& mesh_;
  RankStatistics& statistics_;
};

// Sets the fluxes of a pass through the sides of a skipped patch that meet another level.
void record_resting_fluxes(Mesh& mesh, const Fields& fields, const Patch& patch, const Substep& main,
                           const SidePressures& pressures);

}  // namespace abut

// The shortcut for a patch at rest, as are those that no wave has reached, even at an interface or a wall.
// Only the sources act on it. It gives the bits of the work that it spares.
#pragma once

#include "resting_sources.hpp"
#include "tile_pass.hpp"

namespace abut {

class RestingPatches {
 public:
  RestingPatches(const Case& setup, const Model& model, const OperatorSplitting& splitting, Mesh& mesh);

  // These three are true if nothing in the pass but its sources would change the patch. The first goes by
  // what the others found.
  [[nodiscard]] bool still_rests(Patch& patch) const;
  [[nodiscard]] bool is_found_at_rest(Patch& patch, const LevelPass& taken, Tile& scratch);
  // For one that ConstantPatches can skip.
  [[nodiscard]] bool is_constant_at_rest(Patch& patch);

  // Takes such a patch through the pass, from its present buffer to its spare one. Returns whether it had to
  // take the sources.
  bool skip(Patch& patch, const Pass& pass, PassOutcome& outcome);
  // Once they have all been skipped, and before any other patch of the level is written.
  void note_skipped(std::span<Patch* const> patches);
  // Takes a source in the present buffer. Returns false, and does nothing, unless the patch was at rest.
  bool take_source(Patch& patch, const Substep& source, PassOutcome& outcome);

 private:
  void note_rest(Patch& patch, const SidePressures& sides);
  // Returns false if they are known to leave the patch alone. It then writes nothing.
  bool take_sources(Patch& patch, std::span<const Substep> sources, Copy to, PassOutcome& outcome);

  bool skips_;
  bool passes_are_alike_;  // so that what one has found holds for the next
  const Model& model_;
  Mesh& mesh_;
  RestingSources sources_;
};

// Sets the fluxes of a pass through the sides of a skipped patch that meet another level.
void record_resting_fluxes(Mesh& mesh, const Fields& fields, const Patch& patch, const Substep& main,
                           const SidePressures& pressures);

}  // namespace abut

// Takes a group of patches through a pass: from their present buffers into the tile, through the operators,
// and out to their spare buffers.
#pragma once

#include "abut/driver/observer.hpp"
#include "operator_splitting.hpp"
#include "pass_outcome.hpp"

namespace abut {

// A pass, as one level takes it.
struct LevelPass {
  const Pass& pass;
  GhostTime ghost_time;
  // The result is searched for bad cells and fast waves. Otherwise only the next pass finds them.
  bool checks_result = true;
  // Set if the result is the level's at the end of this step, which no refluxing will change.
  const LevelStep* ends = nullptr;
};

class TilePass {
 public:
  TilePass(const Model& model, PlaneWaves planes, Mesh& mesh, Observer& observer, RankStatistics& statistics)
      : model_(model), planes_(planes), mesh_(mesh), observer_(observer), statistics_(statistics) {}

  // `upcoming` is the group that is to follow, if any.
  PassOutcome advance(const PatchGroup& group, const PatchGroup* upcoming, const LevelPass& taken,
                      const TroubledCells& troubled);
  // True if first-order fluxes at those cells would change the group's result.
  [[nodiscard]] bool is_near(const PatchGroup& group, const TroubledCells& troubled) const;

 private:
  // Returns the axes along which the tile has one layer for all.
  EvenAxes load(const PatchGroup& group, const GhostTime& time, const TroubledCells& troubled, bool may_thin);
  // Takes the tile through the pass's operators.
  OperatorReport operate(const PatchGroup& group, const PatchGroup* upcoming, const Pass& pass, Tile& tile);
  [[nodiscard]] Surroundings surroundings(const PatchGroup& group, const PatchGroup* upcoming,
                                          const Pass& pass, Tile& tile);
  // Gives each member its part of the fluxes through the group's sides.
  void share_out_fluxes(const PatchGroup& group, const Surroundings& around);
  // `result` is a copy of the patch's spare buffer, or that itself.
  void check(Patch& patch, const PatchView& result, const LevelPass& taken, PassOutcome& outcome);

  const Model& model_;
  PlaneWaves planes_;
  Mesh& mesh_;
  Observer& observer_;
  RankStatistics& statistics_;
  std::array<std::vector<PatchView>, 2> wanted_next_;
  std::array<std::array<std::vector<double>, 2>, 3> side_fluxes_;
};

}  // namespace abut

// The stages of a step, as they act on one patch.
#pragma once

#include <set>

#include "abut/mesh/mesh.hpp"
#include "abut/reaction/reactor.hpp"
#include "rank_statistics.hpp"

namespace abut {

// The hyperbolic stage, and the reaction that follows it while the patch is still in the cache.
struct HyperbolicPass {
  double dt = 0;
  double reaction_dt = 0;
  double time_fraction = 0;  // as for Mesh::exchange
  bool y_first = false;
  bool ends_step = false;  // the patch's diagnostics and totals will be wanted for the history
};

struct PatchOutcome {
  double courant = 0;
  std::vector<CellIndex> bad_cells;  // in cells of the patch's level
};

// Cells that went bad in this pass. They and their neighbours get first-order fluxes when it is tried again.
using TroubledCells = std::set<CellIndex>;

class PatchStages {
 public:
  PatchStages(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics);

  // From the patch's present buffer to its spare one.
  PatchOutcome advance(Patch& patch, const HyperbolicPass& pass, const TroubledCells& troubled);
  // In the present buffer.
  PatchOutcome react(Patch& patch, double dt);
  // Makes sure that the patch has its diagnostics and its totals.
  PatchOutcome measure(Patch& patch);

  // True if first-order fluxes at those cells would change the patch's step.
  [[nodiscard]] bool near(const Patch& patch, const TroubledCells& troubled) const;

 private:
  [[nodiscard]] bool can_skip(Patch& patch, double time_fraction);
  PatchOutcome skip(Patch& patch, const HyperbolicPass& pass);
  // Returns true if the values changed.
  bool react_cell(CellValues& values, double dt, std::vector<CellIndex>& bad_cells);
  void mark_troubled(const Patch& patch, const TroubledCells& troubled);
  [[nodiscard]] double* edge(const Patch& patch, int axis, int side);
  [[nodiscard]] Totals totals(const Patch& patch, const PatchView& view);

  const Case& setup_;
  const Model& model_;
  Mesh& mesh_;
  RankStatistics& statistics_;
  Tile tile_;
  Sweeper sweeper_;
  Reactor reactor_;
  std::vector<double> volumes_;
  CellValues inert_values_{};  // a state that a reaction step of inert_dt_ left as it was
  double inert_dt_ = 0;
};

// One cell, with the room that a vector kernel needs around it.
class LoneCell {
 public:
  explicit LoneCell(const CellValues& values) { view().set_cell(Fields::max_count, 0, 0, values); }
  [[nodiscard]] PatchView view() { return {storage_.data(), 1, 1, lanes, lanes}; }

 private:
  std::array<double, std::size_t{Fields::max_count} * lanes> storage_{};
};

}  // namespace abut

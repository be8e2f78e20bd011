// Under a splitting, two levels are not at the same point in their sources. With Strang's, a coarse level has
// reacted for half of its step when its sweeps begin, and the finer one for a quarter of that step. Ghost
// cells that come from another level are therefore taken through the difference.
#pragma once

#include "operator_splitting.hpp"
#include "steady_states.hpp"

namespace abut {

class GhostSources {
 public:
  GhostSources(const Fields& fields, const Grid& grid, const OperatorSplitting& splitting)
      : fields_(fields), grid_(grid), splitting_(splitting) {}

  // The moment of the pass's ghost cells. It holds until the next call.
  [[nodiscard]] GhostTime time_of(const LevelStep& step, const Pass& pass);

 private:
  // Takes the boxes that come from a coarser level, or else those from a finer one.
  void take(const Substep& substep, std::span<const ForeignCells> boxes, bool from_coarser, bool is_first);
  [[nodiscard]] bool is_steady(const Substep& substep, const ForeignCells& box);
  // Returns whether a cell has changed. A substep of negative length is taken backward, as 2 U - S(U), where
  // S takes it forward. That is right to second order, and asks no source to run in reverse. A cell that it
  // would take out of range stays as it is.
  bool take(const Substep& substep, const CellBox& box, const PatchView& cells);

  const Fields& fields_;
  const Grid& grid_;
  const OperatorSplitting& splitting_;
  std::vector<Substep> from_coarser_;
  std::vector<Substep> from_finer_;
  SteadyStates steady_;
  Patch stand_in_;  // for a box of ghost cells, when a source is asked whether it keeps_constant()
  std::vector<const PatchView*> batch_;
  std::vector<double> batch_values_;
  std::vector<double> saved_;
  OperatorReport discarded_;  // the cells' owners count their own work, and meet their own bad cells
};

}  // namespace abut

// The states of a case, as stored fields.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "abut/input/cell_shares.hpp"
#include "abut/input/make_model.hpp"
#include "abut/mesh/fault.hpp"
#include "abut/mesh/grid.hpp"
#include "abut/mesh/patch.hpp"
#include "abut/mesh/snapshot_painter.hpp"

namespace abut {

class Painter {
 public:
  Painter(const Case& setup, const Model& model);

  // `origin` counts from the domain's corner. Stops at the first cell that has no valid state. It asks
  // `goes_on` before each cell that may be cut, and leaves those out for which that is false.
  [[nodiscard]] std::optional<Fault> paint(
      int level, const CellIndex& origin, const PatchView& view,
      const std::function<bool()>& goes_on = [] { return true; }) const;

  // A cell of that material alone.
  [[nodiscard]] CellValues values(int material, const FlowState& state) const;
  [[nodiscard]] CellValues values(const MixedState& state) const;
  // These two throw InputError if formulas give no valid state.
  [[nodiscard]] CellValues region_values(std::size_t region, Point point) const;
  // A cell of that extent that holds these shares.
  [[nodiscard]] CellValues cell_values(std::span<const Share> shares, const Box& extent) const;

 private:
  struct Canvas {
    const LevelCells& cells;
    CellCutter& cutter;
    int level;
    const std::function<bool()>& goes_on;
  };

  [[nodiscard]] std::optional<Fault> paint(const Canvas& canvas, const CellIndex& origin,
                                           const PatchView& view, const RegionStack& candidates) const;
  [[nodiscard]] PrimitiveState with_traces(const MixedState& state) const;

  const Case& setup_;
  const Model& model_;
  PerMaterial<FlowState> traces_;
  RegionStack regions_;
  std::vector<CellValues> region_values_;  // of those that are uniform
  mutable SnapshotPainter snapshots_;
};

}  // namespace abut

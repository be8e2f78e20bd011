// The states of a case, as stored fields.
#pragma once

#include <span>
#include <vector>

#include "abut/input/cell_shares.hpp"
#include "abut/input/make_model.hpp"
#include "abut/mesh/fault.hpp"
#include "abut/mesh/grid.hpp"
#include "abut/mesh/patch.hpp"

namespace abut {

class Painter {
 public:
  Painter(const Case& setup, const Model& model);

  // `origin` counts from the domain's corner. Stops at the first cell that has no valid state.
  [[nodiscard]] std::optional<Fault> paint(int level, const CellIndex& origin, const PatchView& view) const;

  // A cell of that material alone.
  [[nodiscard]] CellValues values(int material, const FlowState& state) const;
  [[nodiscard]] CellValues values(const MixedState& state) const;
  // These two throw InputError if formulas give no valid state.
  [[nodiscard]] CellValues region_values(std::size_t region, Point point) const;
  // A cell that holds these shares.
  [[nodiscard]] CellValues cell_values(std::span<const Share> shares) const;

 private:
  struct Canvas {
    const LevelCells& cells;
    CellCutter& cutter;
    int level;
  };

  [[nodiscard]] std::optional<Fault> paint(const Canvas& canvas, const CellIndex& origin,
                                           const PatchView& view, const RegionStack& candidates) const;
  [[nodiscard]] PrimitiveState with_traces(const MixedState& state) const;

  const Case& setup_;
  const Model& model_;
  PerMaterial<FlowState> traces_;
  RegionStack regions_;
  std::vector<CellValues> region_values_;  // of those that are uniform
};

}  // namespace abut

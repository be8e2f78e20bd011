// One MUSCL-Hancock step of a tile: a sweep along each axis in turn.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "abut/closure/cell.hpp"
#include "abut/hydro/sweep_plan.hpp"

namespace abut {

// What crosses one side of a patch, per unit area, summed over time, laid out as a layer of its cells.
// The first slots are the transported fields, with z u in place of z and without the pressure.
struct EdgeFluxes {
  static int velocity_slot(const Fields& fields) { return fields.transported; }
  static int pressure_slot(const Fields& fields) { return fields.transported + 1; }
  static int slots(const Fields& fields) { return fields.transported + 2; }
  static PatchView view(double* values, const CellIndex& patch_size, int axis) {
    return PatchView::dense(values, with(patch_size, axis, 1));
  }
};

struct SweepTask {
  int axis = 0;
  double dt = 0;
  double spacing = 0;
  // EdgeFluxes to add to at the lower and upper side, each with its view_padding; or null.
  std::array<double*, 2> edges{};
  std::span<const PatchView> wanted_next{};  // cells to bring into the cache meanwhile
};

struct SweepReport {
  double courant = 0;                // the largest that a sweep met in an owned cell
  std::vector<CellIndex> bad_cells;  // owned cells that had no valid state
};

struct LineSweep;

class Sweeper {
 public:
  explicit Sweeper(const Model& model);
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;
  ~Sweeper();

  // Takes the sweeps in their order, and adds to `report`. Each also advances the ghost cells that the later
  // ones read.
  void advance(Tile& tile, std::span<const SweepTask> tasks, SweepReport& report, Counters& counters);

 private:
  const Model& model_;
  std::map<std::pair<CellIndex, int>, SweepPlan> plans_;  // by the tile's size, and the axis and cover
  std::unique_ptr<LineSweep> line_;
};

}  // namespace abut

// One term of the equations, which a step takes by itself: the sweeps, the reaction, a body force.
// docs/architecture.md shows how to add one.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "abut/driver/rank_statistics.hpp"
#include "abut/mesh/grid.hpp"
#include "abut/mesh/patch.hpp"

namespace abut {

// What an operator with ghost cells gets beside the cells themselves.
struct Surroundings {
  Tile& tile;             // the cells themselves, with their ghost cells and their metric
  bool reversed = false;  // it should take the axes from last to first
  // By axis and side: zeroed EdgeFluxes where that side meets another level, and else null. Add to them dt
  // times each flux per unit area, positive along the axis. They are refluxed.
  std::array<std::array<double*, 2>, 3> side_fluxes{};
  // Cells that are worth bringing into the cache during its first and its second axis.
  std::array<std::span<const PatchView>, 2> wanted_next{};
};

// A box of cells to advance in place, from `time` to `time + dt`.
struct OperatorTask {
  const Grid& grid;
  CellBox box;
  double time = 0;
  double dt = 0;
  PatchView cells;  // for reading; write() gives the same cells for changing
  const std::function<void()>& before_change;
  const Surroundings* surroundings = nullptr;  // set if the operator has ghost cells

  // Call it once, and only if some cell is to change: it may save the cells for an undo.
  [[nodiscard]] const PatchView& write() const {
    before_change();
    return cells;
  }
};

// An operator adds to this.
struct OperatorReport {
  double courant = 0;                // the largest that it met; above about 1 the step is redone
  std::vector<CellIndex> bad_cells;  // that it could not advance, counted from the box's first cell
  Counters counters;
};

class Operator {
 public:
  Operator() = default;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  // A cell's result must not depend on the box that holds it, nor on earlier calls: a step may be undone, and
  // a source also acts on ghost cells. It must leave rigid cells alone, and report trouble and not throw it.
  virtual void advance(const OperatorTask& task, OperatorReport& report) = 0;

  // The cells that it reads beyond the box. An operator with none is a source: it changes each cell by
  // itself.
  [[nodiscard]] virtual int ghost_width() const { return 0; }
  // The longest step of level 0 that it can take from a state with these extremes. Level l takes dt / 2^l, so
  // a diffusive limit is 2^l times that of the finest level l.
  [[nodiscard]] virtual double longest_step(const Extremes& /*extremes*/, const Grid& /*grid*/) const {
    return HUGE_VAL;
  }
  // Whether a patch that has these values throughout, in its ghost cells too, may be spared the work. An
  // operator with ghost cells promises to leave it alone. A source promises that its result depends on
  // neither place nor time, and is then given one cell for all. If not, nothing is skipped.
  [[nodiscard]] virtual bool keeps_constant(const Patch& /*patch*/, const CellValues& /*values*/) const {
    return false;
  }
  // This spares a patch that is at rest but not constant. An operator with ghost cells gives the pressures at
  // the tile's sides if it would leave the tile alone, whatever the step.
  [[nodiscard]] virtual std::optional<SidePressures> rest_of(const Tile& /*tile*/) const {
    return std::nullopt;
  }
  // Whether its result depends on neither place nor time, but through the tile's metric, and equal layers
  // with no flow between them stay so. It is then given one row of a plane wave for all, and a source is
  // tried once on a copy of a patch at rest.
  [[nodiscard]] virtual bool is_autonomous() const { return false; }
  // The flux, in that slot of EdgeFluxes, through the sides of a patch that it leaves alone.
  [[nodiscard]] virtual double flux_when_constant(int /*slot*/, double /*pressure*/) const { return 0; }
  // Where summary.json books its time. The sources share one entry.
  [[nodiscard]] virtual Timer timer() const { return Timer::reaction; }
};

// It returns null if the operator has nothing to do in this case.
using OperatorMaker = std::unique_ptr<Operator> (*)(const Case& setup, const Model& model);

// Lets `time.stages` name the operator. Call it before a case is read.
void register_operator(const std::string& name, OperatorMaker make);
std::unique_ptr<Operator> make_operator(const std::string& name, const Case& setup, const Model& model);

}  // namespace abut

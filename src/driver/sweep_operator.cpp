#include "sweep_operator.hpp"

namespace abut {
namespace {

class Sweeps : public Operator {
 public:
  Sweeps(const Case& setup, const Model& model)
      : model_(model),
        fields_(model.fields),
        cfl_(setup.time.cfl),
        radial_axis_(setup.mesh.radial_axis()),
        sweeper_(model) {}

  void advance(const OperatorTask& task, OperatorReport& report) override {
    const Surroundings& around = *task.surroundings;
    const int dimensions = task.grid.dimensions();
    std::array<SweepTask, 3> sweeps;
    for (int turn = 0; turn < dimensions; ++turn) {
      const int axis = around.reversed ? dimensions - 1 - turn : turn;
      sweeps[turn] = {axis, task.dt, task.grid.spacing(task.box.level, axis), around.side_fluxes[axis]};
      if (turn < 2) sweeps[turn].wanted_next = around.wanted_next[turn];
    }
    task.before_change();
    SweepReport found;
    sweeper_.advance(around.tile, std::span(sweeps).first(dimensions), found, report.counters);
    report.courant = max(report.courant, found.courant);
    report.bad_cells.insert(report.bad_cells.end(), found.bad_cells.begin(), found.bad_cells.end());
  }

  [[nodiscard]] int ghost_width() const override { return abut::ghost_width; }

  [[nodiscard]] double longest_step(const Extremes& extremes, const Grid& grid) const override {
    return courant_step(cfl_, extremes, grid);
  }

  // Flow along a radius spreads out. And beside another level the registers need the fluxes of any flow.
  [[nodiscard]] bool keeps_constant(const Patch& patch, const CellValues& values) const override {
    for (int axis = 0; axis < fields_.components(); ++axis) {
      const bool moves = values[fields_.momentum(axis)] != 0;
      if (moves && (axis == radial_axis_ || patch.borders_another_level())) return false;
    }
    return true;
  }

  [[nodiscard]] std::optional<SidePressures> rest_of(const Tile& tile) const override {
    return find_rest(model_, tile);
  }

  [[nodiscard]] bool is_autonomous() const override { return true; }

  [[nodiscard]] double flux_when_constant(int slot, double pressure) const override {
    return slot == EdgeFluxes::pressure_slot(fields_) ? pressure : 0;
  }

  [[nodiscard]] Timer timer() const override { return Timer::hyperbolic; }

 private:
  const Model& model_;
  const Fields& fields_;
  double cfl_;
  int radial_axis_;
  Sweeper sweeper_;
};

}  // namespace

std::unique_ptr<Operator> make_sweeps(const Case& setup, const Model& model) {
  return std::make_unique<Sweeps>(setup, model);
}

double courant_step(double cfl, const Extremes& extremes, const Grid& grid) {
  double dt = HUGE_VAL;
  for (int axis = 0; axis < grid.dimensions(); ++axis)
    dt = std::min(dt, cfl * grid.spacing(0, axis) / extremes.speed[axis]);
  return dt;
}

}  // namespace abut

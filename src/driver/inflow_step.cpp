#include "inflow_step.hpp"

#include "abut/input/states.hpp"
#include "lone_cell.hpp"
#include "sweep_operator.hpp"

namespace abut {

InflowStep::InflowStep(const Case& setup, const Model& model, Mesh& mesh, Counters& counters)
    : setup_(setup), model_(model), mesh_(mesh) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      const Boundary& boundary = setup.boundaries[axis][side];
      if (boundary.kind == BoundaryKind::inflow && !boundary.inflow.varies())
        of_uniform_ = std::min(of_uniform_, allowed_by(mesh.inflows().uniform(axis, side), counters));
    }
  }
}

double InflowStep::allowed_by(const CellValues& values, Counters& counters) const {
  LoneCell cell(values);
  std::vector<CellIndex> bad_cells;
  const Extremes extremes = diagnose(model_, cell.view(), bad_cells, counters).extremes;
  if (!bad_cells.empty() || extremes.pressure == Extremes::none) return HUGE_VAL;
  return courant_step(setup_.time.cfl, extremes, mesh_.grid());
}

double InflowStep::allowed_between(double from, double to) const {
  double dt = HUGE_VAL;
  Counters uncounted;
  for (int level = 0; level < mesh_.levels(); ++level) {
    for (const Patch& patch : mesh_.patches(level)) {
      mesh_.inflows().for_each_point(patch, [&](const StateSpec& inflow, Point point) {
        for (const MixedState& state : fastest_states(inflow, point, from, to))
          dt = std::min(dt, allowed_by(mesh_.painter().values(state), uncounted));
      });
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &dt, 1, MPI_DOUBLE, MPI_MIN, mesh_.comm());
  ++mesh_.traffic().collectives;
  return dt;
}

double InflowStep::shorten(double time, double dt) {
  dt = std::min(dt, of_uniform_);
  if (!mesh_.inflows().any_varies()) return dt;
  // A shorter step may end before the fast waves come.
  for (int halvings = 0;; ++halvings, dt /= 2) {
    of_varying_ = allowed_between(time, time + dt);
    if (of_varying_ >= dt / 2 || halvings == 100) {
      dt = std::min(dt, of_varying_);
      if (halvings > 0) of_varying_ = dt;
      return dt;
    }
  }
}

}  // namespace abut

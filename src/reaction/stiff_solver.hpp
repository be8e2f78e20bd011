// CVODE's BDF method for one lane at a time.
#pragma once

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <memory>
#include <type_traits>

#include "kinetics.hpp"

namespace abut {

class StiffSolver {
 public:
  StiffSolver(const Model& model, double tolerance);

  // Advances lane `k` through its remaining time. Returns false if CVODE gave up.
  bool advance(ReactingCells& cells, int k, Counters& counters);

 private:
  template <class Handle>
  using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

  static int derivatives(double time, N_Vector y, N_Vector out, void* self);
  static int distances(double time, N_Vector y, double* out, void* self);
  bool integrate(Counters& counters);
  [[nodiscard]] double of_lane(Pack values) const { return lane(values, lane_); }
  void set(Column& column, double value) const { column.data()[lane_] = value; }

  int materials_;
  int phases_;  // never fewer than two, so that an idle second material does not change the norm
  int unknowns_;
  double tolerance_;
  Owned<SUNContext> context_;
  Owned<N_Vector> y_;
  Owned<SUNMatrix> jacobian_;
  Owned<SUNLinearSolver> linear_solver_;
  Owned<void*> memory_;

  // The problem in hand.
  Kinetics kinetics_;
  Batch batch_;  // of one vector
  Progress asked_;
  Progress rates_;
  int lane_ = 0;
  double dt_ = 0;
  PerMaterial<double> floors_{};
};

}  // namespace abut

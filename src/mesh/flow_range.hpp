// The pressure and the velocity of a box of cells, and their ranges over the mesh.
#pragma once

#include <mpi.h>

#include <vector>

#include "abut/hydro/closed_lines.hpp"

namespace abut {

class PrimitiveFlow {
 public:
  // The fields of the view that find() returns. The pressure is not a number in a cell that holds no fluid.
  static constexpr int pressure = 0;
  static constexpr int impedance = 1;
  static constexpr int sound_speed = 2;
  static constexpr int uncertainty = 3;  // of the pressure, from round-off and the closure's tolerance
  static constexpr int velocity = 4;     // the first of its components

  PrimitiveFlow(const Model& model, int dimensions) : model_(model), dimensions_(dimensions) {}

  // The cells must be one, or lie in memory with no gaps but between planes. The view holds until the next
  // call.
  PatchView find(const PatchView& cells);

 private:
  [[nodiscard]] Mask is_partly_burnt(const CellLine& line, std::ptrdiff_t q) const;

  const Model& model_;
  int dimensions_;
  std::vector<double> storage_;
};

// Each result only grows as more cells are taken in.
class FlowRange {
 public:
  FlowRange() { maxima_.fill(-HUGE_VAL); }

  // `flow` is a window onto a PrimitiveFlow's view.
  void take_in(const PatchView& flow, int dimensions);
  // Collective. Takes in every rank's cells.
  void share(MPI_Comm comm);

  [[nodiscard]] double pressure() const;
  // Of the component that varies most.
  [[nodiscard]] double velocity() const;
  [[nodiscard]] double uncertainty() const { return std::max(maxima_[PrimitiveFlow::uncertainty], 0.0); }

 private:
  static constexpr int fields = PrimitiveFlow::velocity + 3;

  [[nodiscard]] double range(int field) const {
    return std::max(maxima_[field] + maxima_[fields + field], 0.0);
  }

  std::array<double, std::size_t{2} * fields> maxima_{};  // of each field, and then of its negative
};

}  // namespace abut

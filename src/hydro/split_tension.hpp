// Keeps cavitation and gaps from acting on what only one sweep did. In a flow with no divergence one sweep
// stretches a liquid by many bar, and the next squeezes it back. Those rules cannot be undone, so within a
// step a cell bears the tension of its pending stretch: the rise in velocity across it, in this sweep and the
// earlier ones, that a later sweep may undo. docs/model.md describes it, under "Cavitation".
#pragma once

#include "line_sweep.hpp"

namespace abut {

// A line's velocities, along it and across it.
struct LineMotion {
  explicit LineMotion(const LineSweep& line)
      : normal(line.cells.velocity[line.axis]),
        tangent(line.cells.velocity[line.tangents[0]]),
        other_tangent(line.model.fields.components() == 3 ? &line.cells.velocity[line.tangents[1]] : nullptr),
        stride(line.stride) {}

  // The rises in velocity from the lower neighbour, and to the upper one.
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> velocity_steps(std::ptrdiff_t q) const {
    return {normal[q] - normal.at(q, -stride), normal.at(q, stride) - normal[q]};
  }

  // The largest rise in velocity that the later sweeps are trusted to undo. The rows beside a line are out of
  // its reach, so it goes by the velocity across the line.
  [[nodiscard]] ABUT_INLINE Pack reach_of_later_sweeps(std::ptrdiff_t q) const {
    Pack across = abs(tangent[q]);
    if (other_tangent != nullptr) across += abs((*other_tangent)[q]);
    return tuning::undone_per_cross_velocity * across;
  }

  const Column& normal;
  const Column& tangent;
  const Column* other_tangent;
  std::ptrdiff_t stride;
};

// The tension that the cells of a vector bear in this sweep although they hold gas.
Pack tension_borne(const LineSweep& line, std::ptrdiff_t q);

// The larger tension_borne() on the two sides of the cells' upper faces.
Pack tension_borne_at_face(const LineSweep& line, std::ptrdiff_t q);

// Leaves the pending stretch in that field of the tile, for the step's later sweeps.
void store_pending_stretch(const LineSweep& line, int field);

// The lanes in which a face may have this pressure.
ABUT_INLINE Mask can_bear(const LineSweep& line, std::ptrdiff_t q, Pack pressure) {
  const Pack least = line.cells.least_pressure[q];
  const Mask valid = pressure > least;
  if (any(line.masks->has_faces[q] && !valid)) [[unlikely]]
    return valid || (least == Pack(0.0) && pressure > -tension_borne(line, q));
  return valid;
}

}  // namespace abut

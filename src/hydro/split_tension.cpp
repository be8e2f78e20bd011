#include "split_tension.hpp"

#include "abut/closure/cavitation.hpp"

namespace abut {
namespace {

// The rise in velocity across the cell that a later sweep may undo. Cavitation shows that a stretch is
// lasting, so the stretch that would have opened the cell as far as it has just opened is taken off.
ABUT_INLINE Pack pending_stretch(const LineSweep& line, std::ptrdiff_t q) {
  const CellLine& cells = line.cells;
  Pack stretch(0.0);
  if (line.earlier_stretch_field != Fields::absent)
    stretch = load(line.place.at(q, line.earlier_stretch_field));
  if (!line.is_last_sweep) {
    const auto [lower, upper] = velocity_steps(line, q);
    const Pack rise = max(lower, upper) + max(line.curvature[q] * cells.velocity[line.axis][q], Pack(0.0));
    stretch += max(min(rise, min(reach_of_later_sweeps(line, q), tuning::wave_strain * cells.sound_speed[q])),
                   Pack(0.0));
  }
  if (any(cells.irregular[q])) {
    const Pack lasting = tuning::lasting_stretch_factor * cells.opened[q] / line.dt_over_dx[q];
    stretch -= select(lasting < stretch, lasting * lasting / stretch, lasting);
  }
  return stretch;
}

}  // namespace

[[gnu::noinline]] Pack tension_borne(const LineSweep& line, std::ptrdiff_t q) {
  if (!line.model.closure.mixes_gas_and_condensed()) return 0.0;
  const CellLine& cells = line.cells;
  const Pack tension = passing_tension(pending_stretch(line, q), cells.density[q] * cells.sound_speed[q],
                                       cells.modulus[q], cells.pressure[q]);
  return line.has_walls_or_first_order ? only_where(line.solid[q] == Pack(0.0), tension) : tension;
}

[[gnu::noinline]] Pack tension_borne_at_face(const LineSweep& line, std::ptrdiff_t q) {
  std::array<double, std::size_t{2} * lanes> tensions{};
  store(tensions.data(), tension_borne(line, q));
  if (q + 1 < line.place.vectors) store(tensions.data() + lanes, tension_borne(line, q + 1));
  return max(load(tensions.data()), load(tensions.data() + line.stride));
}

void store_pending_stretch(const LineSweep& line, int field) {
  const Mask* updated = line.masks->updated.data();
  for (std::ptrdiff_t q = line.update_margin(), end = line.place.vectors - q; q < end; ++q) {
    double* stored = line.place.at(q, field);
    store(stored, select(updated[q], pending_stretch(line, q), load(stored)));
  }
}

}  // namespace abut

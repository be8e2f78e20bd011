#include "split_tension.hpp"

#include "abut/closure/cavitation.hpp"

namespace abut {
namespace {

// The rise in velocity across the cell that a later sweep may undo. Cavitation shows that a stretch is
// lasting, so the stretch that would have opened the cell as far as it has just opened is taken off.
class PendingStretch {
 public:
  explicit PendingStretch(const LineSweep& line)
      : line_(line),
        motion_(line),
        place_(line.place),
        earlier_field_(line.earlier_stretch_field),
        is_last_sweep_(line.is_last_sweep) {}

  [[nodiscard]] ABUT_INLINE Pack at(std::ptrdiff_t q) const {
    const CellLine& cells = line_.cells;
    Pack stretch = earlier_field_ == Fields::absent ? Pack(0.0) : load(place_.at(q, earlier_field_));
    if (!is_last_sweep_) {
      auto [lower, upper] = motion_.velocity_steps(q);
      const Pack rise = max(lower, upper) + max(line_.curvature[q] * motion_.normal[q], Pack(0.0));
      const Pack reach = min(motion_.reach_of_later_sweeps(q), tuning::wave_strain * cells.sound_speed[q]);
      stretch += max(min(rise, reach), Pack(0.0));
    }
    if (any(cells.irregular[q])) [[unlikely]] {
      const Pack lasting = tuning::lasting_stretch_factor * cells.opened[q] / line_.dt_over_dx[q];
      stretch -= select(lasting < stretch, lasting * lasting / stretch, lasting);
    }
    return stretch;
  }

 private:
  const LineSweep& line_;
  LineMotion motion_;
  LinePlace place_;
  int earlier_field_;
  bool is_last_sweep_;
};

}  // namespace

[[gnu::noinline]] Pack tension_borne(const LineSweep& line, std::ptrdiff_t q) {
  if (!line.model.closure.mixes_gas_and_condensed()) return 0.0;
  const CellLine& cells = line.cells;
  const Pack tension = passing_tension(PendingStretch(line).at(q), cells.density[q] * cells.sound_speed[q],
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
  const LinePlace place = line.place;
  PendingStretch stretch(line);
  for (std::ptrdiff_t q = line.update_margin(), end = place.vectors - q; q < end; ++q)
    store_where(updated[q], place.at(q, field), stretch.at(q));
}

}  // namespace abut

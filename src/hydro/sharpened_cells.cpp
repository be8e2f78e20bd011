#include "sharpened_cells.hpp"

#include "sharpening.hpp"
#include "slopes.hpp"

namespace abut {
namespace {

// `parting` is the rise in velocity from the lower neighbour to the upper one.
ABUT_INLINE Mask may_sharpen(const LineSweep& line, std::ptrdiff_t q, Pack parting) {
  const Column& sound_speed = line.cells.sound_speed;
  const Pack least =
      min(sound_speed[q], min(sound_speed.at(q, -line.stride), sound_speed.at(q, line.stride)));
  return line.masks->has_faces[q] && parting < tuning::fastest_sharpened_parting * least;
}

template <bool General>
ABUT_INLINE void sharpen_vector(LineSweep& line, const Slopes<General>& slopes, std::ptrdiff_t q) {
  const Fields& fields = line.model.fields;
  const int stored = fields.stored_fractions();
  const CellLine& cells = line.cells;
  Mask allowed = may_sharpen(line, q, -line.velocity_drop[q]);
  if constexpr (General) allowed = allowed && !line.is_first_order(q);

  std::array<PerMaterial<Pack>, 2> changes;
  Mask sharpened = no_lanes();
  for (int i = 0; i < stored; ++i) {
    const Pack fraction = cells.phases[i].fraction[q];
    Differences steps = slopes.differences(cells.phases[i].fraction, q);
    const Mask chosen =
        allowed && steps.monotone() && is_interface(fraction, abs(steps.lower), abs(steps.upper));
    for (int side = 0; side < 2; ++side) changes[side][i] = line.faces[side].phases[i].fraction[q] - fraction;
    if (!any(chosen)) continue;
    const Pack normal =
        line.normal_field == Fields::absent ? Pack(1.0) : load(line.place.at(q, line.normal_field));
    const auto sharp = thinc_changes(steps.lower, steps.upper, thinc_steepness(normal), line.courant(q));
    for (int side = 0; side < 2; ++side) changes[side][i] = select(chosen, sharp[side], changes[side][i]);
    sharpened = sharpened || chosen;
  }
  if (!any(sharpened)) return;

  for (int side = 0; side < 2; ++side) {
    if (stored > 1) balance_slopes(changes[side], stored);
    for (int i = 0; i < stored; ++i) {
      Column& face = line.faces[side].phases[i].fraction;
      face.set(
          q, select(sharpened, fields.trace.bound(cells.phases[i].fraction[q] + changes[side][i]), face[q]));
    }
  }
}

}  // namespace

bool mark_drifting_interfaces(LineSweep& line) {
  const Slopes<false> slopes(line);
  const Column& velocity = line.cells.velocity[line.axis];
  Mask found = no_lanes();
  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q) {
    Mask sharp = no_lanes();
    for (int i = 0; i < line.model.fields.stored_fractions(); ++i) {
      const Column& z = line.cells.phases[i].fraction;
      const Differences steps = slopes.differences(z, q);
      sharp = sharp || is_interface(z[q], abs(steps.lower), abs(steps.upper));
    }
    const Differences jumps = slopes.differences(velocity, q);
    line.sharp[q] = sharp && abs(velocity[q]) > tuning::sharpened_drift_mach * line.cells.sound_speed[q] &&
                    may_sharpen(line, q, abs(jumps.lower) + abs(jumps.upper));
    found = found || line.sharp[q];
  }
  return any(found);
}

template <bool General>
void sharpen_fractions(LineSweep& line) {
  const Slopes<General> slopes(line);
  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q)
    sharpen_vector(line, slopes, q);
}

template void sharpen_fractions<false>(LineSweep& line);
template void sharpen_fractions<true>(LineSweep& line);

}  // namespace abut

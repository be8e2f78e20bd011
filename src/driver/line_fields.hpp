// The output fields that a closed line holds already, or all but.
#pragma once

#include "abut/hydro/closed_lines.hpp"
#include "abut/input/field_catalogue.hpp"

namespace abut {

inline bool is_in_a_closed_line(const OutputField& field) {
  using enum OutputField::Kind;
  constexpr std::array kinds{density,         velocity,      pressure,          sound_speed,
                             volume_fraction, phase_density, reactant_fraction, mach_number};
  return std::ranges::count(kinds, field.kind) > 0;
}

ABUT_INLINE Pack mach_number_of(const std::array<Pack, 3>& velocity, Pack sound_speed) {
  return sqrt(velocity[0] * velocity[0] + velocity[1] * velocity[1] + velocity[2] * velocity[2]) /
         sound_speed;
}

// Of such a field. The values are the line's own, or are put in `scratch`.
inline const double* field_along(const Fields& fields, const OutputField& field, const ClosedLine& closed,
                                 Column& scratch) {
  using Kind = OutputField::Kind;
  const CellLine& line = closed.cells;
  const int i = field.index;
  const auto made_by = [&](const auto& value) {
    for (std::ptrdiff_t q = 0; q < closed.place.vectors; ++q) scratch.set(q, value(q));
    return scratch.data();
  };
  switch (field.kind) {
    case Kind::density:
      return line.density.data();
    case Kind::velocity:
      return line.velocity[i].data();
    case Kind::pressure:
      return line.pressure.data();
    case Kind::sound_speed:
      return line.sound_speed.data();
    case Kind::phase_density:
      return line.phases[i].density.data();
    case Kind::volume_fraction:
      return made_by([&, share = fields.trace.share(i)](std::ptrdiff_t q) {
        return share.fraction(line.phases[share.stored].fraction[q]);
      });
    case Kind::reactant_fraction:
      return made_by([&](std::ptrdiff_t q) {
        if (!fields.burns(i)) return Pack(1.0);
        return carried_per_mass(load(closed.place.at(q, fields.carried[Fields::reactant(i)])),
                                load(closed.place.at(q, Fields::mass[i])));
      });
    default:
      return made_by([&](std::ptrdiff_t q) {
        const Pack along_z = fields.components() == 3 ? line.velocity[2][q] : Pack(0.0);
        return mach_number_of({line.velocity[0][q], line.velocity[1][q], along_z}, line.sound_speed[q]);
      });
  }
}

}  // namespace abut

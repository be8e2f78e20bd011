#include "deferred_relaxation.hpp"

#include "abut/closure/relaxation.hpp"
#include "split_tension.hpp"

namespace abut {
namespace {

constexpr double not_deferred = -1;  // in place of a pressure

ABUT_INLINE Mask phase_is_gas(const LineSweep& line, int i, std::ptrdiff_t q, std::ptrdiff_t shift = 0) {
  const bool burns = line.model.fields.burns(i);
  return line.model.closure.holds_gas(
      i, 1.0, burns ? line.cells.phases[i].carried[lambda_column].at(q, shift) : Pack(1.0));
}

ABUT_INLINE Pack gas_weight(const LineSweep& line, std::ptrdiff_t q) {
  Pack weight(0.0);
  for (int i = 0; i < line.model.fields.phases; ++i)
    weight += only_where(phase_is_gas(line, i, q), line.cells.phases[i].weight[q]);
  return weight;
}

// The pressure of the gas in the cells once the sweep has moved it, before it is strained.
Pack advected_gas_pressure(const LineSweep& line, std::ptrdiff_t q) {
  const Fields& fields = line.model.fields;
  const FluxLine& fluxes = line.fluxes;
  Pack weight = gas_weight(line, q);
  Pack gain(0.0);
  for (int side = 0; side < 2; ++side) {
    const std::ptrdiff_t beyond = side == 0 ? -line.stride : line.stride;
    const std::ptrdiff_t face = side == 0 ? -line.stride : 0;
    const Pack inflow = side == 0 ? line.lower_flux_weight[q] * fluxes.volume.at(q, face)
                                  : -line.upper_flux_weight[q] * fluxes.volume.at(q, face);
    Pack gas(0.0);  // its weight at the upwind side of the face
    for (int i = 0; i < fields.phases; ++i) {
      const PhaseShare share = fields.trace.share(i);
      const Pack entering = share.weight(line.face_fraction(1 - side, share.stored).at(q, beyond));
      const Pack leaving = share.weight(line.face_fraction(side, share.stored)[q]);
      gas += select(inflow > Pack(0.0), only_where(phase_is_gas(line, i, q, beyond), entering),
                    only_where(phase_is_gas(line, i, q), leaving));
    }
    weight += inflow * gas;
    gain += only_where(inflow > Pack(0.0),
                       inflow * gas * (line.gas_pressure.at(q, beyond) - line.gas_pressure[q]));
  }
  return max(line.gas_pressure[q] + only_where(weight > Pack(0.0), gain / weight), Pack(0.0));
}

}  // namespace

void find_deferred_cells(LineSweep& line) {
  CellLine& cells = line.cells;
  const Pack zero(0.0);
  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q) {
    const Pack earlier =
        line.is_first_sweep ? Pack(not_deferred) : load(line.place.at(q, line.gas_pressure_field));
    line.deferred[q] = earlier >= zero;
    line.gas_pressure.set(q, select(line.deferred[q], earlier, max(cells.pressure[q], zero)));
    if (!line.is_last_sweep) {
      const auto [lower, upper] = LineMotion(line).velocity_steps(q);
      const Pack jump = max(abs(lower), abs(upper)) + abs(line.curvature[q] * cells.velocity[line.axis][q]);
      const Pack strain = line.dt_over_dx[q] * min(jump, LineMotion(line).reach_of_later_sweeps(q));
      const Pack gas = gas_weight(line, q);
      Mask waits =
          jump < tuning::wave_strain * cells.sound_speed[q] && strain > tuning::largest_gas_strain * gas;
      // Condensed phases alone have nothing to wait for, and strained as one they would share their heat
      // wrongly.
      if (line.relaxes()) waits = waits && !(cells.relaxed[q] && gas <= Pack(least_relaxed_weight));
      line.deferred[q] = line.deferred[q] || waits;
    }
    if (line.relaxes()) cells.relaxed[q] = cells.relaxed[q] && !line.deferred[q];
  }
}

void give_faces_the_gas_pressure(LineSweep& line) {
  const Fields& fields = line.model.fields;
  for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - q; q < end; ++q) {
    if (!any(line.deferred[q])) continue;
    for (int i = 0; i < fields.phases; ++i) {
      if (!line.cells.phases[i].present) continue;
      const PhaseShare share = fields.trace.share(i);
      const Mask chosen = line.deferred[q] && phase_is_gas(line, i, q);
      for (int side = 0; side < 2; ++side) {
        FaceLine& face = line.faces[side];
        const Pack capacity =
            share.weight(line.face_fraction(side, share.stored)[q]) * line.cells.phases[i].xi[q];
        face.phases[i].energy.set(
            q, face.phases[i].energy[q] +
                   only_where(chosen, capacity * (line.gas_pressure[q] - face.pressure[q])));
      }
    }
  }
}

void finish_deferred_cells(const LineSweep& line, const Mask* updated, Counters& counters) {
  if (line.is_last_sweep && !line.relaxes()) return;
  for (std::ptrdiff_t q = line.update_margin(), end = line.place.vectors - q; q < end; ++q) {
    const Mask deferred = updated[q] && line.deferred[q];
    const Pack pressure = any(deferred) ? advected_gas_pressure(line, q) : Pack(not_deferred);
    if (!line.is_last_sweep) {
      double* stored = line.place.at(q, line.gas_pressure_field);
      store(stored,
            select(line.masks->updated[q], select(deferred, pressure, Pack(not_deferred)), load(stored)));
    } else if (any(deferred)) {
      const Mask failed = relax_from(line.model, line.place.at(q), line.place.pitch, deferred, pressure);
      counters[Count::unrelaxed] += count(failed && line.counted[q]);
    }
  }
}

}  // namespace abut

#include "flow_range.hpp"

#include <algorithm>
#include <limits>

namespace abut {

ABUT_INLINE Mask PrimitiveFlow::is_partly_burnt(const CellLine& line, std::ptrdiff_t q) const {
  Mask found = no_lanes();
  for (int i = 0; i < model_.fields.phases; ++i) {
    const CellLine::Phase& phase = line.phases[i];
    if (!phase.present || model_.fields.ratio[i] == Fields::absent) continue;
    found = found || (phase.weight[q] > Pack(0.0) &&
                      model_.closure.settings().is_partly_burnt(phase.carried[lambda_column][q]));
  }
  return found;
}

PatchView PrimitiveFlow::find(const PatchView& cells) {
  // Of the modulus or the energy. It is what round-off grows to at an interface that drifts far.
  constexpr double round_off = 1e-11;
  // Newton's last step leaves about the square of its tolerance.
  const double unsettled = model_.closure.settings().tolerance * model_.closure.settings().tolerance;
  PatchView out = cells;
  out.pitch = odd_lines(cells.at(cells.size - one_cell) - cells.data + view_padding);
  storage_.resize(std::max<std::size_t>(storage_.size(), out.pitch * (velocity + dimensions_)));
  out.data = storage_.data();

  Counters uncounted;
  // A plane's last vector runs into the next plane, which is written later.
  for_each_closed_line(model_, cells, uncounted, [&](const ClosedLine& closed) {
    const CellLine& line = closed.cells;
    const LinePlace from = closed.place;
    const LinePlace to{out.data + (from.first - cells.data), lanes, out.pitch};
    const bool has_solves = closed.outcome.partly_burnt_cells > 0;
    for (std::ptrdiff_t q = 0; q < from.vectors; ++q) {
      const Pack of_sound = line.density[q] * line.sound_speed[q];
      Pack doubt = round_off * max(of_sound * line.sound_speed[q], abs(load(from.at(q, Fields::energy))));
      if (has_solves) doubt += only_where(is_partly_burnt(line, q), unsettled * abs(line.pressure[q]));
      store(to.at(q, pressure),
            select(line.valid[q], line.pressure[q], Pack(std::numeric_limits<double>::quiet_NaN())));
      store(to.at(q, impedance), of_sound);
      store(to.at(q, sound_speed), line.sound_speed[q]);
      store(to.at(q, uncertainty), doubt);
      for (int axis = 0; axis < dimensions_; ++axis) store(to.at(q, velocity + axis), line.velocity[axis][q]);
    }
  });
  return out;
}

void FlowRange::take_in(const PatchView& flow, int dimensions) {
  const Pack none(-HUGE_VAL);
  for (int field = 0; field < PrimitiveFlow::velocity + dimensions; ++field) {
    if (field == PrimitiveFlow::sound_speed || field == PrimitiveFlow::impedance) continue;
    Pack largest = none;
    Pack negated_least = none;
    for_each_vector(flow, [&](const CellIndex& first, Mask inside) {
      const double* at = flow.at(first);
      const Mask fluid = inside && load(at + PrimitiveFlow::pressure * flow.pitch) > none;
      const Pack value = load(at + field * flow.pitch);
      largest = max(largest, select(fluid, value, none));
      negated_least = max(negated_least, select(fluid, -value, none));
    });
    maxima_[field] = std::max(maxima_[field], largest_lane(largest));
    maxima_[fields + field] = std::max(maxima_[fields + field], largest_lane(negated_least));
  }
}

void FlowRange::share(MPI_Comm comm) {
  MPI_Allreduce(MPI_IN_PLACE, maxima_.data(), static_cast<int>(maxima_.size()), MPI_DOUBLE, MPI_MAX, comm);
}

double FlowRange::pressure() const {
  return range(PrimitiveFlow::pressure);
}

double FlowRange::velocity() const {
  constexpr int first = PrimitiveFlow::velocity;
  return std::max({range(first), range(first + 1), range(first + 2)});
}

}  // namespace abut

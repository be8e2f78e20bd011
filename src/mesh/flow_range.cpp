#include "flow_range.hpp"

#include <algorithm>
#include <limits>

namespace abut {

PatchView PrimitiveFlow::find(const PatchView& cells) {
  const PatchView shape = PatchView::dense(nullptr, cells.size);
  const std::ptrdiff_t pitch = shape.pitch + view_padding;
  storage_.resize(std::max<std::size_t>(storage_.size(), pitch * (velocity + dimensions_)));
  const PatchView out{storage_.data(), cells.size, shape.row, shape.plane, pitch};
  const bool joins = cells.row == out.row && cells.plane == out.plane;
  with_phases(model_.fields.phases, [&](auto phases) {
    solve<phases>(joins ? cells.joined() : cells, joins ? out.joined() : out);
  });
  return out;
}

template <int Phases>
void PrimitiveFlow::solve(const PatchView& cells, const PatchView& out) const {
  // Of the modulus or the energy. It is what round-off grows to at an interface that drifts far.
  constexpr double round_off = 1e-11;
  const Fields& fields = model_.fields;
  // Newton's last step leaves about the square of its tolerance.
  const double unsettled = model_.closure.settings().tolerance * model_.closure.settings().tolerance;
  Counters uncounted;
  // A row's last vector runs into the next row, which is written later.
  for_each_vector(cells, [&](const CellIndex& first, Mask live) {
    const double* at = cells.at(first);
    if (fields.solid != Fields::absent) live = live && load(at + fields.solid * cells.pitch) == Pack(0.0);
    Cells state;
    Thermo thermo;
    state.read<Phases>(fields, at, cells.pitch);
    model_.closure.solve<Phases>(state.mixture, thermo, live && state.has_positive_masses, no_lanes(),
                                 uncounted);
    if (Phases > 1 && any(thermo.overstretched)) read_and_solve(model_, at, cells.pitch, live, state, thermo);

    const auto set = [&](int field, Pack value) { store(out.at(first) + field * out.pitch, value); };
    set(pressure, select(thermo.valid, thermo.pressure, Pack(std::numeric_limits<double>::quiet_NaN())));
    set(density, state.density);
    set(modulus, thermo.modulus);
    set(uncertainty, round_off * max(thermo.modulus, abs(load(at + Fields::energy * cells.pitch))) +
                         only_where(thermo.partly_burnt, unsettled * abs(thermo.pressure)));
    for (int axis = 0; axis < dimensions_; ++axis) set(velocity + axis, state.velocity[axis]);
  });
}

void FlowRange::take_in(const PatchView& flow, int dimensions) {
  const Pack none(-HUGE_VAL);
  for (int field = 0; field < PrimitiveFlow::velocity + dimensions; ++field) {
    if (field == PrimitiveFlow::modulus || field == PrimitiveFlow::density) continue;
    Pack largest = none;
    Pack negated_least = none;
    for_each_vector(flow, [&](const CellIndex& first, Mask inside) {
      const double* at = flow.at(first);
      const Mask fluid = inside && load(at + PrimitiveFlow::pressure * flow.pitch) > none;
      const Pack value = load(at + field * flow.pitch);
      largest = max(largest, select(fluid, value, none));
      negated_least = max(negated_least, select(fluid, -value, none));
    });
    for (int k = 0; k < lanes; ++k) {
      maxima_[field] = std::max(maxima_[field], lane(largest, k));
      maxima_[fields + field] = std::max(maxima_[fields + field], lane(negated_least, k));
    }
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

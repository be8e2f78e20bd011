#include "waves.hpp"

#include <cmath>
#include <utility>

namespace abut {

double error_threshold(const AmrSpec& amr, int level) {
  return std::ldexp(1.0, -2 * std::max(amr.levels - level, 0));
}

// A weak wave spreads over ever more cells, and needs a low limit. A strong one stays sharp, and the density
// shows it too; so the limits grow with the strength of the flow, up to twelvefold.
ABUT_INLINE Pack WaveFinder::Limits::growth(const Candidates& cells) const {
  return 1.0 + 44.0 * min(pressure_range / (cells.impedance * cells.cells.sound_speed), Pack(0.25));
}

ABUT_INLINE Mask WaveFinder::Limits::passed_by(const Errors<Pack>& found, Pack impedance, Pack growth) const {
  return found.pressure > max(growth * errors.pressure, Pack(round_off)) ||
         (found.velocity > growth * errors.velocity && found.velocity * impedance > Pack(round_off));
}

WaveFinder::Limits WaveFinder::limits(int level) const {
  const auto limit = [&](double error, double range) {
    return error > 0 ? error * range * error_threshold(amr_, level) : HUGE_VAL;
  };
  return {{limit(amr_.pressure_error, range_.pressure()), limit(amr_.velocity_error, range_.velocity())},
          range_.uncertainty(),
          range_.pressure()};
}

ABUT_INLINE WaveFinder::Errors<Pack> WaveFinder::errors_at(const PatchView& flow, const double* at,
                                                           int distance) const {
  Errors<Pack> found{0.0, 0.0};
  for (int axis = 0; axis < dimensions_; ++axis) {
    const std::ptrdiff_t step = distance * flow.stride(axis);
    const auto second_difference = [&](int field) __attribute__((always_inline)) {
      const double* middle = at + field * flow.pitch;
      return abs(load(middle - step) + load(middle + step) - 2.0 * load(middle));
    };
    const Pack of_pressure = second_difference(PrimitiveFlow::pressure);
    const Mask fluid = of_pressure >= Pack(0.0);
    found.pressure = max(found.pressure, only_where(fluid, of_pressure));
    for (int component = 0; component < dimensions_; ++component)
      found.velocity =
          max(found.velocity, only_where(fluid, second_difference(PrimitiveFlow::velocity + component)));
  }
  return found;
}

// The limits so far are no greater than the final ones, so no cell that counts is lost.
void WaveFinder::look_at(const CellBox& box, const Tile& tile) {
  if (!is_on()) return;
  const PatchView flow = flow_.find(tile.whole()).window(tile.ghosts(), tile.owned().size);
  const CellIndex each = box.size / flow.size;
  range_.take_in(flow, dimensions_);
  const Limits refines = limits(box.level + 1);
  const Limits keeps = limits(box.level);
  for_each_vector(flow, [&](const CellIndex& first, Mask inside) {
    const double* at = flow.at(first);
    const auto field = [&](int which) { return load(at + which * flow.pitch); };
    Candidates found;
    found.cells.sound_speed = field(PrimitiveFlow::sound_speed);
    found.impedance = field(PrimitiveFlow::impedance);
    found.own = errors_at(flow, at, 1);
    found.coarser = box.level > 0 ? errors_at(flow, at, 2) : Errors<Pack>{0.0, 0.0};
    const Pack growth = keeps.growth(found);
    found.cells.chosen = inside && (refines.passed_by(found.own, found.impedance, growth) ||
                                    keeps.passed_by(found.coarser, found.impedance, growth));
    if (!any(found.cells.chosen)) return;
    found.cells.level = box.level;
    found.cells.first = box.origin + first;
    found.cells.each = each;
    for (int axis = 0; axis < 3; ++axis)
      found.cells.velocity[axis] = axis < dimensions_ ? field(PrimitiveFlow::velocity + axis) : Pack(0.0);
    candidates_.push_back(found);
  });
}

void WaveFinder::look_at_undisturbed(const PatchView& cells) {
  const CellValues values = cells.cell(fields_);
  if (!is_on() || std::exchange(last_undisturbed_, values) == values) return;
  range_.take_in(flow_.find(cells.window({}, one_cell)), dimensions_);
}

void WaveFinder::take(MPI_Comm comm, const std::function<void(const WaveCells&)>& visit) {
  range_.share(comm);
  std::vector<Limits> of_level;
  for (int level = 0; level <= amr_.levels + 1; ++level) of_level.push_back(limits(level));
  for (Candidates& found : candidates_) {
    WaveCells& cells = found.cells;
    const Pack growth = of_level[cells.level].growth(found);
    Mask finer = cells.chosen && of_level[cells.level + 1].passed_by(found.own, found.impedance, growth);
    Mask kept =
        cells.chosen && !finer && of_level[cells.level].passed_by(found.coarser, found.impedance, growth);
    if (cells.level == amr_.levels) kept = kept || std::exchange(finer, no_lanes());
    for (const auto& [chosen, target] : {std::pair{finer, cells.level + 1}, std::pair{kept, cells.level}}) {
      cells.chosen = chosen;
      cells.target = target;
      if (any(chosen)) visit(cells);
    }
  }
  candidates_.clear();
  range_ = {};
  last_undisturbed_.reset();
}

}  // namespace abut

#include "waves.hpp"

#include <cmath>
#include <utility>

namespace abut {

double error_threshold(const AmrSpec& amr, int level) {
  return std::ldexp(1.0, -2 * std::max(amr.levels - level, 0));
}

// A weak wave spreads over ever more cells, and needs a low limit. A strong one stays sharp, and the density
// shows it too; so the limits grow with the strength of the flow, up to twelvefold.
template <class T>
ABUT_INLINE MaskOf<T> WaveFinder::Limits::passed_by(const Errors<T>& found, T impedance, T modulus) const {
  const T growth = 1.0 + 44.0 * min(pressure_range / modulus, T(0.25));
  return found.pressure > max(growth * errors.pressure, T(round_off)) ||
         (found.velocity > growth * errors.velocity && found.velocity * impedance > T(round_off));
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
  const PatchView flow = flow_.find(tile.whole()).window(tile.ghosts(), box.size);
  range_.take_in(flow, dimensions_);
  const Limits refines = limits(box.level + 1);
  const Limits keeps = limits(box.level);
  for_each_vector(flow, [&](const CellIndex& first, Mask inside) {
    const double* at = flow.at(first);
    const auto field = [&](int which) { return load(at + which * flow.pitch); };
    const Pack modulus = field(PrimitiveFlow::modulus);
    const Pack impedance = sqrt(modulus * field(PrimitiveFlow::density));
    const Errors<Pack> own = errors_at(flow, at, 1);
    const Errors<Pack> coarser = box.level > 0 ? errors_at(flow, at, 2) : Errors<Pack>{0.0, 0.0};
    const Mask may_count =
        refines.passed_by(own, impedance, modulus) || keeps.passed_by(coarser, impedance, modulus);
    for_each_lane(inside && may_count, [&](int k) {
      const auto of_lane = [&](int which) { return at[which * flow.pitch + k]; };
      WaveCell cell{box.level, box.origin + first + CellIndex{k, 0, 0}};
      for (int axis = 0; axis < dimensions_; ++axis)
        cell.velocity[axis] = of_lane(PrimitiveFlow::velocity + axis);
      cell.sound_speed = lane(impedance, k) / of_lane(PrimitiveFlow::density);
      candidates_.push_back({cell,
                             {lane(own.pressure, k), lane(own.velocity, k)},
                             {lane(coarser.pressure, k), lane(coarser.velocity, k)},
                             lane(impedance, k),
                             lane(modulus, k)});
    });
  });
}

void WaveFinder::look_at_undisturbed(const PatchView& cells) {
  if (is_on()) range_.take_in(flow_.find(cells.window({}, one_cell)), dimensions_);
}

std::vector<WaveCell> WaveFinder::take(MPI_Comm comm) {
  range_.share(comm);
  std::vector<Limits> of_level;
  for (int level = 0; level <= amr_.levels + 1; ++level) of_level.push_back(limits(level));
  std::vector<WaveCell> cells;
  for (auto& [cell, own, coarser, impedance, modulus] : candidates_) {
    const bool finer = of_level[cell.level + 1].passed_by(own, impedance, modulus);
    if (!finer && !of_level[cell.level].passed_by(coarser, impedance, modulus)) continue;
    cell.target = std::min(cell.level + (finer ? 1 : 0), amr_.levels);
    cells.push_back(cell);
  }
  candidates_.clear();
  range_ = {};
  return cells;
}

}  // namespace abut

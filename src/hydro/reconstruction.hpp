// MUSCL-Hancock on primitive variables (Toro, section 14.4): limited slopes, then half a step.
#pragma once

#include <array>
#include <utility>

#include "abut/closure/cell.hpp"

namespace abut {

// A vector of cells as a sweep sees it.
struct SweepCells {
  Pack fraction;
  Pack normal;
  Pack tangent;
  Pack pressure;
  Pack modulus;
  Pack sound_speed;
  Pack density;
  Pack inverse_density;
  Pack least_pressure;

  // A face's energy comes from the tangent to the phase's equation of state at the cell's centre. That is
  // exact for a gas, second order otherwise, and spares two closures for each cell.
  struct Phase {
    Pack density;
    Pack energy;  // rho e
    Pack by_pressure;
    Pack by_density;
    Pack de_dlambda;
  };
  std::array<Phase, 2> phases;
  std::array<Pack, 4> carried;
  Pack solid;
  Pack flat;
  std::array<bool, 2> present;  // false if no lane has the phase; only its density is then set
};

// The states at the lower [0] and upper [1] face of each cell, half a step on.
struct SweepFaces {
  struct Side {
    Pack fraction;
    Pack normal;
    Pack tangent;
    Pack pressure;
    Pack internal_energy;
    std::array<Pack, 2> mass;
    std::array<Pack, 4> carried;
  };
  std::array<Side, 2> sides;
  // The rest is at the centre.
  Pack sound_speed;
  Pack density;
  Pack fraction;
  Pack compression;  // the fall in velocity from the lower neighbour to the upper one
  Pack solid;
};

template <int Shift, std::size_t... Lane>
ABUT_INLINE Pack shifted(Pack first, Pack second, std::index_sequence<Lane...> /*lanes*/) {
  return Pack(__builtin_shufflevector(first.data, second.data, (Lane + Shift)...));
}

// Each cell's lower neighbour, from its own vector and the one before.
template <int Axis>
ABUT_INLINE Pack below(Pack before, Pack here) {
  return Axis == 0 ? shifted<lanes - 1>(before, here, std::make_index_sequence<lanes>()) : before;
}

// Each cell's upper neighbour, from its own vector and the one after.
template <int Axis>
ABUT_INLINE Pack above(Pack here, Pack after) {
  return Axis == 0 ? shifted<1>(here, after, std::make_index_sequence<lanes>()) : after;
}

// Half of van Leer's limited slope.
ABUT_INLINE Pack half_slope(Pack lower, Pack upper) {
  const Pack product = lower * upper;
  return select(product > Pack(0.0), product / (lower + upper), Pack(0.0));
}

// False if half_slope() would be 0 in every lane, as for a fraction away from interfaces and fronts.
ABUT_INLINE bool has_slope(Pack lower, Pack upper) {
  return any(lower * upper > Pack(0.0));
}

struct Stencil {
  const SweepCells& before;
  const SweepCells& here;
  const SweepCells& after;
};

// The cells that get no slopes. Keeping that of the volume fraction keeps an interface sharp, and cannot make
// a face invalid.
struct FlatCells {
  Mask all;
  Mask state;  // all but the volume fraction; these include the others
};

// `ratio` is dt / dx, and `curvature` is dx / r in a radial sweep, else 0. With Masked, the cells in `flat`
// lose their slopes; with Walls too, those beside a wall see their mirror image. Returns the lanes whose
// faces are not valid states.
template <int Axis, int Phases, bool Walls, bool Masked>
ABUT_INLINE Mask reconstruct(const Fields& fields, const Stencil& cells, double ratio, double curvature,
                             const FlatCells& flat, SweepFaces& out) {
  const SweepCells& here = cells.here;
  const Pack zero(0.0);
  Mask wall_below = no_lanes();
  Mask wall_above = no_lanes();
  if constexpr (Walls) {
    wall_below = below<Axis>(cells.before.solid, here.solid) > zero;
    wall_above = above<Axis>(here.solid, cells.after.solid) > zero;
  }
  const auto differences = [&](const auto& get, [[maybe_unused]] bool odd) __attribute__((always_inline)) {
    const Pack value = get(here);
    Pack lower = value - below<Axis>(get(cells.before), value);
    Pack upper = above<Axis>(value, get(cells.after)) - value;
    if constexpr (Masked) {
      lower = select(wall_below, odd ? 2.0 * value : zero, lower);
      upper = select(wall_above, odd ? -2.0 * value : zero, upper);
    }
    return std::array<Pack, 2>{lower, upper};
  };
  const auto limited = [&](const std::array<Pack, 2>& steps) __attribute__((always_inline)) {
    return half_slope(Masked ? select(flat.state, zero, steps[0]) : steps[0], steps[1]);
  };
  const auto slope_of = [&](const auto& get) __attribute__((always_inline)) {
    return limited(differences(get, false));
  };

  // From the centre to each face: half a slope, and half a step of advection and of `source`.
  const Pack drift = -ratio * here.normal;
  const auto changes = [&](Pack slope, Pack source) __attribute__((always_inline)) {
    const Pack centre = fma(drift, slope, source);
    return std::array<Pack, 2>{centre - slope, centre + slope};
  };
  const auto normal_steps = differences([](const SweepCells& c) { return c.normal; }, true);
  const Pack normal_slope = limited(normal_steps);
  out.compression = -(normal_steps[0] + normal_steps[1]);
  const Pack pressure_slope = slope_of([](const SweepCells& c) { return c.pressure; });
  Pack squeeze = -ratio * (Axis == 1 ? fma(Pack(0.5 * curvature), here.normal, normal_slope) : normal_slope);
  if constexpr (Masked) squeeze = select(flat.state, zero, squeeze);

  const auto normal = changes(normal_slope, -ratio * pressure_slope * here.inverse_density);
  const auto pressure = changes(pressure_slope, here.modulus * squeeze);
  const auto tangent = changes(slope_of([](const SweepCells& c) { return c.tangent; }), zero);
  Mask valid = min(pressure[0], pressure[1]) + here.pressure > here.least_pressure;
  std::array<Pack, 2> fraction{Pack(1.0), Pack(1.0)};
  // Where a phase thins out, its neighbour's density says little about its own. A slope toward it would leave
  // an ever denser, or thinner, remainder in a cell that the phase drains from.
  std::array<Mask, 2> thins_out{no_lanes(), no_lanes()};
  if constexpr (Phases == 2) {
    constexpr double steep = 0.1;
    auto steps = differences([](const SweepCells& c) { return c.fraction; }, false);
    if constexpr (Masked) steps[0] = select(flat.all, zero, steps[0]);
    out.fraction = fraction[0] = fraction[1] = here.fraction;
    if (has_slope(steps[0], steps[1])) {
      const Pack slope = half_slope(steps[0], steps[1]);
      thins_out = {abs(slope) > steep * here.fraction, abs(slope) > steep * (1.0 - here.fraction)};
      out.fraction = fma(drift, slope, here.fraction);
      fraction = {fields.trace.bound(out.fraction - slope), fields.trace.bound(out.fraction + slope)};
    }
  }

  std::array<Pack, 2> energy{zero, zero};
#pragma GCC unroll 2
  for (int i = 0; i < Phases; ++i) {
    const SweepCells::Phase& phase = here.phases[i];
    const Pack slope = slope_of([i](const SweepCells& c) { return c.phases[i].density; });
    const auto density =
        changes(Phases == 2 ? select(thins_out[i], zero, slope) : slope, phase.density * squeeze);
    valid = valid && min(density[0], density[1]) + phase.density > zero;

    std::array<Pack, 2> reactant{zero, zero};
#pragma GCC unroll 2
    for (int k = 2 * i; k < 2 * i + 2; ++k) {
      if (fields.carried[k] == Fields::absent) continue;
      const auto steps = differences([k](const SweepCells& c) { return c.carried[k]; }, false);
      const auto change =
          has_slope(steps[0], steps[1]) ? changes(limited(steps), zero) : std::array{zero, zero};
      for (int side = 0; side < 2; ++side) out.sides[side].carried[k] = here.carried[k] + change[side];
      if (k == Fields::reactant(i)) reactant = change;
    }
#pragma GCC unroll 2
    for (int side = 0; side < 2; ++side) {
      const Pack face_density = phase.density + density[side];
      out.sides[side].mass[i] =
          Phases == 1 ? face_density : face_density * (i == 0 ? fraction[side] : 1.0 - fraction[side]);
      if (!here.present[i]) continue;
      const Pack of_phase =
          fma(phase.de_dlambda * face_density, reactant[side],
              fma(phase.by_density, density[side], fma(phase.by_pressure, pressure[side], phase.energy)));
      energy[side] += Phases == 1 ? of_phase : fields.trace.weights(fraction[side])[i] * of_phase;
    }
  }

#pragma GCC unroll 2
  for (int side = 0; side < 2; ++side) {
    SweepFaces::Side& face = out.sides[side];
    if constexpr (Phases == 2) face.fraction = fraction[side];
    face.normal = here.normal + normal[side];
    face.tangent = here.tangent + tangent[side];
    face.pressure = here.pressure + pressure[side];
    face.internal_energy = energy[side];
  }
  out.sound_speed = here.sound_speed;
  out.density = here.density;
  if constexpr (Walls) out.solid = here.solid;
  return !valid;
}

}  // namespace abut

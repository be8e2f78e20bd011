// Between a cell's stored fields and its primitive state.
#pragma once

#include <cstddef>

#include "abut/closure/closure.hpp"
#include "abut/physics/fields.hpp"

namespace abut {

// All that the kernels know about a case's physics.
struct Model {
  Fields fields;
  Closure closure;
};

// A vector of consecutive cells.
struct Cells {
  Pack fraction;
  Pack density;
  Pack inverse_density;
  std::array<Pack, 2> velocity;
  std::array<Pack, 2> mass;
  std::array<Pack, 2> phase_density;
  std::array<Pack, 4> carried;  // per unit mass, indexed as Fields::carried
  Mixture mixture;
  Mask sound;  // the masses are positive

  // `at` is the first cell's first field, and `pitch` the distance from one field to the next.
  template <int Phases>
  ABUT_INLINE void read(const Fields& fields, const double* at, std::ptrdiff_t pitch) {
    read<Phases>(fields, at, pitch, Phases == 2 ? load(at + Fields::fraction * pitch) : Pack(1.0));
  }

  // The same, with this volume fraction in place of the stored one.
  template <int Phases>
  ABUT_INLINE void read(const Fields& fields, const double* at, std::ptrdiff_t pitch, Pack first_fraction) {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(at + which * pitch);
    };
    mass[0] = field(Fields::mass[0]);
    if constexpr (Phases == 2) {
      mass[1] = field(Fields::mass[1]);
      fraction = fields.trace.bound(first_fraction);
      density = mass[0] + mass[1];
      phase_density = {mass[0] / fraction, mass[1] / (1.0 - fraction)};
      const auto weights = fields.trace.weights(fraction);
      mixture.phases[0].weight = weights[0];
      mixture.phases[1].weight = weights[1];
      sound = mass[0] > Pack(0.0) && mass[1] > Pack(0.0);
    } else {
      fraction = mixture.phases[0].weight = Pack(1.0);
      density = phase_density[0] = mass[0];
      mass[1] = phase_density[1] = Pack(0.0);
      mixture.phases[1] = {0.0, 1.0, 1.0, 1.0, 1.0};
      carried[2] = carried[3] = Pack(0.0);
      sound = mass[0] > Pack(0.0);
    }
    inverse_density = 1.0 / density;
    const std::array<Pack, 2> momentum{field(Fields::momentum[0]), field(Fields::momentum[1])};
    velocity = {momentum[0] * inverse_density, momentum[1] * inverse_density};
    mixture.energy =
        fma(Pack(-0.5), momentum[0] * velocity[0] + momentum[1] * velocity[1], field(Fields::energy));

#pragma GCC unroll 4
    for (int k = 0; k < 2 * Phases; ++k) {
      const int which = fields.carried[k];
      carried[k] =
          which == Fields::absent ? Pack(k % 2 == 0 ? 1.0 : 0.0) : clamp(field(which) / mass[k / 2], 0, 1);
    }
#pragma GCC unroll 2
    for (int i = 0; i < Phases; ++i) {
      mixture.phases[i].density = phase_density[i];
      mixture.phases[i].reactant = carried[Fields::reactant(i)];
      mixture.phases[i].ratio = fields.ratio[i] == Fields::absent ? Pack(1.0) : field(fields.ratio[i]);
    }
  }

  // Keeps what the closure found, as the next solve's start.
  template <int Phases>
  ABUT_INLINE void write_ratios(const Fields& fields, double* at, std::ptrdiff_t pitch, Mask chosen) const {
#pragma GCC unroll 2
    for (int i = 0; i < Phases; ++i) {
      if (fields.ratio[i] == Fields::absent) continue;
      double* to = at + fields.ratio[i] * pitch;
      store(to, select(chosen, mixture.phases[i].ratio, load(to)));
    }
  }

  [[nodiscard]] ABUT_INLINE Pack sound_speed(const Thermo& thermo) const {
    return sqrt(thermo.modulus * inverse_density);
  }
};

// Reads cells and solves their closure, for code that is not worth a copy of the closure of its own.
// Returns the lanes that have cavitated: their volume fraction is not the stored one.
Mask read_and_solve(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Cells& cells,
                    Thermo& thermo);

// The same for a kernel. The lanes in `counted` add to the closure's counters.
template <int Phases>
ABUT_INLINE Mask read_and_solve(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live,
                                Mask counted, Cells& cells, Thermo& thermo, Counters& counters) {
  cells.read<Phases>(model.fields, at, pitch);
  model.closure.solve<Phases>(cells.mixture, thermo, live && cells.sound, counted, counters);
  if (Phases == 1 || !any(thermo.overstretched)) [[likely]]
    return no_lanes();
  // Copies, so that the common path's values can stay in registers.
  Cells mended;
  Thermo solved;
  const Mask cavitated = read_and_solve(model, at, pitch, live, mended, solved);
  cells = mended;
  thermo = solved;
  return cavitated;
}

struct PrimitiveState {
  double fraction = 1;
  std::array<double, 2> density{1, 1};
  std::array<double, 2> reactant{1, 1};
  std::array<double, 2> velocity{};
  double pressure = 0;
};

CellValues conserved_state(const Model& model, const PrimitiveState& state);

}  // namespace abut

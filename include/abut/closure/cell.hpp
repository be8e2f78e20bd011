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
  Scheme scheme{};
  // No gap opens between two cells thinner than this. They would drain until their pressure was round-off.
  double vacuum_density = 0;
};

// lambda or phi, from z rho lambda or z rho phi.
ABUT_INLINE Pack carried_per_mass(Pack carried, Pack mass) {
  return clamp(carried / mass, 0, 1);
}

// A vector of consecutive cells.
struct Cells {
  PerMaterial<Pack> fraction;
  Pack density;
  Pack inverse_density;
  std::array<Pack, 3> velocity;
  PerMaterial<Pack> mass;
  PerMaterial<Pack> phase_density;
  std::array<Pack, std::size_t{2} * max_materials> carried;  // per unit mass, indexed as Fields::carried
  Mixture mixture;
  Mask has_positive_masses;

  // Reads all but what the masses carry and the closure's ratios. `at` is the first cell's first field, and
  // `pitch` the distance from one field to the next.
  template <int Phases>
  ABUT_INLINE void read_bulk(const Fields& fields, const double* at, std::ptrdiff_t pitch) {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(at + which * pitch);
    };
    const int phases = phase_count<Phases>(fields.phases);
    fields.read_fractions<Phases>(field, fraction);
    density = mass[0] = field(Fields::mass[0]);
    has_positive_masses = mass[0] > Pack(0.0);
    for (int i = 1; i < phases; ++i) {
      mass[i] = field(Fields::mass[i]);
      density += mass[i];
      has_positive_masses = has_positive_masses && mass[i] > Pack(0.0);
    }
    share_volume<Phases>(fields);

    inverse_density = 1.0 / density;
    const std::array<Pack, 2> momentum{field(Fields::momentum_x), field(Fields::momentum_y)};
    velocity = {momentum[0] * inverse_density, momentum[1] * inverse_density, Pack(0.0)};
    Pack twice_kinetic = momentum[0] * velocity[0] + momentum[1] * velocity[1];
    if (fields.momentum_z != Fields::absent) {
      velocity[2] = field(fields.momentum_z) * inverse_density;
      twice_kinetic += field(fields.momentum_z) * velocity[2];
    }
    mixture.energy = fma(Pack(-0.5), twice_kinetic, field(Fields::energy));
  }

  template <int Phases>
  ABUT_INLINE void read(const Fields& fields, const double* at, std::ptrdiff_t pitch) {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(at + which * pitch);
    };
    const int phases = phase_count<Phases>(fields.phases);
    read_bulk<Phases>(fields, at, pitch);
#pragma GCC unroll 2
    for (int i = 0; i < phases; ++i) {
#pragma GCC unroll 2
      for (int kind = 0; kind < 2; ++kind) {
        const int which = fields.carried[2 * i + kind];
        carried[2 * i + kind] =
            which == Fields::absent ? Pack(kind == 0 ? 1.0 : 0.0) : carried_per_mass(field(which), mass[i]);
      }
      mixture.phases[i].reactant = carried[Fields::reactant(i)];
      mixture.phases[i].ratio = fields.ratio[i] == Fields::absent ? Pack(1.0) : field(fields.ratio[i]);
    }
  }

  // Sets what follows from `fraction`: each phase's weight and density.
  template <int Phases>
  ABUT_INLINE void share_volume(const Fields& fields) {
    const int phases = phase_count<Phases>(fields.phases);
#pragma GCC unroll 2
    for (int i = 0; i < phases; ++i) {
      mixture.phases[i].weight = fields.trace.weight<Phases>(fraction, i);
      mixture.phases[i].density = phase_density[i] = Phases == 1 ? mass[i] : mass[i] / fraction[i];
    }
  }

  ABUT_INLINE void write_fractions(const Fields& fields, double* at, std::ptrdiff_t pitch,
                                   Mask chosen) const {
    for (int i = 0; i < fields.stored_fractions(); ++i) {
      double* to = at + Fields::fraction[i] * pitch;
      store(to, select(chosen, fraction[i], load(to)));
    }
  }

  // Keeps what the closure found, as the next solve's start.
  ABUT_INLINE void write_ratios(const Fields& fields, double* at, std::ptrdiff_t pitch, Mask chosen) const {
    for (int i = 0; i < fields.phases; ++i) {
      if (fields.ratio[i] == Fields::absent) continue;
      double* to = at + fields.ratio[i] * pitch;
      store(to, select(chosen, mixture.phases[i].ratio, load(to)));
    }
  }

  [[nodiscard]] ABUT_INLINE Pack sound_speed(const Thermo& thermo) const {
    return sqrt(thermo.modulus * inverse_density);
  }
};

// Cells::read() and Cells::share_volume(), for any number of materials.
void read_cells(const Fields& fields, const double* at, std::ptrdiff_t pitch, Cells& cells);
void share_volume(const Fields& fields, Cells& cells);

// Reads cells and solves their closure, for code that is not worth a copy of the closure of its own.
// Returns the lanes that have cavitated: their volume fractions are not the stored ones.
Mask read_and_solve(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Cells& cells,
                    Thermo& thermo);

// The lanes in `counted` add to the closure's counters. Between the sweeps of a step, a cell bears the
// tension of its `pending_stretch` without cavitating.
Mask read_and_count(const Model& model, const double* at, std::ptrdiff_t pitch, Mask live, Mask counted,
                    Cells& cells, Thermo& thermo, Counters& counters, Pack pending_stretch = 0.0);

struct PrimitiveState {
  PerMaterial<double> fraction{1};  // of two materials, only the first's is read
  PerMaterial<double> density{1, 1, 1, 1};
  PerMaterial<double> reactant{1, 1, 1, 1};
  std::array<double, 3> velocity{};
  double pressure = 0;
};

CellValues conserved_state(const Model& model, const PrimitiveState& state);

}  // namespace abut

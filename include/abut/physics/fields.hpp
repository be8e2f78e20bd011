// The numbers that a cell stores, and where. A case stores only those that it needs.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "abut/physics/material.hpp"
#include "abut/physics/trace.hpp"

namespace abut {

struct Fields {
  static constexpr int absent = -1;
  static constexpr int max_count = 25;

  static constexpr int momentum_x = 0;
  static constexpr int momentum_y = 1;
  static constexpr int energy = 2;
  static constexpr PerMaterial<int> mass{3, 4, 7, 9};  // z rho
  // z. Two materials store only the first's. More store all, so that an absent one is exactly a trace.
  static constexpr PerMaterial<int> fraction{5, 6, 8, 10};
  int momentum_z = absent;

  // Carried with a material's mass: z rho lambda at [reactant(i)], and z rho phi at [desensitisation(i)].
  std::array<int, std::size_t{2} * max_materials> carried{};
  static constexpr int reactant(int phase) { return 2 * phase; }
  static constexpr int desensitisation(int phase) { return 2 * phase + 1; }

  int phases = 1;
  int transported = 0;       // the fields above come first, and are this many
  PerMaterial<int> ratio{};  // the closure's last v_products / v_reactant
  int solid = absent;        // 1 in a rigid cell, else 0
  int count = 0;

  Trace trace;
  std::vector<std::string> names;
  PerMaterial<double> heat_release{};  // the stored energy counts it against each kilogram of products

  // `partly_burnt` marks the materials that the case gives a reactant fraction below 1.
  Fields(const std::vector<Material>& materials, PerMaterial<bool> partly_burnt, bool has_solid,
         int dimensions = 2);

  // Whether the phase's reactant fraction is stored.
  [[nodiscard]] bool burns(int phase) const { return carried[reactant(phase)] != absent; }

  // The components of the velocity: 1D has two, as 2D does.
  [[nodiscard]] int components() const { return momentum_z == absent ? 2 : 3; }
  [[nodiscard]] int momentum(int axis) const { return axis == 2 ? momentum_z : axis; }

  template <int Phases = max_materials>
  [[nodiscard]] ABUT_INLINE int stored_fractions() const {
    const int materials = phase_count<Phases>(phases);
    return materials <= 2 ? materials - 1 : materials;
  }

  // Every material's volume fraction, within its bounds. `field` gives the value of a stored field.
  template <int Phases, class Reader>
  ABUT_INLINE void read_fractions(const Reader& field, PerMaterial<Pack>& out) const {
    if constexpr (Phases == 1) {
      out[0] = Pack(1.0);
    } else if constexpr (Phases == 2) {
      out[0] = trace.bound(field(fraction[0]));
      out[1] = 1.0 - out[0];
    } else {
      for (int i = 0; i < phases; ++i) out[i] = trace.bound(field(fraction[i]));
    }
  }
};

// One cell's stored numbers.
using CellValues = std::array<double, Fields::max_count>;

// Holds what a mass carries between nothing and all of it. Returns the lanes in which that was a repair.
template <class T>
ABUT_INLINE MaskOf<T> bound_carried(T& carried, T mass) {
  const T given = carried;
  carried = min(max(given, T(0.0)), mass);
  return abs(given - carried) > fraction_round_off * mass;
}

// Each material's weight in the cell, with no bounds.
PerMaterial<double> weights_in(const Fields& fields, const CellValues& cell);

// Puts the volume fractions, and what the masses carry, back in range. True if that was more than round-off.
bool settle_fractions(const Fields& fields, CellValues& cell);

}  // namespace abut

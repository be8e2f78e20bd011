// The numbers that a cell stores, and where. A case stores only those that it needs.
//
// Throughout the source, "the paper" is Dematte, Michael and Nikiforakis, Reacting condensed phase explosives
// in direct contact, arXiv:2109.14425. A phase is a material's share of a cell. It has the volume fraction z,
// the density rho, the reactant fraction lambda and the desensitisation phi. Its weight w is z less a trace.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "abut/physics/material.hpp"
#include "abut/physics/trace.hpp"

namespace abut {

// How a field is treated, by its kind. A cell stores its fields in this order.
//
//   kind       | the sweeps        | in ghost cells | prolonged | restricted
//   conserved  | move it by fluxes | yes            | linearly  | by its mean
//   advected   | move it along u   | yes            | linearly  | by its mean
//   auxiliary  | read it           | yes            | as it is  | by its mean
//   record     | never see it      | no             | as it is  | as it declares
//
// The first three are the cell's state. A record is an observer's. All are undone with a step, follow their
// cells to other ranks, and go into checkpoints under their names.
enum class FieldKind { conserved, advected, auxiliary, record };
enum class Restriction { mean, maximum };

struct Field {
  std::string name;
  FieldKind kind = FieldKind::record;
  Restriction restriction = Restriction::mean;  // of a record
  double initial = 0;                           // of a record
};

// The fields that the kernels find at fixed places. A case stores as many of them as its materials need.
// Two materials store only the first's fraction. More store all, so that an absent one is exactly a trace.
inline constexpr std::array<std::string_view, 11> leading_fields{"momentum_x",
                                                                 "momentum_y",
                                                                 "energy",
                                                                 "mass_1",  //
                                                                 "mass_2",
                                                                 "volume_fraction_1",  //
                                                                 "volume_fraction_2",
                                                                 "mass_3",
                                                                 "volume_fraction_3",  //
                                                                 "mass_4",
                                                                 "volume_fraction_4"};

consteval int leading_slot(std::string_view name) {
  int slot = 0;
  while (leading_fields.at(slot) != name) ++slot;
  return slot;
}

struct Fields {
  static constexpr int absent = -1;
  // Of a state: with momentum_z and solid, and for each material lambda, phi and the closure's ratio.
  static constexpr int max_count = static_cast<int>(leading_fields.size()) + 2 + 3 * max_materials;

  static constexpr int momentum_x = leading_slot("momentum_x");
  static constexpr int momentum_y = leading_slot("momentum_y");
  static constexpr int energy = leading_slot("energy");
  static constexpr PerMaterial<int> mass{leading_slot("mass_1"), leading_slot("mass_2"),  // z rho
                                         leading_slot("mass_3"), leading_slot("mass_4")};
  static constexpr PerMaterial<int> fraction{
      // z
      leading_slot("volume_fraction_1"), leading_slot("volume_fraction_2"), leading_slot("volume_fraction_3"),
      leading_slot("volume_fraction_4")};
  int momentum_z = absent;

  // Carried with a material's mass: z rho lambda at [reactant(i)], and z rho phi at [desensitisation(i)].
  std::array<int, std::size_t{2} * max_materials> carried{};
  static constexpr int reactant(int phase) { return 2 * phase; }
  static constexpr int desensitisation(int phase) { return 2 * phase + 1; }

  PerMaterial<int> ratio{};  // the closure's last v_products / v_reactant
  int solid = absent;        // 1 in a rigid cell, else 0

  std::vector<Field> declared;
  int transported = 0;  // how many are conserved or advected
  int count = 0;        // how many make the state

  int phases = 1;
  Trace trace;
  PerMaterial<double> heat_release{};  // the stored energy counts it against each kilogram of products

  // `partly_burnt` marks the materials that the case gives a reactant fraction below 1.
  Fields(const std::vector<Material>& materials, PerMaterial<bool> partly_burnt, bool has_solid,
         int dimensions = 2);

  // Adds a field after the others, and returns its place. Kinds must come in their order, but for the first
  // two, which may mix.
  int declare(Field field);
  // Throws std::out_of_range if no field has that name.
  [[nodiscard]] int slot_of(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] int stored() const { return static_cast<int>(declared.size()); }
  [[nodiscard]] int records() const { return stored() - count; }

  // Whether the phase's reactant fraction is stored.
  [[nodiscard]] bool burns(int phase) const { return carried[reactant(phase)] != absent; }

  // Whether it is a desensitisation, which the closure never reads.
  [[nodiscard]] bool is_passive(int field) const {
    for (int i = 0; i < phases; ++i) {
      if (field == carried[desensitisation(i)]) return true;
    }
    return false;
  }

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

// One cell's state.
using CellValues = std::array<double, Fields::max_count>;
// That of a vector of cells.
using PackValues = std::array<Pack, Fields::max_count>;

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

// The same for a cell or a vector of them.
template <int Phases, class T>
ABUT_INLINE MaskOf<T> settle_fractions(const Fields& fields, std::array<T, Fields::max_count>& cell) {
  MaskOf<T> repaired = T(0.0) > T(0.0);
  if constexpr (Phases > 1) {
    const int stored = fields.stored_fractions<Phases>();
    PerMaterial<T> fractions{};
    for (int i = 0; i < stored; ++i) fractions[i] = cell[Fields::fraction[i]];
    repaired = fields.trace.settle<Phases>(fractions);
    for (int i = 0; i < stored; ++i) cell[Fields::fraction[i]] = fractions[i];
  }
  for (int k = 0; k < 2 * phase_count<Phases>(fields.phases); ++k) {
    if (const int which = fields.carried[k]; which != Fields::absent)
      repaired = bound_carried(cell[which], cell[Fields::mass[k / 2]]) || repaired;
  }
  return repaired;
}

}  // namespace abut

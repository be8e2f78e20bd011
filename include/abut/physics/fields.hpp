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
  static constexpr int max_count = 13;

  static constexpr std::array<int, 2> momentum{0, 1};
  static constexpr int energy = 2;
  static constexpr std::array<int, 2> mass{3, 4};  // z rho; the second only with two materials
  static constexpr int fraction = 5;               // z of the first material; only with two

  // Carried with a material's mass: z rho lambda at [reactant(i)], and z rho phi at [desensitisation(i)].
  std::array<int, 4> carried{absent, absent, absent, absent};
  static constexpr int reactant(int phase) { return 2 * phase; }
  static constexpr int desensitisation(int phase) { return 2 * phase + 1; }

  int phases = 1;
  int transported = 0;                       // the fields above come first, and are this many
  std::array<int, 2> ratio{absent, absent};  // the closure's last v_products / v_reactant
  int solid = absent;                        // 1 in a rigid cell, else 0
  int count = 0;
  Trace trace;
  std::vector<std::string> names;
  std::array<double, 2> heat_release{};  // the stored energy counts it against each kilogram of products

  // `partly_burnt` marks the materials that the case gives a reactant fraction below 1.
  Fields(const std::vector<Material>& materials, std::array<bool, 2> partly_burnt, bool has_solid);
};

// One cell's stored numbers.
using CellValues = std::array<double, Fields::max_count>;

}  // namespace abut

// The operators and functions of a formula, each on numbers, on lines of them, and on intervals.
#pragma once

#include <span>
#include <string_view>

#include "abut/input/formula.hpp"

namespace abut {

struct Operation {
  std::string_view name;
  int arguments;
  double (*at)(const double*);
  void (*along)(const double*, const double*, const double*, double* results, int count);
  Bounds (*over)(const Bounds*);
};

// Those that a formula calls by name.
std::span<const Operation> formula_functions();

// A binary operator as it is written, "negate", "square" or "?:".
const Operation& formula_operator(std::string_view name);

}  // namespace abut

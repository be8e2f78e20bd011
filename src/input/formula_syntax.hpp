// From a formula as people type it to one that muParser reads, with the mistakes that muParser would accept
// or could not place.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "abut/input/formula.hpp"

namespace abut {

// Throws InputError. `position` counts from 0.
[[noreturn]] void refuse_formula(std::string_view text, std::size_t position, std::string_view cause);

// In ASCII and lower case, with no units and no constants. The variable k is called _k.
struct PlainFormula {
  std::string text;
  std::vector<std::size_t> origins;  // of each character, in what was typed
  std::vector<int> fields;           // of the scope's, for the variables from Formula::first_field on
};

// Checks the length, the characters, the names, the brackets, and for assignments and chains of comparisons.
PlainFormula to_plain_formula(std::string_view text, const FormulaScope& scope);

// Whether a formula gives the word a meaning of its own.
bool is_formula_word(std::string_view name);

}  // namespace abut

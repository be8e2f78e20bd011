// Numbers with units. Errors are InputErrors that give the cause, for the caller to say where.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "abut/physics/parameter.hpp"

namespace abut {

// In SI, from "1e5", "1.0d4", "5/3", "0.5 mm" or "1.3 kJ/(kg K)". The result is finite, and a decimal prefix
// adds no rounding: "0.13 mm" is the same double as "0.13e-3".
double parse_quantity(std::string_view text, Quantity quantity, Range range = Range::any);

// In SI, with the powers of kg, m, s and K if it was given a unit.
struct AnyQuantity {
  double value = 0;
  std::optional<std::array<int, 4>> dimension{};
};
AnyQuantity parse_any_quantity(std::string_view text);
// Its value, if a key of that kind may have it. `text` stands for it in messages.
double as_quantity(std::string_view text, const AnyQuantity& given, Quantity quantity, Range range);

long long as_integer(std::string_view text, double value, long long least, long long most);
long long parse_integer(std::string_view text, long long least, long long most);

// true, yes, on, 1; or false, no, off, 0.
bool parse_flag(std::string_view text);

// The shortest text that reads back to the same double, in a form that YAML 1.1 also takes for a number.
std::string format_number(double value);

}  // namespace abut

// A product of units, such as "g/cm^3" or "1/(GPa us)".
#pragma once

#include <array>
#include <string_view>

namespace abut {

using Dimension = std::array<int, 4>;  // the powers of kg, m, s and K

// In SI it is factor * 10^decade.
struct Unit {
  Dimension dimension{};
  int decade = 0;
  double factor = 1;
};

// Throws InputError.
Unit parse_unit(std::string_view text);
bool is_unit(std::string_view text);

}  // namespace abut

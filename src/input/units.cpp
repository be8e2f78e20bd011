#include "abut/input/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"
#include "unit_expression.hpp"

namespace abut {
namespace {

struct QuantityInfo {
  Quantity quantity;
  Dimension dimension;
  const char* name;
  const char* si_unit;
};

constexpr std::array<QuantityInfo, 13> quantities{{
    {Quantity::number, {0, 0, 0, 0}, "a plain number", "no unit"},
    {Quantity::length, {0, 1, 0, 0}, "a length", "m"},
    {Quantity::time, {0, 0, 1, 0}, "a time", "s"},
    {Quantity::density, {1, -3, 0, 0}, "a density", "kg/m^3"},
    {Quantity::specific_volume, {-1, 3, 0, 0}, "a volume per mass", "m^3/kg"},
    {Quantity::velocity, {0, 1, -1, 0}, "a velocity", "m/s"},
    {Quantity::pressure, {1, -1, -2, 0}, "a pressure", "Pa"},
    {Quantity::temperature, {0, 0, 0, 1}, "a temperature", "K"},
    {Quantity::specific_energy, {0, 2, -2, 0}, "an energy per mass", "J/kg"},
    {Quantity::specific_heat, {0, 2, -2, -1}, "a specific heat", "J/(kg K)"},
    {Quantity::rate, {0, 0, -1, 0}, "a rate", "1/s"},
    {Quantity::rate_per_pressure, {-1, 1, 1, 0}, "a rate per pressure", "1/(Pa s)"},
    {Quantity::attraction, {-1, 5, -2, 0}, "a pressure per density squared", "Pa m^6/kg^2"},
}};

void check_dimension(std::string_view text, const Dimension& dimension, Quantity quantity) {
  const char* found = nullptr;
  const QuantityInfo* wanted = quantities.data();
  for (const QuantityInfo& info : quantities) {
    if (info.dimension == dimension) found = info.name;
    if (info.quantity == quantity) wanted = &info;
  }
  if (wanted->dimension == dimension) return;
  throw InputError(fmt::format("'{}' has a unit of the wrong dimension: {}this key takes {} ({})",
                               excerpt(text), found != nullptr ? fmt::format("it is {}, and ", found) : "",
                               wanted->name, wanted->si_unit));
}

void check_range(std::string_view text, double value, Range range) {
  const char* rule = nullptr;
  if (range == Range::positive && value <= 0) rule = "must be positive";
  if (range == Range::non_negative && value < 0) rule = "must not be negative";
  if (range == Range::fraction && (value < 0 || value > 1)) rule = "must be between 0 and 1";
  if (range == Range::above_one && value <= 1) rule = "must be greater than 1";
  if (rule != nullptr) throw InputError(fmt::format("{}, but is {}", rule, excerpt(text)));
}

bool starts_with_digit(std::string_view text) {
  return !text.empty() && text[0] >= '0' && text[0] <= '9';
}

// mantissa * 10^exponent, kept as text so that a unit's power of ten joins it before the one rounding.
struct Decimal {
  std::string mantissa;
  long exponent = 0;

  [[nodiscard]] double value(int decade) const {
    const std::string text = mantissa + 'e' + std::to_string(exponent + decade);
    double result = 0;
    const auto status = std::from_chars(text.data(), text.data() + text.size(), result);
    return status.ec == std::errc() ? result : HUGE_VAL;
  }
};

bool take_minus(std::string_view& rest) {
  for (const std::string_view sign : {"-", "\u2212", "+"}) {
    if (!rest.starts_with(sign)) continue;
    rest.remove_prefix(sign.size());
    return sign != "+";
  }
  return false;
}

// Removes a number from the front of `rest`. The mantissa is empty if there is none.
Decimal take_decimal(std::string_view& rest) {
  Decimal number;
  if (take_minus(rest)) number.mantissa = "-";
  if (!starts_with_digit(rest.substr(rest.starts_with('.') ? 1 : 0))) return {};
  for (bool point = false; starts_with_digit(rest) || (rest.starts_with('.') && !point);) {
    point = point || rest[0] == '.';
    number.mantissa += rest[0];
    rest.remove_prefix(1);
  }
  if (rest.find_first_of("eEdD") != 0) return number;
  std::string_view exponent = rest.substr(1);
  const bool negative = take_minus(exponent);
  if (!starts_with_digit(exponent)) return number;
  for (; starts_with_digit(exponent); exponent.remove_prefix(1)) {
    number.exponent = std::min(10 * number.exponent + (exponent[0] - '0'), 1'000'000'000L);
  }
  if (negative) number.exponent = -number.exponent;
  rest = exponent;
  return number;
}

[[noreturn]] void not_a_number(std::string_view text) {
  const std::string word = lower_case(text.substr(std::min(text.find_first_not_of("+-."), text.size())));
  if (text.empty()) throw InputError("needs a number");
  if (word == "nan" || word == "inf" || word == "infinity") {
    throw InputError(fmt::format("'{}' is not a finite number", excerpt(text)));
  }
  const bool separated = starts_with_digit(word) && text.find_first_of(",_' ") != std::string_view::npos;
  throw InputError(fmt::format("'{}' is not a number{}", excerpt(text),
                               separated ? "; write a decimal point, and no separators between digits" : ""));
}

}  // namespace

AnyQuantity parse_any_quantity(std::string_view text) {
  text = trim(text);
  if (has_legacy_bytes(text)) {
    throw InputError(fmt::format("'{}' is in an unknown code page; save the file as UTF-8", excerpt(text)));
  }
  std::string_view rest = text;
  const Decimal number = take_decimal(rest);
  if (number.mantissa.empty()) not_a_number(text);
  double divisor = 1;
  if (rest.starts_with('/') && starts_with_digit(rest.substr(1))) {
    rest.remove_prefix(1);
    divisor = take_decimal(rest).value(0);
  }
  rest = trim(rest);
  Unit unit;
  if (!rest.empty()) {
    if (rest.find_first_of(",._'+-:*^") == 0 || (starts_with_digit(rest) && !rest.starts_with("1/"))) {
      not_a_number(text);
    }
    unit = parse_unit(rest);
  }
  const double value = number.value(unit.decade) * unit.factor / divisor;
  if (!std::isfinite(divisor) || !(value == 0 || std::isnormal(value))) {
    throw InputError(fmt::format("'{}' is beyond the range of finite numbers", excerpt(text)));
  }
  return {value, rest.empty() ? std::nullopt : std::optional(unit.dimension)};
}

double as_quantity(std::string_view text, const AnyQuantity& given, Quantity quantity, Range range) {
  if (given.dimension) check_dimension(trim(text), *given.dimension, quantity);
  check_range(trim(text), given.value, range);
  return given.value == 0 ? 0.0 : given.value;  // never -0
}

double parse_quantity(std::string_view text, Quantity quantity, Range range) {
  return as_quantity(text, parse_any_quantity(text), quantity, range);
}

long long parse_integer(std::string_view text, long long least, long long most) {
  return as_integer(text, parse_quantity(text, Quantity::number), least, most);
}

long long as_integer(std::string_view text, double value, long long least, long long most) {
  if (value != std::floor(value))
    throw InputError(fmt::format("must be a whole number, but is {}", excerpt(text)));
  if (value < static_cast<double>(least)) {
    throw InputError(fmt::format("must be at least {}, but is {}", least, excerpt(text)));
  }
  if (value > static_cast<double>(most) || value >= 0x1p63) {
    throw InputError(fmt::format("{} is above the limit of {}", excerpt(text), most));
  }
  return static_cast<long long>(value);
}

bool parse_flag(std::string_view text) {
  const std::string word = lower_case(trim(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  throw InputError(fmt::format("must be true or false, but is '{}'", excerpt(text)));
}

std::string format_number(double value) {
  std::array<char, 32> buffer{};
  const bool whole = value == std::floor(value) && std::abs(value) < 1e6;
  const auto format = whole ? std::chars_format::fixed : std::chars_format::general;
  std::string text(buffer.data(),
                   std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format).ptr);
  const auto exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) text.insert(exponent, ".0");
  return text;
}

}  // namespace abut

#include "unit_expression.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <string>

#include "abut/input/spelling.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

const std::map<std::string, Unit>& symbols() {
  static const auto table = [] {
    const std::map<char, int> decades{{'f', -15}, {'p', -12}, {'n', -9}, {'u', -6}, {'m', -3}, {'c', -2},
                                      {'h', 2},   {'k', 3},   {'M', 6},  {'G', 9},  {'T', 12}};
    std::map<std::string, Unit> units;
    const auto add = [&](const std::string& symbol, Unit unit, std::string_view prefixes) {
      units[symbol] = unit;
      for (const char prefix : prefixes) {
        units[prefix + symbol] = {unit.dimension, unit.decade + decades.at(prefix), unit.factor};
      }
    };
    add("g", {{1, 0, 0, 0}, -3}, "mk");
    add("m", {{0, 1, 0, 0}}, "numck");
    add("cc", {{0, 3, 0, 0}, -6}, "");
    add("s", {{0, 0, 1, 0}}, "fpnum");
    add("min", {{0, 0, 1, 0}, 0, 60}, "");
    add("h", {{0, 0, 1, 0}, 0, 3600}, "");
    add("K", {{0, 0, 0, 1}}, "");
    add("Pa", {{1, -1, -2, 0}}, "hkMGT");
    add("bar", {{1, -1, -2, 0}, 5}, "mkM");
    add("atm", {{1, -1, -2, 0}, 0, 101325}, "");
    add("torr", {{1, -1, -2, 0}, 0, 101325.0 / 760}, "");
    add("psi", {{1, -1, -2, 0}, 0, 6894.757293168362}, "k");  // a pound-force on a square inch
    add("N", {{1, 1, -2, 0}}, "kMG");
    add("dyn", {{1, 1, -2, 0}, -5}, "");
    add("J", {{1, 2, -2, 0}}, "kMG");
    add("erg", {{1, 2, -2, 0}, -7}, "");
    return units;
  }();
  return table;
}

Unit find_symbol(const std::string& symbol) {
  if (const auto exact = symbols().find(symbol); exact != symbols().end()) return exact->second;
  if (same_word(symbol, "psig") || same_word(symbol, "barg"))
    throw InputError(fmt::format("'{}' is a gauge pressure; add the ambient one, and give the sum", symbol));
  for (const std::string_view scale : {"\u00B0C", "\u00B0F", "degC", "degF", "C", "F"}) {
    if (symbol == scale) throw InputError("a temperature is in kelvin: 20 \u00B0C is 293.15 K");
  }
  std::vector<std::string> known;
  for (const auto& [name, unit] : symbols()) {
    known.push_back(name);
    if (!same_word(name, symbol)) continue;
    if (name.size() == 1 || !same_word(name.substr(0, 1), "m")) return unit;
    throw InputError(fmt::format(
        "the unit '{}' is ambiguous, as m is milli and M is mega; did you mean '{}'?", symbol, name));
  }
  throw InputError(fmt::format("unknown unit '{}'; {}", excerpt(symbol), suggestion(symbol, known)));
}

// product = {["*" | "/"] factor};  factor = (symbol | "1" | "(" product ")") [["^"] power]
class Parser {
 public:
  explicit Parser(std::string_view text) : whole_(text), rest_(text) {}

  Unit whole() {
    const Unit unit = product();
    if (!rest_.empty()) fail();
    return unit;
  }

 private:
  [[noreturn]] void fail() const {
    throw InputError(fmt::format("cannot read the unit '{}'; write it like kg/m^3 or J/(kg K)", whole_));
  }

  bool take(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  Unit product() {
    Unit result;
    do {
      const int sign = take("/") ? -1 : 1;
      take("*");
      rest_ = trim(rest_);
      const Unit unit = factor();
      const int exponent = sign * power();
      for (std::size_t i = 0; i < unit.dimension.size(); ++i) {
        result.dimension[i] += exponent * unit.dimension[i];
        if (std::abs(result.dimension[i]) > 99) fail();
      }
      result.decade += exponent * unit.decade;
      result.factor *= std::pow(unit.factor, exponent);
      if (std::abs(result.decade) > 999) fail();
      rest_ = trim(rest_);
    } while (!rest_.empty() && rest_[0] != ')');
    return result;
  }

  Unit factor() {
    if (take("(")) {
      const Unit unit = product();
      if (!take(")")) fail();
      return unit;
    }
    if (take("1")) {
      if (!trim(rest_).starts_with('/')) fail();
      return {};
    }
    const std::string symbol(rest_.substr(0, rest_.find_first_of(" \t*/^()-+0123456789")));
    if (symbol.empty()) fail();
    rest_.remove_prefix(symbol.size());
    return find_symbol(symbol);
  }

  int power() {
    const bool marked = take("^") || take("**");
    const bool negative = take("-");
    if (rest_.empty() || rest_[0] < '1' || rest_[0] > '9') {
      if (marked || negative) fail();
      return 1;
    }
    const int digit = rest_[0] - '0';
    rest_.remove_prefix(1);
    return negative ? -digit : digit;
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

bool is_unit(std::string_view text) try {
  parse_unit(text);
  return true;
} catch (const InputError&) {
  return false;
}

Unit parse_unit(std::string_view text) {
  constexpr std::size_t longest = 64;  // bounds the parser's recursion
  if (text.size() > longest) throw InputError(fmt::format("'{}' is not a unit", excerpt(text)));
  // The first two are the micro sign and the Greek letter.
  constexpr std::array<std::array<std::string_view, 2>, 8> spellings{{{"\u00B5", "u"},
                                                                      {"\u03BC", "u"},
                                                                      {"·", "*"},
                                                                      {"⋅", "*"},
                                                                      {"⁻", "-"},
                                                                      {"¹", "1"},
                                                                      {"²", "2"},
                                                                      {"³", "3"}}};
  std::string plain(text);
  for (const auto& [from, to] : spellings) plain = replace_all(plain, from, to);
  return Parser(plain).whole();
}

}  // namespace abut

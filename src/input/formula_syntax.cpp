#include "formula_syntax.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "abut/input/limits.hpp"
#include "abut/input/spelling.hpp"
#include "abut/input/text.hpp"
#include "abut/input/units.hpp"
#include "abut/physics/errors.hpp"
#include "formula_operations.hpp"
#include "unit_expression.hpp"

namespace abut {
namespace {

constexpr std::string_view number_characters = "0123456789.";
constexpr std::string_view name_characters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
constexpr std::string_view blanks = " \t\n";

// What is pasted from a paper.
constexpr std::array<std::array<std::string_view, 2>, 12> typeset_symbols{{{"\u2212", "-"},
                                                                           {"\u2013", "-"},
                                                                           {"\u00D7", "*"},
                                                                           {"\u00B7", "*"},
                                                                           {"\u22C5", "*"},
                                                                           {"\u2264", "<="},
                                                                           {"\u2265", ">="},
                                                                           {"\u2260", "!="},
                                                                           {"\u03C0", " pi "},
                                                                           {"\u00B2", "^2"},
                                                                           {"\u00B3", "^3"},
                                                                           {"\u00A0", " "}}};

bool is_function(std::string_view name) {
  return std::ranges::count(formula_functions(), name, &Operation::name) > 0;
}

class Translation {
 public:
  Translation(std::string_view text, const FormulaScope& scope) : text_(text), scope_(scope) {}

  PlainFormula run() {
    while (at_ < text_.size()) {
      if (is_among(at_, number_characters)) {
        take_number();
      } else if (is_among(at_, name_characters)) {
        take_name();
      } else {
        take_symbol();
      }
    }
    if (brackets_.size() > 1) {
      refuse_formula(text_, brackets_.back().position,
                     "this bracket is never closed; within { } a formula that holds a comma needs quotes");
    }
    return plain_;
  }

 private:
  struct Bracket {
    std::size_t position = 0;
    bool compared = false;  // since the last operator that binds less tightly
  };

  [[nodiscard]] bool is_among(std::size_t position, std::string_view characters) const {
    return position < text_.size() && characters.find(text_[position]) != std::string_view::npos;
  }
  [[nodiscard]] std::size_t skip(std::size_t from, std::string_view characters) const {
    return std::min(text_.find_first_not_of(characters, from), text_.size());
  }
  [[nodiscard]] std::string_view word_at(std::size_t from) const {
    return text_.substr(from, skip(from, name_characters) - from);
  }
  [[noreturn]] void refuse(std::string_view cause) const { refuse_formula(text_, at_, cause); }

  // Puts that for what was typed up to `end`.
  void emit(std::string_view plain, std::size_t end) {
    plain_.text += plain;
    plain_.origins.resize(plain_.text.size(), at_);
    at_ = end;
  }
  void emit_variable(std::size_t number, std::size_t end) { emit(fmt::format("_{} ", number), end); }

  // The end of a unit's symbol and power that start here, or `from`. A name of the case is no unit.
  [[nodiscard]] std::size_t end_of_unit_symbol(std::size_t from) const {
    const bool is_micro =
        text_.substr(from).starts_with("\u00B5") || text_.substr(from).starts_with("\u03BC");
    const std::size_t letters = from + (is_micro ? 2 : 0);
    const std::string_view word = word_at(letters);
    const std::size_t end = letters + word.size();
    if (word.empty() || is_among(letters, number_characters) || is_among(skip(end, blanks), "(") ||
        scope_.constant(word) != nullptr || !is_unit(text_.substr(from, end - from)))
      return from;
    const std::size_t power = end + (is_among(end + 1, "-") ? 2 : 1);
    return is_among(end, "^") && is_among(power, "123456789") && !is_among(power + 1, number_characters)
               ? power + 1
               : end;
  }

  // Its symbols are joined by / or * with no spaces.
  [[nodiscard]] std::size_t end_of_unit(std::size_t from) const {
    std::size_t end = end_of_unit_symbol(from);
    while (end > from && is_among(end, "/*") && end_of_unit_symbol(end + 1) > end + 1)
      end = end_of_unit_symbol(end + 1);
    if (end == from || !is_among(end, "/*")) return end;
    if (const std::string_view next = word_at(end + 1); scope_.constant(next) != nullptr && is_unit(next)) {
      refuse_formula(text_, end + 1,
                     fmt::format("'{}' is both a unit and a constant; rename the constant, or if that is "
                                 "meant put a space before it",
                                 next));
    }
    return end;
  }

  // The plain form of a sign that starts here, if any, and its end.
  [[nodiscard]] std::pair<std::string_view, std::size_t> sign_at(std::size_t from) const {
    if (is_among(from, "+-")) return {text_.substr(from, 1), from + 1};
    for (const auto& [typeset, plain] : typeset_symbols) {
      if (plain == "-" && from < text_.size() && text_.substr(from).starts_with(typeset))
        return {plain, from + typeset.size()};
    }
    return {"", from};
  }

  void take_number() {
    std::size_t end = skip(at_, number_characters);
    std::string number(text_.substr(at_, end - at_));
    const auto [sign, exponent] = sign_at(end + 1);
    if (is_among(end, "eEdD") && is_among(exponent, number_characters)) {
      end = skip(exponent, number_characters);
      number += fmt::format("e{}{}", sign, text_.substr(exponent, end - exponent));
    }
    const std::size_t next = skip(end, blanks);
    if (const std::size_t unit_end = end_of_unit(next); unit_end > next) {
      // 1/2 mm is half a millimetre as a plain number.
      const std::string_view before = trim(plain_.text);
      const std::string_view operand = trim(before.substr(0, before.size() - 1));
      if (before.ends_with('^') || (before.ends_with('/') && last_number_end_ == operand.size()))
        refuse("a unit here could belong to this number or to more; put brackets round it and its number");
      return emit(format_number(parse_any_quantity(text_.substr(at_, unit_end - at_)).value) + ' ', unit_end);
    }
    const std::string_view word = word_at(next);
    if ((!word.empty() && word != "and" && word != "or") || is_among(next, "("))
      refuse_formula(text_, next, "an operator is missing after the number; write * for a product");
    emit(number, end);
    last_number_end_ = trim(plain_.text).size();
  }

  // A material's name may hold any character, so this takes the longest field that starts here.
  bool take_field() {
    const std::vector<std::string>& fields = scope_.fields;
    auto found = fields.end();
    for (auto field = fields.begin(); field != fields.end(); ++field) {
      if (text_.substr(at_).starts_with(*field) && !is_among(at_ + field->size(), name_characters) &&
          (found == fields.end() || field->size() > found->size()))
        found = field;
    }
    if (found == fields.end()) return false;
    if (scope_.constant(*found) != nullptr)
      refuse(fmt::format("'{}' is both a field and a constant; rename the constant", *found));
    const auto field = static_cast<int>(found - fields.begin());
    const std::size_t number = std::ranges::find(plain_.fields, field) - plain_.fields.begin();
    if (number == plain_.fields.size()) plain_.fields.push_back(field);
    emit_variable(Formula::first_field + number, at_ + found->size());
    return true;
  }

  void take_name() {
    if (take_field()) return;
    const std::string_view typed = word_at(at_);
    const std::size_t end = at_ + typed.size();
    if (const Constant* constant = scope_.constant(typed))
      return emit(fmt::format(" ({})", format_number(constant->value)), end);
    const std::string name = lower_case(typed);
    if (name == "pi") return emit("pi", end);
    if (const std::size_t variable = std::string_view("xyzt").find(name); name.size() == 1 && variable < 4) {
      check_variable(static_cast<int>(variable), typed);
      return emit_variable(variable, end);
    }
    if (!is_function(name)) refuse_name(typed);
    if (!is_among(skip(end, blanks), "("))
      refuse(fmt::format("'{}' is a function, and needs a bracket after it", name));
    emit(name, skip(end, blanks));
  }

  void check_variable(int variable, std::string_view typed) const {
    if (typed == "T") refuse_name(typed);  // more likely a temperature than the time
    if (scope_.dimensions == 0)
      refuse(fmt::format("this key takes one number, so its formula may use constants but not {}", typed));
    if (variable == Formula::time && !scope_.time)
      refuse("only an inflow may depend on t; a region is the state at t = 0");
    if (variable != Formula::time && variable >= scope_.dimensions)
      refuse(fmt::format("a {}D mesh has no {}", scope_.dimensions, typed));
  }

  [[noreturn]] void refuse_name(std::string_view name) const {
    if (same_word(name, "and") || same_word(name, "or"))
      refuse(fmt::format("write {} for '{}'", same_word(name, "or") ? "||" : "&&", name));
    if (same_word(name, "if") || same_word(name, "else") || same_word(name, "where"))
      refuse("write a ? b : c for if(a, b, c), and put the formula in quotes");
    std::vector<std::string> known{"x", "y", "z"};
    known.resize(scope_.dimensions);
    if (scope_.time) known.emplace_back("t");
    // Any single letter is near to any other.
    if (name.size() == 1 && !known.empty())
      refuse(fmt::format("unknown name '{}'; the variables are {}", name, fmt::join(known, ", ")));
    known.emplace_back("pi");
    for (const Constant& constant : scope_.constants) known.push_back(constant.name);
    known.insert(known.end(), scope_.fields.begin(), scope_.fields.end());
    for (const Operation& function : formula_functions()) known.emplace_back(function.name);
    refuse(fmt::format("unknown name '{}'; {}", excerpt(name), suggestion(name, known)));
  }

  void take_symbol() {
    std::string_view symbol = text_.substr(at_, 2);
    if (symbol == "**") refuse("write ^ for a power");
    constexpr std::array pairs{"<=", ">=", "==", "!=", "&&", "||"};
    if (std::ranges::count(pairs, symbol) == 0) symbol = symbol.substr(0, 1);
    std::size_t end = at_ + symbol.size();
    for (const auto& [typeset, plain] : typeset_symbols) {
      if (!text_.substr(at_).starts_with(typeset)) continue;
      symbol = plain;
      end = at_ + typeset.size();
    }
    if (symbol == "!") {
      if (!is_among(skip(end, blanks), "(")) refuse("write !(...), with brackets round what it denies");
      return emit("not", skip(end, blanks));
    }
    check_symbol(symbol);
    emit(is_among(at_, blanks) ? " " : symbol, end);
  }

  void check_symbol(std::string_view symbol) {
    const auto is_one_of = [&](std::string_view characters) { return symbol.find_first_of(characters) == 0; };
    if (symbol == "=") refuse("a formula cannot assign; write == to compare");
    if (symbol == "&" || symbol == "|")
      refuse(symbol == "&" ? "write && for 'and'" : "write || for 'or', and abs(a) for |a|");
    if (is_one_of("<>=!")) {
      if (brackets_.back().compared) refuse("comparisons cannot be chained; write a < x && x < b");
      brackets_.back().compared = true;
    } else if (is_one_of("&|?:,")) {
      if (symbol == "," && brackets_.size() == 1)
        refuse("a comma only separates a function's arguments; write a decimal point");
      brackets_.back().compared = false;
    } else if (symbol == "(") {
      brackets_.push_back({at_});
    } else if (symbol == ")") {
      if (brackets_.size() == 1) refuse("this bracket closes none");
      brackets_.pop_back();
    } else if (!is_one_of(" \t\n+-*/^")) {
      refuse("this character is none of + - * / ^ ( ) , < > <= >= == != ! && || ? :");
    }
  }

  std::string_view text_;
  const FormulaScope& scope_;
  std::size_t at_ = 0;
  std::size_t last_number_end_ = std::string::npos;  // in the plain text, of one with no unit
  std::vector<Bracket> brackets_{Bracket()};
  PlainFormula plain_;
};

}  // namespace

void refuse_formula(std::string_view text, std::size_t position, std::string_view cause) {
  if (position >= text.size()) throw InputError(fmt::format("at the end of the formula: {}", cause));
  throw InputError(fmt::format("at character {} of the formula, '{}': {}", position + 1,
                               excerpt(text.substr(position)), cause));
}

PlainFormula to_plain_formula(std::string_view text, const FormulaScope& scope) {
  if (trim(text).empty()) throw InputError("the formula is empty");
  if (text.size() > limits::formula_characters) {
    throw InputError(fmt::format("the formula has {} characters, above the limit of {}", text.size(),
                                 limits::formula_characters));
  }
  return Translation(text, scope).run();
}

bool is_formula_word(std::string_view name) {
  constexpr std::array words{"x", "y", "z", "pi", "and", "or", "if"};
  const std::string word = lower_case(name);
  return name == "t" || std::ranges::count(words, word) > 0 || is_function(word);
}

}  // namespace abut

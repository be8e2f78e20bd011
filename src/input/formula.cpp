#include "abut/input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>
#include <type_traits>

#include "abut/physics/errors.hpp"
#include "formula_operations.hpp"
#include "formula_syntax.hpp"

namespace abut {
namespace {

// muParser only parses: a function is known in its bytecode by the Operation that it carries.
void define_functions(mu::Parser& parser) {
  parser.ClearFun();
  for (const Operation& function : formula_functions()) {
    const std::string name(function.name);
    void* tag = const_cast<Operation*>(&function);
    if (name == "min" || name == "max") {
      parser.DefineFunUserData(
          name, +[](void*, const double*, int) { return 0.0; }, tag, false);
    } else if (function.arguments == 2) {
      parser.DefineFunUserData(
          name, +[](void*, double, double) { return 0.0; }, tag, false);
    } else {
      parser.DefineFunUserData(
          name, +[](void*, double) { return 0.0; }, tag, false);
    }
  }
}

double unary_minus(double value) {
  return -value;
}

// muParser's own cannot stand before a function in every release.
double unary_plus(double value) {
  return value;
}

[[noreturn]] void explain(const mu::ParserError& error, const PlainFormula& plain, const std::string& text) {
  const auto typed_at = [&](int offset) {
    const auto position = static_cast<std::size_t>(std::ptrdiff_t{error.GetPos()} + offset);
    return position < plain.origins.size() ? plain.origins[position] : text.size();
  };
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      refuse_formula(text, text.size(), "a value is missing");
    case mu::ecMISSING_ELSE_CLAUSE:
      refuse_formula(text, text.size(), "a ? has no :, or the formula needs quotes");
    case mu::ecMISPLACED_COLON:
      refuse_formula(text, typed_at(-1), "a : has no ?");
    case mu::ecTOO_MANY_PARAMS:
      refuse_formula(text, typed_at(0), "'" + error.GetToken() + "' has too many arguments");
    case mu::ecTOO_FEW_PARAMS:
      refuse_formula(text, typed_at(0), "'" + error.GetToken() + "' has too few arguments");
    case mu::ecUNEXPECTED_ARG:
      refuse_formula(text, typed_at(-1),
                     "a comma only separates a function's arguments; write a decimal point");
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse_formula(text, typed_at(0), "an operator is missing before this");
    case mu::ecUNASSIGNABLE_TOKEN:
      refuse_formula(text, typed_at(0), "this is not a finite number");
    default:
      refuse_formula(text, typed_at(0), "this is out of place");
  }
}

template <class Number>
auto bits_of(const Number& value) {
  return std::bit_cast<std::array<std::uint64_t, std::is_same_v<Number, double> ? 1 : 2>>(value);
}

constexpr int slot_bits = 8;

// Fibonacci hashing: the factor is 2^64 over the golden ratio.
template <class Number>
std::size_t slot_of(const Number& value) {
  std::uint64_t hash = 0;
  for (const std::uint64_t word : bits_of(value)) hash = (hash ^ word ^ word >> 32) * 0x9e3779b97f4a7c15;
  return hash >> (64 - slot_bits);
}

}  // namespace

Formula::Formula(const std::string& text, const FormulaScope& scope, std::string place)
    : dimensions_(scope.dimensions), place_(std::move(place)) {
  const PlainFormula plain = to_plain_formula(text, scope);
  for (const int field : plain.fields) fields_.push_back(scope.fields[field]);
  try {
    compile(plain.text);
  } catch (const mu::ParserError& error) {
    explain(error, plain, text);
  }
}

void Formula::compile(const std::string& text) {
  mu::Parser parser;              // reads numbers in the classic locale
  parser.EnableOptimizer(false);  // it would regroup sums and products
  define_functions(parser);
  parser.DefineInfixOprt("-", unary_minus);
  parser.DefineInfixOprt("+", unary_plus);
  parser.DefineConst("pi", std::numbers::pi);
  std::vector<double> variables(first_field + fields_.size());
  for (std::size_t k = 0; k < variables.size(); ++k) parser.DefineVar('_' + std::to_string(k), &variables[k]);
  parser.SetExpr(text);
  parser.Eval();

  // In the order of mu::ECmdCode.
  constexpr std::array binary_operators{"<=", ">=", "!=", "==", "<",  ">", "+",
                                        "-",  "*",  "/",  "^",  "&&", "||"};
  static_assert(mu::cmLE == 0 && mu::cmLOR + 1 == binary_operators.size());
  const mu::ParserByteCode& code = parser.GetByteCode();
  for (const mu::SToken& token : std::span(code.GetBase(), code.GetSize())) {
    if (token.Cmd == mu::cmPOW && steps_.back().operation == nullptr && steps_.back().number == 2) {
      steps_.back() = {&formula_operator("square")};
    } else if (token.Cmd <= mu::cmLOR) {
      steps_.push_back({&formula_operator(binary_operators.at(token.Cmd))});
    } else if (token.Cmd == mu::cmVAL) {
      steps_.push_back({.number = token.Val.data2});
    } else if (token.Cmd == mu::cmVAR) {
      steps_.push_back({.variable = static_cast<int>(token.Val.ptr - variables.data())});
      if (steps_.back().variable < first_field) uses_.at(steps_.back().variable) = true;
    } else if (token.Cmd == mu::cmENDIF) {
      steps_.push_back({&formula_operator("?:")});  // both branches are evaluated
    } else if (token.Cmd == mu::cmFUNC && token.Fun.cb._pUserData != nullptr) {
      // min and max have any number of arguments, which is given negated.
      steps_.insert(steps_.end(), token.Fun.argc < 0 ? -token.Fun.argc - 1 : 1,
                    {static_cast<const Operation*>(token.Fun.cb._pUserData)});
    } else if (token.Cmd == mu::cmFUNC) {
      if (token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(unary_minus))
        steps_.push_back({&formula_operator("negate")});
    }
  }

  int depth = 0;
  for (const Step& step : steps_) {
    depth += 1 - (step.operation != nullptr ? step.operation->arguments : 0);
    if (depth < 1) break;
  }
  if (depth != 1) throw InputError("the formula does not make one value; look at its ?, : and commas");
  link_steps();
}

void Formula::link_steps() {
  std::vector<int> stack;
  std::vector<unsigned> variables(steps_.size());
  const auto hand_on = [&](int k) {
    if (std::has_single_bit(variables[k])) parts_.at(std::countr_zero(variables[k])).results.push_back(k);
  };
  for (int k = 0; k < size(); ++k) {
    Step& step = steps_[k];
    const int arguments = step.operation != nullptr ? step.operation->arguments : 0;
    if (step.variable >= 0 && step.variable < first_field) variables[k] = 1U << step.variable;
    for (int n = arguments; n-- > 0; stack.pop_back()) {
      step.arguments.at(n) = stack.back();
      variables[k] |= variables[stack.back()];
    }
    stack.push_back(k);
    const int count = std::popcount(variables[k]);
    if (count == 0) fixed_.push_back(k);
    if (count == 1) parts_.at(std::countr_zero(variables[k])).steps.push_back(k);
    for (unsigned changed = 0; changed < affected_.size(); ++changed) {
      if (count > 1 && (variables[k] & changed) != 0) affected_[changed].push_back(k);
    }
    // margin_at reads the arguments of the last step.
    if (count > 1 || k == size() - 1) std::for_each_n(step.arguments.begin(), arguments, hand_on);
  }
  hand_on(size() - 1);
}

template <class Number>
void Formula::take(std::span<const int> steps, Memory<Number>& memory) const {
  std::vector<Number>& values = memory.values;
  for (const int k : steps) {
    const Step& step = steps_[k];
    if (step.operation == nullptr) {
      if constexpr (std::is_same_v<Number, double>) {
        values[k] = step.variable >= 0 ? memory.variables[step.variable] : step.number;
      } else {
        values[k] = step.variable >= 0 ? memory.variables[step.variable] : Bounds{step.number, step.number};
      }
      continue;
    }
    const std::array arguments{values[step.arguments[0]], values[step.arguments[1]],
                               values[step.arguments[2]]};
    if constexpr (std::is_same_v<Number, double>) {
      values[k] = step.operation->at(arguments.data());
    } else {
      values[k] = step.operation->over(arguments.data());
    }
  }
}

template <class Number>
void Formula::take_part(int variable, Memory<Number>& memory) const {
  const Part& part = parts_[variable];
  if (part.steps.size() <= part.results.size()) return take(part.steps, memory);
  const Number& given = memory.variables[variable];
  const std::size_t width = 1 + part.results.size();
  const std::size_t start = slot_of(given) * width;
  std::vector<Number>& slots = memory.slots[variable];
  if (!slots.empty() && bits_of(slots[start]) == bits_of(given)) {
    for (std::size_t n = 1; n < width; ++n) memory.values[part.results[n - 1]] = slots[start + n];
    return;
  }
  take(part.steps, memory);
  // The slots start with this value, which is looked for in no other.
  if (slots.empty()) slots.assign(width << slot_bits, given);
  slots[start] = given;
  for (std::size_t n = 1; n < width; ++n) slots[start + n] = memory.values[part.results[n - 1]];
}

template <class Number>
Number Formula::evaluate(const std::array<Number, 4>& variables, Memory<Number>& memory) const {
  const bool is_first = memory.values.empty();
  if (is_first) {
    memory.values.resize(steps_.size());
    take(fixed_, memory);
  }
  unsigned changed = 0;
  for (int k = 0; k < first_field; ++k) {
    if (!is_first && bits_of(variables[k]) == bits_of(memory.variables[k])) continue;
    changed |= 1U << k;
    memory.variables[k] = variables[k];
    take_part(k, memory);
  }
  take(affected_[changed], memory);
  return memory.values.back();
}

double Formula::at(const std::array<double, 3>& point, double t) const {
  return evaluate<double>({point[0], point[1], point[2], t}, at_point_);
}

const double* Formula::along(std::span<const double* const> variables, int cells) const {
  if (lines_.empty()) {
    results_.resize(steps_.size());
    for (const Step& step : steps_) lines_.insert(lines_.end(), longest_line, step.number);
  }
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    const Step& step = steps_[k];
    double* own = &lines_[k * longest_line];
    results_[k] = step.variable >= 0 ? variables[step.variable] : own;
    if (step.operation == nullptr) continue;
    const auto [first, second, third] = step.arguments;
    step.operation->along(results_[first], results_[second], results_[third], own, cells);
  }
  return results_.back();
}

Bounds Formula::over(const std::array<Bounds, 4>& variables) const {
  return evaluate(variables, over_box_);
}

double Formula::margin_at(const std::array<double, 3>& point) const {
  static_cast<void>(at(point));
  const std::array<int, 3>& sides = steps_.back().arguments;
  return at_point_.values[sides[0]] - at_point_.values[sides[1]];
}

bool Formula::is_comparison() const {
  const Operation* last = steps_.back().operation;
  return last != nullptr && (last->name[0] == '<' || last->name[0] == '>');
}

bool Formula::is_condition() const {
  const Operation* last = steps_.back().operation;
  return last != nullptr &&
         (last->name == "not" || last->name.find_first_of("<>=&|?") != std::string_view::npos);
}

}  // namespace abut

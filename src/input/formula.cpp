#include "abut/input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <numbers>
#include <type_traits>

#include "abut/input/limits.hpp"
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

[[noreturn]] void explain(const mu::ParserError& error, const std::string& text) {
  const auto position = static_cast<std::size_t>(error.GetPos());
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      refuse_formula(text, text.size(), "a value is missing");
    case mu::ecMISSING_ELSE_CLAUSE:
      refuse_formula(text, text.size(), "a ? has no :");
    case mu::ecMISPLACED_COLON:
      refuse_formula(text, position - 1, "a : has no ?");
    case mu::ecTOO_MANY_PARAMS:
      refuse_formula(text, position, "'" + error.GetToken() + "' has too many arguments");
    case mu::ecTOO_FEW_PARAMS:
      refuse_formula(text, position, "'" + error.GetToken() + "' has too few arguments");
    case mu::ecUNEXPECTED_ARG:
      refuse_formula(text, position - 1,
                     "a comma only separates a function's arguments; write a decimal point");
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse_formula(text, position, "an operator is missing before this");
    case mu::ecUNASSIGNABLE_TOKEN:
      refuse_formula(text, position, "this is not a finite number");
    default:
      refuse_formula(text, position, "this is out of place");
  }
}

}  // namespace

Formula::Formula(const std::string& text, int dimensions, bool may_use_time, std::string place)
    : dimensions_(dimensions), place_(std::move(place)) {
  std::string line = text;
  std::ranges::replace_if(
      line, [](char c) { return c == '\n' || c == '\t'; }, ' ');
  check_formula_syntax(line, dimensions, may_use_time);
  try {
    compile(line);
  } catch (const mu::ParserError& error) {
    explain(error, line);
  }
}

void Formula::compile(const std::string& text) {
  mu::Parser parser;              // reads numbers in the classic locale
  parser.EnableOptimizer(false);  // it would regroup sums and products
  define_functions(parser);
  parser.DefineInfixOprt("-", unary_minus);
  parser.DefineInfixOprt("+", unary_plus);
  parser.DefineConst("pi", std::numbers::pi);
  std::array<double, 4> variables{};
  for (std::size_t k = 0; k < variables.size(); ++k)
    parser.DefineVar(std::string(1, "xyzt"[k]), &variables[k]);
  parser.SetExpr(text);
  parser.Eval();

  // In the order of mu::ECmdCode.
  constexpr std::array binary_operators{"<=", ">=", "!=", "==", "<",  ">", "+",
                                        "-",  "*",  "/",  "^",  "&&", "||"};
  static_assert(mu::cmLE == 0 && mu::cmLOR + 1 == binary_operators.size());
  const mu::ParserByteCode& code = parser.GetByteCode();
  for (const mu::SToken& token : std::span(code.GetBase(), code.GetSize())) {
    if (token.Cmd <= mu::cmLOR) {
      steps_.push_back({&formula_operator(binary_operators.at(token.Cmd))});
    } else if (token.Cmd == mu::cmVAL) {
      steps_.push_back({.number = token.Val.data2});
    } else if (token.Cmd == mu::cmVAR) {
      steps_.push_back({.variable = static_cast<int>(token.Val.ptr - variables.data())});
      uses_.at(steps_.back().variable) = true;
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
}

template <class Number>
Number Formula::evaluate(const std::array<Number, 4>& variables) const {
  // Two values have at least one character between them.
  thread_local std::array<Number, limits::formula_characters / 2 + 1> stack;
  Number* top = stack.data();
  for (const Step& step : steps_) {
    if (step.operation != nullptr) top -= step.operation->arguments;
    if constexpr (std::is_same_v<Number, double>) {
      *top = step.operation != nullptr ? step.operation->at(top)
             : step.variable >= 0      ? variables[step.variable]
                                       : step.number;
    } else {
      *top = step.operation != nullptr ? step.operation->over(top)
             : step.variable >= 0      ? variables[step.variable]
                                       : Bounds{step.number, step.number};
    }
    ++top;
  }
  return stack[0];
}

double Formula::at(const std::array<double, 3>& point, double t) const {
  return evaluate<double>({point[0], point[1], point[2], t});
}

Bounds Formula::over(const std::array<Bounds, 4>& variables) const {
  return evaluate(variables);
}

bool Formula::is_condition() const {
  const Operation* last = steps_.back().operation;
  return last != nullptr && last->name.find_first_of("<>=&|?") != std::string_view::npos;
}

}  // namespace abut

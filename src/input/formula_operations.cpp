#include "formula_operations.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace abut {
namespace {

using std::numbers::pi;
using Numbers = const double*;
using Intervals = const Bounds*;

constexpr Bounds no_bounds{NAN, NAN};

Bounds hull(std::initializer_list<double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return no_bounds;
  return {std::min(values), std::max(values)};
}

bool is_known(const Bounds& a) {
  return !std::isnan(a.lower);
}
bool holds_zero(const Bounds& a) {
  return a.lower <= 0 && a.upper >= 0;
}
bool surely_true(const Bounds& a) {
  return a.lower > 0 || a.upper < 0;
}
bool surely_false(const Bounds& a) {
  return a.lower == 0 && a.upper == 0;
}

// Whether offset + k period lies in the interval, for some whole k.
bool holds_multiple(const Bounds& a, double offset, double period) {
  return std::ceil((a.lower - offset) / period - 1e-12) <= std::floor((a.upper - offset) / period + 1e-12);
}

template <auto At>
constexpr Operation operation(std::string_view name, int arguments, Bounds (*over)(Intervals)) {
  const auto along = [](Numbers first, Numbers second, Numbers third, double* __restrict results, int count) {
    for (int k = 0; k < count; ++k) {
      const std::array given{first[k], second[k], third[k]};
      results[k] = At(given.data());
    }
  };
  return {name, arguments, At, along, over};
}

template <auto F>
double of_first(Numbers a) {
  return F(*a);
}

template <auto F>
constexpr Operation monotone(std::string_view name) {
  return operation<of_first<F>>(name, 1, [](Intervals a) {
    return is_known(*a) ? hull({F(a->lower), F(a->upper)}) : no_bounds;
  });
}

// Monotone on each side of 0.
template <auto F>
constexpr Operation even(std::string_view name) {
  return operation<of_first<F>>(name, 1, [](Intervals a) {
    return hull({F(a->lower), F(a->upper), F(holds_zero(*a) ? 0 : a->lower)});
  });
}

template <auto F>
Bounds wave(const Bounds& a, double crest) {
  const Bounds ends = hull({F(a.lower), F(a.upper)});
  if (!is_known(ends)) return no_bounds;
  return {holds_multiple(a, crest + pi, 2 * pi) ? -1 : ends.lower,
          holds_multiple(a, crest, 2 * pi) ? 1 : ends.upper};
}

// For a function that is monotone in each of its two arguments.
template <auto F>
Bounds at_corners(Intervals a) {
  if (!is_known(a[0]) || !is_known(a[1])) return no_bounds;
  return hull({F(a[0].lower, a[1].lower), F(a[0].lower, a[1].upper), F(a[0].upper, a[1].lower),
               F(a[0].upper, a[1].upper)});
}

template <auto F>
double unless_nan(Numbers a) {
  return std::isunordered(a[0], a[1]) ? NAN : F(a[0], a[1]);
}

template <auto F, Bounds (*Over)(Intervals) = at_corners<F>>
constexpr Operation binary(std::string_view name) {
  return operation<unless_nan<F>>(name, 2, Over);
}

template <auto F>
double of_both(Numbers a) {
  return F(a[0], a[1]);
}

// It passes a NaN on by itself.
template <auto F, Bounds (*Over)(Intervals) = at_corners<F>>
constexpr Operation arithmetic(std::string_view name) {
  return operation<of_both<F>>(name, 2, Over);
}

constexpr auto sine = [](double a) { return std::sin(a); };
constexpr auto cosine = [](double a) { return std::cos(a); };
constexpr auto tangent = [](double a) { return std::tan(a); };
constexpr auto denial = [](double a) { return std::isnan(a) ? a : a == 0 ? 1.0 : 0.0; };
constexpr auto logarithm = [](double a) { return std::log(a); };
constexpr auto signum = [](double a) { return a > 0 ? 1 : a < 0 ? -1 : a; };
constexpr auto quotient = [](double a, double b) { return a / b; };
constexpr auto angle = [](double y, double x) { return std::atan2(y, x); };
constexpr auto raised = [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); };
constexpr auto modulo = [](double a, double b) { return a - b * std::floor(a / b); };

Bounds bound_tangent(Intervals a) {
  return holds_multiple(*a, pi / 2, pi) ? no_bounds : hull({std::tan(a->lower), std::tan(a->upper)});
}

Bounds bound_quotient(Intervals a) {
  return holds_zero(a[1]) ? no_bounds : at_corners<quotient>(a);
}

Bounds bound_angle(Intervals a) {
  const Bounds corners = at_corners<angle>(a);
  return is_known(corners) && holds_zero(a[0]) && a[1].lower <= 0 ? Bounds{-pi, pi} : corners;
}

Bounds bound_power(Intervals a) {
  const Bounds corners = at_corners<raised>(a);
  if (a[0].lower >= 0) return corners;
  if (a[1].lower != a[1].upper) return no_bounds;
  return holds_zero(a[0]) ? hull({corners.lower, corners.upper, raised(0, a[1].lower)}) : corners;
}

Bounds bound_modulo(Intervals a) {
  const Bounds turns = bound_quotient(a);
  if (!is_known(turns)) return no_bounds;
  if (std::floor(turns.lower) == std::floor(turns.upper)) return at_corners<modulo>(a);
  return hull({0, a[1].lower, a[1].upper});
}

template <int IfEqual>
Bounds bound_equality(Intervals a) {
  if (!is_known(a[0]) || !is_known(a[1])) return no_bounds;
  if (a[0].upper < a[1].lower || a[1].upper < a[0].lower) return {1 - IfEqual, 1 - IfEqual};
  return a[0].lower == a[1].upper && a[0].upper == a[1].lower ? Bounds{IfEqual, IfEqual} : Bounds{0, 1};
}

// && if one false argument decides, and || if one true one does.
template <bool Decisive>
double join_conditions(Numbers a) {
  const auto decides = [](double value) { return !std::isnan(value) && (value != 0) == Decisive; };
  if (decides(a[0]) || decides(a[1])) return Decisive ? 1 : 0;
  return std::isunordered(a[0], a[1]) ? NAN : Decisive ? 0 : 1;
}

template <bool Decisive>
constexpr Operation logical(std::string_view name) {
  return operation<join_conditions<Decisive>>(name, 2, [](Intervals a) -> Bounds {
    const auto decides = Decisive ? surely_true : surely_false;
    const auto abstains = Decisive ? surely_false : surely_true;
    const double decided = Decisive ? 1 : 0;
    if (decides(a[0]) || decides(a[1])) return {decided, decided};
    if (abstains(a[0]) && abstains(a[1])) return {1 - decided, 1 - decided};
    return is_known(a[0]) && is_known(a[1]) ? Bounds{0, 1} : no_bounds;
  });
}

double choose(Numbers a) {
  return std::isnan(a[0]) ? a[0] : a[0] != 0 ? a[1] : a[2];
}

Bounds bound_choice(Intervals a) {
  if (surely_true(a[0])) return a[1];
  if (surely_false(a[0])) return a[2];
  return is_known(a[0]) ? hull({a[1].lower, a[1].upper, a[2].lower, a[2].upper}) : no_bounds;
}

constexpr std::array function_table{
    operation<of_first<sine>>("sin", 1, [](Intervals a) { return wave<sine>(*a, pi / 2); }),
    operation<of_first<cosine>>("cos", 1, [](Intervals a) { return wave<cosine>(*a, 0); }),
    operation<of_first<tangent>>("tan", 1, bound_tangent),
    even<denial>("not"),
    monotone<[](double a) { return std::asin(a); }>("asin"),
    monotone<[](double a) { return std::acos(a); }>("acos"),
    monotone<[](double a) { return std::atan(a); }>("atan"),
    binary<angle, bound_angle>("atan2"),
    monotone<[](double a) { return std::sinh(a); }>("sinh"),
    even<[](double a) { return std::cosh(a); }>("cosh"),
    monotone<[](double a) { return std::tanh(a); }>("tanh"),
    monotone<[](double a) { return std::asinh(a); }>("asinh"),
    monotone<[](double a) { return std::acosh(a); }>("acosh"),
    monotone<[](double a) { return std::atanh(a); }>("atanh"),
    monotone<[](double a) { return std::exp(a); }>("exp"),
    monotone<logarithm>("log"),
    monotone<logarithm>("ln"),
    monotone<[](double a) { return std::log2(a); }>("log2"),
    monotone<[](double a) { return std::log10(a); }>("log10"),
    monotone<[](double a) { return std::sqrt(a); }>("sqrt"),
    monotone<[](double a) { return std::erf(a); }>("erf"),
    even<[](double a) { return std::abs(a); }>("abs"),
    monotone<signum>("sign"),
    monotone<[](double a) { return std::floor(a); }>("floor"),
    monotone<[](double a) { return std::ceil(a); }>("ceil"),
    monotone<[](double a) { return std::floor(a + 0.5); }>("rint"),
    binary<modulo, bound_modulo>("mod"),
    binary<raised, bound_power>("pow"),
    binary<[](double a, double b) { return std::min(a, b); }>("min"),
    binary<[](double a, double b) { return std::max(a, b); }>("max")};

constexpr std::array operator_table{
    arithmetic<[](double a, double b) { return a + b; }>("+"),
    arithmetic<[](double a, double b) { return a - b; }>("-"),
    arithmetic<[](double a, double b) { return a * b; }>("*"),
    arithmetic<quotient, bound_quotient>("/"),
    binary<raised, bound_power>("^"),
    binary<[](double a, double b) { return a < b ? 1.0 : 0.0; }>("<"),
    binary<[](double a, double b) { return b < a ? 1.0 : 0.0; }>(">"),
    binary<[](double a, double b) { return a <= b ? 1.0 : 0.0; }>("<="),
    binary<[](double a, double b) { return b <= a ? 1.0 : 0.0; }>(">="),
    binary<[](double a, double b) { return a == b ? 1.0 : 0.0; }, bound_equality<1>>("=="),
    binary<[](double a, double b) { return a != b ? 1.0 : 0.0; }, bound_equality<0>>("!="),
    logical<false>("&&"),
    logical<true>("||"),
    monotone<[](double a) { return -a; }>("negate"),
    even<[](double a) { return a * a; }>("square"),
    operation<choose>("?:", 3, bound_choice)};

}  // namespace

std::span<const Operation> formula_functions() {
  return function_table;
}

const Operation& formula_operator(std::string_view name) {
  return *std::ranges::find(operator_table, name, &Operation::name);
}

}  // namespace abut

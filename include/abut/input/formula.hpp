// An expression in x, y, z, t and perhaps fields. muParser reads it; it is evaluated at a point or along a
// line of cells, or bounded over a box.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "abut/input/units.hpp"

namespace abut {

// Both are NaN where nothing is known.
struct Bounds {
  double lower = 0;
  double upper = 0;
};

struct Constant : AnyQuantity {
  std::string name;
};

// The names that a formula may use.
struct FormulaScope {
  int dimensions = 1;  // 0 where it stands for one number
  bool time = false;
  std::vector<std::string> fields{};
  std::span<const Constant> constants{};

  // Or null.
  [[nodiscard]] const Constant* constant(std::string_view name) const {
    const auto found = std::ranges::find(constants, name, &Constant::name);
    return found == constants.end() ? nullptr : &*found;
  }
};

struct Operation;

class Formula {
 public:
  static constexpr int time = 3;  // the variable after x, y and z
  static constexpr int first_field = 4;
  static constexpr int longest_line = 256;

  // Throws InputError with the cause and its place in the text. `place` is where the case gives it.
  Formula(const std::string& text, const FormulaScope& scope, std::string place);

  // A NaN passes through comparisons, unless &&, || or ?: has no need of it.
  [[nodiscard]] double at(const std::array<double, 3>& point, double t = 0) const;
  // The same for a line of cells. `variables` point to the values of x, y, z and t, where it uses them, and
  // then of its fields(). The result is valid until the next call.
  [[nodiscard]] const double* along(std::span<const double* const> variables, int cells) const;
  // Interval arithmetic: it holds every value that the formula takes, and maybe more.
  [[nodiscard]] Bounds over(const std::array<Bounds, 4>& variables) const;

  [[nodiscard]] bool uses(int variable) const { return uses_[variable]; }
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  [[nodiscard]] bool is_constant() const { return uses_ == std::array<bool, 4>{} && fields_.empty(); }
  // Its last operation is a comparison, !, &&, || or ?:.
  [[nodiscard]] bool is_condition() const;
  // Its last operation is <, >, <= or >=. The margin is then the left side less the right one.
  [[nodiscard]] bool is_comparison() const;
  [[nodiscard]] double margin_at(const std::array<double, 3>& point) const;
  [[nodiscard]] int size() const { return static_cast<int>(steps_.size()); }
  [[nodiscard]] int dimensions() const { return dimensions_; }
  [[nodiscard]] const std::string& place() const { return place_; }

 private:
  // In reverse Polish order: an operation, or else a variable, or else a number.
  struct Step {
    const Operation* operation = nullptr;
    int variable = -1;
    double number = 0;
    std::array<int, 3> arguments{};  // the steps that give them
  };

  // The steps that depend on one variable alone.
  struct Part {
    std::vector<int> steps;
    std::vector<int> results;  // those that are read from outside it
  };

  // The last evaluation. The next repeats only the steps that depend on a variable which has changed.
  template <class Number>
  struct Memory {
    std::array<Number, 4> variables{};
    std::vector<Number> values;  // of each step; empty before the first
    // A quadrature returns to the same coordinates. Each slot holds one, and then its part's results.
    std::array<std::vector<Number>, 4> slots;
  };

  void compile(const std::string& text);
  void link_steps();
  template <class Number>
  void take(std::span<const int> steps, Memory<Number>& memory) const;
  template <class Number>
  void take_part(int variable, Memory<Number>& memory) const;
  template <class Number>
  Number evaluate(const std::array<Number, 4>& variables, Memory<Number>& memory) const;

  std::vector<Step> steps_;
  std::vector<int> fixed_;  // the steps that depend on no variable
  std::array<Part, 4> parts_;
  // The steps that depend on several variables, by the bits of those that have changed.
  std::array<std::vector<int>, 16> affected_;
  mutable Memory<double> at_point_;
  mutable Memory<Bounds> over_box_;
  mutable std::vector<double> lines_;  // of each step
  mutable std::vector<const double*> results_;
  std::array<bool, 4> uses_{};
  std::vector<std::string> fields_;
  int dimensions_;
  std::string place_;
};

}  // namespace abut

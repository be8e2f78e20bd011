// Root finding and one integration step, for the exact solutions. Neither assumes a scale.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

namespace abut {

// A root of f between a and b, to round-off, by Ridders' method (IEEE Trans. Circuits Syst. 26, 979, 1979).
// If rounding has left f with one sign at both ends, the end where it is smaller.
template <class Function>
double find_root(const Function& f, double a, double b) {
  double fa = f(a);
  double fb = f(b);
  const auto narrow_to = [&](double x) {
    const double fx = f(x);
    if ((fx < 0) == (fa < 0)) {
      a = x;
      fa = fx;
    } else {
      b = x;
      fb = fx;
    }
    return fx;
  };
  // Each pass at least halves the bracket.
  for (int pass = 0; pass < 200 && fa != 0 && fb != 0 && (fa < 0) != (fb < 0); ++pass) {
    const double middle = a + (b - a) / 2;
    if (middle == a || middle == b) break;
    const double reach = std::copysign(1.0, fa) * (middle - a);
    const double mean = std::sqrt(std::abs(fa)) * std::sqrt(std::abs(fb));
    const double f_middle = narrow_to(middle);
    const double x = middle + reach * f_middle / std::hypot(f_middle, mean);
    if (x > std::min(a, b) && x < std::max(a, b)) narrow_to(x);
  }
  return std::abs(fa) <= std::abs(fb) ? a : b;
}

// The root nearest to `start` among start * factor^n, where f first loses the sign that it has at `start`.
template <class Function>
std::optional<double> find_root_outwards(const Function& f, double start, double factor, int steps) {
  const double first = f(start);
  if (first == 0) return start;
  for (double near = start; steps > 0; --steps, near *= factor) {
    const double value = f(near * factor);
    if (!std::isfinite(value)) break;
    if (value == 0 || (value < 0) != (first < 0)) return find_root(f, near, near * factor);
  }
  return std::nullopt;
}

using Pair = std::array<double, 2>;

// The classical Runge-Kutta step for dy/dt = slope(t, y).
template <class Slope>
Pair runge_kutta(const Slope& slope, double t, Pair y, double h) {
  const auto moved = [&](Pair k, double by) { return Pair{y[0] + by * k[0], y[1] + by * k[1]}; };
  const Pair k1 = slope(t, y);
  const Pair k2 = slope(t + h / 2, moved(k1, h / 2));
  const Pair k3 = slope(t + h / 2, moved(k2, h / 2));
  const Pair k4 = slope(t + h, moved(k3, h));
  return moved({k1[0] + 2 * (k2[0] + k3[0]) + k4[0], k1[1] + 2 * (k2[1] + k3[1]) + k4[1]}, h / 6);
}

struct CheckedStep {
  Pair middle;
  Pair end;
  Pair error;  // not a number if a slope was not
};

// Two half steps, checked against a whole one and extrapolated to fifth order.
template <class Slope>
CheckedStep checked_step(const Slope& slope, double t, Pair y, double h) {
  const Pair whole = runge_kutta(slope, t, y, h);
  CheckedStep step{};
  step.middle = runge_kutta(slope, t, y, h / 2);
  step.end = runge_kutta(slope, t + h / 2, step.middle, h / 2);
  for (std::size_t i = 0; i < y.size(); ++i) {
    const double correction = (step.end[i] - whole[i]) / 15;
    step.end[i] += correction;
    step.error[i] = std::abs(correction);
  }
  return step;
}

}  // namespace abut

// How finely a cut cell is integrated, and where its lines lie.
#pragma once

#include <array>
#include <utility>

namespace abut {

struct Quadrature {
  int panels;        // along each axis across the lines, where many outlines meet
  int fewer_panels;  // for an estimate of the error; not a divisor, or both might miss a corner alike
  int bisections;    // for where a line meets an outline
  double tolerance;  // of that estimate, relative to the cell's volume
  int halvings;      // of a box that misses the tolerance
};
// By the dimensions.
inline constexpr std::array<Quadrature, 3> quadratures{
    {{1, 1, 50, 0, 0}, {8, 5, 28, 1e-5, 8}, {4, 3, 18, 1e-3, 4}}};

// Gauss and Legendre's rules on an interval from 0 to 1: each point with its weight.
using GaussPoint = std::pair<double, double>;
inline constexpr std::array<GaussPoint, 2> two_points{
    {{0.21132486540518713, 0.5}, {0.7886751345948129, 0.5}}};
inline constexpr std::array<GaussPoint, 3> three_points{
    {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};
inline constexpr std::array<GaussPoint, 4> four_points{{{0.06943184420297371, 0.17392742256872692},
                                                        {0.33000947820757187, 0.3260725774312731},
                                                        {0.6699905217924281, 0.3260725774312731},
                                                        {0.9305681557970263, 0.17392742256872692}}};
// Simpson's, with its ends just inside. It sees an outline that reaches a little way into a panel.
inline constexpr std::array<GaussPoint, 3> ends_and_middle{
    {{0.002, 1.0 / 6}, {0.5, 4.0 / 6}, {0.998, 1.0 / 6}}};
inline constexpr std::array<GaussPoint, 1> one_point{{{0.5, 1}}};

}  // namespace abut

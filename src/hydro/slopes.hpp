// Limited slopes of one column of a line.
#pragma once

#include "line_sweep.hpp"

namespace abut {

// Scales down the rising changes, or the falling ones, until they cancel. The fractions then add up to 1 at
// the faces too, and none makes a new extremum.
ABUT_INLINE void balance_slopes(PerMaterial<Pack>& slopes, int phases) {
  const Pack zero(0.0);
  Pack rise = zero;
  Pack fall = zero;
  for (int i = 0; i < phases; ++i) {
    rise += max(slopes[i], zero);
    fall -= min(slopes[i], zero);
  }
  const Pack scale = min(rise, fall) / max(rise, fall);
  for (int i = 0; i < phases; ++i) {
    const Mask excess = (slopes[i] > zero && rise > fall) || (slopes[i] < zero && fall > rise);
    slopes[i] = select(excess, scale * slopes[i], slopes[i]);
  }
}

// The differences from a cell's lower neighbour, and to its upper one.
struct Differences {
  Pack lower;
  Pack upper;

  [[nodiscard]] ABUT_INLINE Mask monotone() const { return lower * upper > Pack(0.0); }
};

// Whether a quantity changes sign in a wall's mirror image.
enum class Parity { even, odd };

// Whether a phase thins out so fast that its neighbour's density says little about its own.
ABUT_INLINE Mask is_steep(Pack fraction_slope, Pack fraction) {
  return abs(fraction_slope) > tuning::steep_fraction * fraction;
}

// Every slope here is a half slope: the change from a cell's centre to its upper face. `General` ones heed
// walls, first-order cells and the case's limiter. The others are van Leer's, and give the same bits where
// those do not matter.
template <bool General>
class Slopes {
 public:
  explicit Slopes(const LineSweep& line) : line_(line), stride_(line.stride) {}

  // A cell beside a wall sees its mirror image.
  [[nodiscard]] ABUT_INLINE Differences differences(const Column& column, std::ptrdiff_t q,
                                                    Parity parity = Parity::even) const {
    const Pack value = column[q];
    Differences steps{value - column.at(q, -stride_), column.at(q, stride_) - value};
    if constexpr (General) {
      const Pack from_image = parity == Parity::odd ? 2.0 * value : Pack(0.0);
      const Pack to_image = parity == Parity::odd ? -2.0 * value : Pack(0.0);
      steps.lower = select(line_.solid.at(q, -stride_) > Pack(0.0), from_image, steps.lower);
      steps.upper = select(line_.solid.at(q, stride_) > Pack(0.0), to_image, steps.upper);
    }
    return steps;
  }

  [[nodiscard]] ABUT_INLINE Pack fraction_slope(const Column& fraction, std::ptrdiff_t q) const {
    return limited(differences(fraction, q), General ? line_.is_first_order(q) : no_lanes());
  }

  // Of any quantity but a volume fraction. In a sharpened interface, slopes steeper than minmod's make
  // round-off grow once it drifts at some km/s.
  [[nodiscard]] ABUT_INLINE Pack state_slope(const Differences& steps, std::ptrdiff_t q) const {
    const Pack slope = limited(steps, line_.flat_state[q]);
    if constexpr (!General) return slope;
    const Mask gentle = line_.sharp[q] && steps.monotone() && !line_.flat_state[q];
    return select(gentle, Minmod::half_slope(steps.lower, steps.upper), slope);
  }
  [[nodiscard]] ABUT_INLINE Pack half_slope(const Column& column, std::ptrdiff_t q) const {
    return state_slope(differences(column, q), q);
  }

  // Along a radius a relaxed cell limits the divergence, and not the gradient. The velocity peaks at a
  // bubble's wall, and with no slope there HLLC's viscous pressure would work on the cell's gas, with either
  // sign. Minmod's slope leaves enough of that pressure to damp a bubble, so van Leer's stands in for it.
  // Other cells keep the `plain` slope of the velocity.
  [[nodiscard]] ABUT_INLINE Pack slope_by_divergence(const Differences& steps, Pack plain,
                                                     std::ptrdiff_t q) const {
    const Pack spreading = line_.curvature[q] * line_.cells.velocity[line_.axis][q];
    Mask chosen = line_.cells.relaxed[q] && abs(spreading) > Pack(0.0);
    if constexpr (General) chosen = chosen && !line_.flat_state[q];
    if (!any(chosen)) return plain;
    const Differences divergence{steps.lower + spreading, steps.upper + spreading};
    Pack slope = state_slope(divergence, q);
    if (General && std::holds_alternative<Minmod>(line_.model.scheme.limiter))
      slope = select(line_.sharp[q], slope, Slopes<false>(line_).state_slope(divergence, q));
    return select(chosen, fma(Pack(-0.5), spreading, slope), plain);
  }

 private:
  // It is 0 at an extremum, and in the lanes of `flat`.
  [[nodiscard]] ABUT_INLINE Pack limited(const Differences& steps, const Mask& flat) const {
    if constexpr (!General)
      return only_where(steps.monotone(), VanLeer::half_slope(steps.lower, steps.upper));
    const auto limit = [&](auto limiter) __attribute__((always_inline)) {
      return limiter.half_slope(steps.lower, steps.upper);
    };
    return only_where(steps.monotone() && !flat, visit_inline(line_.model.scheme.limiter, limit));
  }

  const LineSweep& line_;
  std::ptrdiff_t stride_;
};

}  // namespace abut

// The small volume fraction that stands for a material where it is absent.
#pragma once

#include <array>

#include "abut/physics/simd.hpp"

namespace abut {

// Bounding a fraction by less than this is not counted as a repair.
inline constexpr double fraction_round_off = 1e-9;

class Trace {
 public:
  // The paper's.
  static constexpr double largest = 1e-6;

  Trace() = default;
  explicit Trace(double fraction) : least_(fraction) {}

  [[nodiscard]] double fraction() const { return least_; }

  // The weights of the two phases in the mixture rules. A trace has none, so it is a passenger with no
  // pressure or sound speed. The weights are linear in z, as pressure equilibrium needs.
  template <class T>
  ABUT_INLINE std::array<T, 2> weights(T fraction) const {
    return {(fraction - least_) * scale_, (most_ - fraction) * scale_};
  }

  template <class T>
  ABUT_INLINE T bound(T fraction) const {
    return clamp(fraction, least_, most_);
  }

  // Bounds a new volume fraction. What round-off leaves of a phase is dropped too, or it would linger for
  // ever.
  template <class T>
  ABUT_INLINE T settle(T fraction) const {
    fraction = select(fraction < T(least_settled_), T(least_), fraction);
    return select(fraction > T(most_settled_), T(most_), fraction);
  }

 private:
  static constexpr double residue = 1e-15;
  double least_ = largest;
  double most_ = 1 - least_;
  double scale_ = 1 / (1 - 2 * least_);
  double least_settled_ = least_ + residue;
  double most_settled_ = most_ - residue;
};

}  // namespace abut

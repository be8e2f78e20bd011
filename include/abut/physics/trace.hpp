// The small volume fraction that stands for a material where it is absent.
#pragma once

#include "abut/physics/per_material.hpp"

namespace abut {

// Bounding a fraction by less than this is not counted as a repair.
inline constexpr double fraction_round_off = 1e-9;

// How a phase's volume fraction and weight follow from the one stored fraction that it depends on.
struct PhaseShare {
  int stored = 0;  // the number of that fraction
  double sign = 1;
  double fraction_at_zero = 0;
  double excess_at_zero = 0;  // over a trace
  double scale = 1;

  [[nodiscard]] ABUT_INLINE Pack fraction(Pack z) const { return fma(Pack(sign), z, Pack(fraction_at_zero)); }
  [[nodiscard]] ABUT_INLINE Pack weight(Pack z) const {
    return fma(Pack(sign), z, Pack(excess_at_zero)) * scale;
  }
};

class Trace {
 public:
  // The paper's.
  static constexpr double largest = 1e-6;
  static constexpr std::array choices{largest, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12};

  Trace() = default;
  Trace(double fraction, int phases) : least_(fraction), phases_(phases) {}

  [[nodiscard]] double fraction() const { return least_; }
  // Of a material that is alone in its cell.
  [[nodiscard]] double full() const { return most_; }

  // A phase's weight in the mixture rules. A trace has none, so it is a passenger with no pressure or sound
  // speed. The weights are linear in z, as pressure equilibrium needs.
  template <int Phases, class T>
  ABUT_INLINE T weight(const PerMaterial<T>& fractions, int phase) const {
    if constexpr (Phases == 1) return T(1.0);
    return (Phases == 2 && phase == 1 ? most_ - fractions[0] : fractions[phase] - least_) * scale_;
  }

  // The same for a loop over cells. A lone material has a stored fraction of 1.
  [[nodiscard]] PhaseShare share(int phase) const {
    if (phases_ == 1) return {};
    return phases_ == 2 && phase == 1 ? PhaseShare{0, -1, 1, most_, scale_}
                                      : PhaseShare{phase, 1, 0, -least_, scale_};
  }

  // The inverse of weight().
  template <class T>
  ABUT_INLINE T fraction_of(T weight) const {
    return select(weight < T(1.0), least_ + weight / scale_, T(most_));
  }

  template <class T>
  ABUT_INLINE T bound(T fraction) const {
    return clamp(fraction, least_, most_);
  }

  // Bounds new volume fractions, of which two materials give only the first. What round-off leaves of a phase
  // is dropped too, or it would linger for ever. Returns the lanes in which that was a repair.
  template <int Phases, class T>
  ABUT_INLINE MaskOf<T> settle(PerMaterial<T>& fractions) const {
    const auto without_residue = [&](T z) { return select(z < T(least_settled_), T(least_), z); };
    if constexpr (Phases <= 2) {
      const T given = fractions[0];
      fractions[0] = select(given > T(most_settled_), T(most_), without_residue(given));
      return abs(given - fractions[0]) > T(fraction_round_off);
    }
    // The largest takes what the others leave.
    T greatest = fractions[0];
    for (int i = 1; i < phases_; ++i) greatest = max(greatest, fractions[i]);
    T taker(-1.0);
    T others(0.0);
    for (int i = 0; i < phases_; ++i) {
      taker = select(taker < T(0.0) && fractions[i] == greatest, T(i), taker);
      others += select(taker == T(i), T(0.0), without_residue(fractions[i]));
    }
    T change(0.0);
    for (int i = 0; i < phases_; ++i) {
      const T settled = select(taker == T(i), 1.0 - others, without_residue(fractions[i]));
      change = max(change, abs(settled - fractions[i]));
      fractions[i] = settled;
    }
    return change > T(fraction_round_off);
  }

 private:
  static constexpr double residue = 1e-15;

  double least_ = largest;
  int phases_ = 2;
  double most_ = 1 - (phases_ - 1) * least_;
  double scale_ = 1 / (1 - phases_ * least_);
  double least_settled_ = least_ + residue;
  double most_settled_ = most_ - residue;
};

}  // namespace abut

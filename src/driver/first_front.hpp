// When the first front passes a place: the mean time of the first rise in pressure that exceeds 1% of
// rho c^2. A probe keeps one of these, and a map of arrival times one for each cell.
#pragma once

#include <cmath>

#include "abut/physics/simd.hpp"

namespace abut {

template <class T>
struct FirstFront {
  static constexpr double least_rise_by_modulus = 0.01;
  // Of its steepest slope. A rise ends when it falls below the first. Once below the second it also ends when
  // it stops falling, since what follows is a ramp or another front.
  static constexpr double ending_slope = 0.05;
  static constexpr double easing_slope = 0.5;
  static constexpr double passed = 1;

  T last_pressure = 0.0;
  T least_rise = 0.0;
  T rise = 0.0;      // so far, of the present front
  T moment = 0.0;    // the sum of each part of the rise times its time
  T steepest = 0.0;  // dp/dt
  T stage = 0.0;     // 0 at first; the last slope over the steepest, while it eases; and then `passed`

  ABUT_INLINE void start(MaskOf<T> chosen, T pressure, T bulk_modulus) {
    last_pressure = select(chosen, pressure, last_pressure);
    least_rise = select(chosen, least_rise_by_modulus * bulk_modulus, least_rise);
  }

  // After a step of that length, whose middle lay at that time.
  ABUT_INLINE void follow(MaskOf<T> chosen, T pressure, double dt, double middle) {
    const T zero(0.0);
    const T change = pressure - last_pressure;
    const T slope = change / dt;
    const MaskOf<T> counts = rise > least_rise;
    const T steepness = slope / steepest;
    const MaskOf<T> rises = slope > ending_slope * steepest && !(stage > zero && steepness >= stage);
    const MaskOf<T> waits = chosen && stage < T(passed);
    const MaskOf<T> goes_on = waits && (rises || !counts);
    rise = select(goes_on, select(rises, rise + change, zero), rise);
    moment = select(goes_on, select(rises, moment + change * middle, zero), moment);
    steepest = select(goes_on, select(rises, max(steepest, slope), zero), steepest);
    stage = select(waits && counts,
                   select(rises, select(steepness < T(easing_slope), steepness, zero), T(passed)), stage);
    last_pressure = select(waits, pressure, last_pressure);
  }

  // Not a number until a front has come.
  [[nodiscard]] ABUT_INLINE T time() const {
    return select(rise > least_rise, moment / rise, T(std::nan("")));
  }
};

}  // namespace abut

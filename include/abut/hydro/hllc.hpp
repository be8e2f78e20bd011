// The HLLC flux. Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, 3rd edition, section 10.4,
// with the wave speeds of Davis (1988).
//
// The impedances are those of the cells, not of their faces. At an interface a face can have a gas's density
// while its cell has a liquid's stiffness; the contact would then answer a pressure error so strongly that
// round-off grew at every step.
#pragma once

#include "abut/physics/simd.hpp"
#include "abut/physics/tuning.hpp"

namespace abut {

// One side of a face. Velocities are along and across the face's normal.
template <class T>
struct FaceState {
  T density;
  T normal;
  T tangent_squared;  // over both directions
  T pressure;
  T internal_energy;  // rho e
  T sound_speed;      // at the cell's centre
  T cell_density;     // at the cell's centre
};

template <class T>
struct FaceFlux {
  T volume;    // times any upwind density, the flux of that density
  T velocity;  // of the contact, which carries the volume fraction
  T mass;      // times an upwind tangential velocity, the flux of that momentum
  T normal;    // the flux of normal momentum, less the pressure
  T pressure;
  T energy;
  // The internal energy that a kilogram gains in the upwind wave, beyond the work of the star pressure.
  T release;
};

// The waves of a face's Riemann problem, as its upwind side sees them.
template <class T>
struct UpwindWaves {
  MaskOf<T> from_left;
  T speed;      // of that side's acoustic wave
  T impedance;  // d p* / d u* along that wave
  T contact;    // u*; in supersonic flow the upwind velocity, which makes the star state the upwind one
  T velocity;   // of the upwind material in the star region: the contact's, unless a gap opens
  T pressure;   // p*
};

template <class T>
struct WaveSpeeds {
  T slowest;
  T fastest;
};

template <class T>
ABUT_INLINE WaveSpeeds<T> davis_speeds(const FaceState<T>& left, const FaceState<T>& right) {
  return {min(left.normal - left.sound_speed, right.normal - right.sound_speed),
          max(left.normal + left.sound_speed, right.normal + right.sound_speed)};
}

// For a face between unlike materials.
//
// Davis would lend the slower one the other's sound speed, and so several times its impedance. Each wave is
// held to its own side's sound speed, with a margin, plus what a shock would add (Bouchut, Nonlinear
// Stability of Finite Volume Methods for Hyperbolic Conservation Laws, 2004).
//
// And each wave leaves the face at its sound speed or more, however fast the flow. A light face carries a
// heavy cell's velocity far more slowly than its pressure, and upwinding both is unstable.
template <class T>
ABUT_INLINE WaveSpeeds<T> interface_speeds(const FaceState<T>& left, const FaceState<T>& right) {
  constexpr double margin = tuning::sound_speed_margin;
  constexpr double shock_slope = tuning::shock_speed_slope;
  const T zero(0.0);
  const T closing = max(left.normal - right.normal, zero);
  const T push = (left.pressure - right.pressure) /
                 (left.cell_density * left.sound_speed + right.cell_density * right.sound_speed);
  const T into_left = margin * left.sound_speed + shock_slope * (closing + max(-push, zero));
  const T into_right = margin * right.sound_speed + shock_slope * (closing + max(push, zero));
  WaveSpeeds<T> davis = davis_speeds(left, right);
  return {min(max(davis.slowest, left.normal - into_left), -left.sound_speed),
          max(min(davis.fastest, right.normal + into_right), right.sound_speed)};
}

template <class T>
ABUT_INLINE UpwindWaves<T> hllc_waves(const FaceState<T>& left, const FaceState<T>& right,
                                      const WaveSpeeds<T>& speeds) {
  const T zero(0.0);
  const T slowest = speeds.slowest;
  const T fastest = speeds.fastest;
  // Equation 10.37, written so that mirror images give exactly 0.
  const T left_impedance = left.cell_density * (left.normal - slowest);
  const T right_impedance = right.cell_density * (fastest - right.normal);
  const T contact =
      ((left.pressure - right.pressure) + (left_impedance * left.normal + right_impedance * right.normal)) /
      (left_impedance + right_impedance);

  const auto from_left = slowest >= zero || (contact >= zero && fastest > zero);
  const T normal = select(from_left, left.normal, right.normal);
  const T impedance = select(from_left, -left_impedance, right_impedance);
  const T velocity = select(slowest >= zero || fastest <= zero, normal, contact);
  return {from_left, select(from_left, slowest, fastest),
          impedance, velocity,
          velocity,  fma(impedance, velocity - normal, select(from_left, left.pressure, right.pressure))};
}

// In the `chosen` lanes the two sides part, where HLLC would hold them together by tension. The upwind side
// gets the velocity that it has at zero pressure, and if that leads away from the face nothing crosses.
template <class T>
ABUT_INLINE void open_gap(MaskOf<T> chosen, UpwindWaves<T>& waves) {
  const T zero(0.0);
  const T released = waves.velocity - waves.pressure / waves.impedance;
  waves.velocity =
      select(chosen, select(waves.from_left, max(released, zero), min(released, zero)), waves.velocity);
  waves.pressure = select(chosen, zero, waves.pressure);
}

// Equations 10.38 and 10.39: the star state is the upwind one compressed by 1 + strain, along its Hugoniot.
template <class T>
ABUT_INLINE FaceFlux<T> hllc_flux(const FaceState<T>& upwind, const UpwindWaves<T>& waves) {
  const T velocity = waves.velocity;
  const T strain = (velocity - upwind.normal) / (waves.speed - velocity);
  const T volume = fma(strain, velocity, velocity);
  const T mass = upwind.density * volume;
  const T work = fma(0.5 * strain, upwind.pressure + waves.pressure, waves.pressure);
  const T advected =
      fma(volume, upwind.internal_energy, 0.5 * mass * fma(velocity, velocity, upwind.tangent_squared));
  return {volume,
          waves.contact,
          mass,
          mass * velocity,
          waves.pressure,
          fma(velocity, work, advected),
          0.5 * strain * (upwind.pressure - waves.pressure) / fma(strain, upwind.density, upwind.density)};
}

}  // namespace abut

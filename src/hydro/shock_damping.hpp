// Keeps a plane shock plane. HLLC does not damp entropy and shear waves, so the rows of cells within a shock
// that runs along the mesh can drift apart: odd-even decoupling, and the carbuncle. Each sweep of a step
// marks the cells that a shock compresses along its own axis. Between those, the later sweeps diffuse both
// waves at the rate of the HLL flux.
#pragma once

#include <array>

#include "abut/hydro/hllc.hpp"

namespace abut {

// A speed that is positive only in a shock. `velocity_drop` is from one neighbour to the other.
ABUT_INLINE Pack shock_strength(Pack velocity_drop, Pack sound_speed) {
  return fma(Pack(-tuning::shock_velocity_drop), sound_speed, velocity_drop);
}

// An oblique shock is damped by the acoustic waves of both sweeps, and is left alone.
ABUT_INLINE Pack aligned_strength(Pack strength, Pack drop_across) {
  return fma(Pack(-tuning::oblique_shock_factor), abs(drop_across), strength);
}

class ShockDamping {
 public:
  // The tangential velocities, by direction and then side.
  using Tangents = std::array<std::array<Pack, 2>, 2>;

  ABUT_INLINE ShockDamping(Pack strength, const FaceState<Pack>& left, const FaceState<Pack>& right,
                           const Tangents& tangents)
      : left_(left), right_(right), tangents_(tangents) {
    const auto modulus = [](const FaceState<Pack>& s) {
      return s.cell_density * s.sound_speed * s.sound_speed;
    };
    strain_ = clamp(2.0 * (right.pressure - left.pressure) / (modulus(left) + modulus(right)), -0.5, 0.5);
    const Pack subsonic = max(left.sound_speed, right.sound_speed) - max(abs(left.normal), abs(right.normal));
    constexpr double largest_jump = tuning::largest_damped_jump;
    const Pack jump =
        max(abs(unexplained(left.density, right.density)) / min(left.density, right.density),
            max(abs(tangents[0][1] - tangents[0][0]), abs(tangents[1][1] - tangents[1][0])) / strength);
    speed_ = max(min(strength, 0.5 * subsonic), Pack(0.0)) * (largest_jump / max(jump, Pack(largest_jump)));
  }

  // Of anything per unit volume that moves with the mass.
  [[nodiscard]] ABUT_INLINE Pack flux(Pack left, Pack right) const {
    return -speed_ * unexplained(left, right);
  }

  // Of a fraction of a material's mass, in a form that keeps it within its bounds.
  [[nodiscard]] ABUT_INLINE Pack carried_flux(const std::array<Pack, 2>& masses, Pack left,
                                              Pack right) const {
    const Pack mass = flux(masses[0], masses[1]);
    return fma(mass, select(mass > Pack(0.0), left, right),
               speed_ * min(masses[0], masses[1]) * (left - right));
  }

  // Normal momentum, the two tangential ones, and total energy.
  [[nodiscard]] ABUT_INLINE std::array<Pack, 4> momentum_and_energy_fluxes() const {
    const Pack mass = flux(left_.density, right_.density);
    const Pack normal = 0.5 * (left_.normal + right_.normal);
    std::array<Pack, 2> tangent;
    std::array<Pack, 2> stress;
    for (int t = 0; t < 2; ++t) {
      tangent[t] = 0.5 * (tangents_[t][0] + tangents_[t][1]);
      stress[t] = speed_ * min(left_.cell_density, right_.cell_density) * (tangents_[t][0] - tangents_[t][1]);
    }
    const Pack internal = fma(0.5 * speed_ * strain_, left_.pressure + right_.pressure,
                              flux(left_.internal_energy, right_.internal_energy));
    const Pack kinetic =
        fma(0.5 * mass, fma(normal, normal, tangent[0] * tangent[0] + tangent[1] * tangent[1]),
            stress[0] * tangent[0] + stress[1] * tangent[1]);
    return {mass * normal, fma(mass, tangent[0], stress[0]), fma(mass, tangent[1], stress[1]),
            internal + kinetic};
  }

 private:
  // The part of a jump that is not a sound wave's.
  [[nodiscard]] ABUT_INLINE Pack unexplained(Pack left, Pack right) const {
    return fma(-0.5 * strain_, left + right, right - left);
  }

  const FaceState<Pack>& left_;
  const FaceState<Pack>& right_;
  Tangents tangents_;
  Pack strain_;  // the relative jump in density that the jump in pressure accounts for
  Pack speed_;   // of the diffusion
};

}  // namespace abut

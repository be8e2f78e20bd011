// The steady Chapman-Jouguet detonation of a material, moving towards +x, and its ZND structure.
// See Fickett and Davis, Detonation: Theory and Experiment, chapter 2. Velocities are in the frame of
// `ahead`'s.
#pragma once

#include <vector>

#include "abut/exact/hugoniot.hpp"

namespace abut {

struct ZndPoint {
  double distance = 0;  // behind the shock
  PlanarState state;
};

class Detonation {
 public:
  // Keeps a reference to the material. Throws InputError if no detonation can run into this state.
  Detonation(const Material& material, const PlanarState& ahead);

  [[nodiscard]] const PlanarState& ahead() const { return ahead_; }
  // D_CJ, relative to the material ahead.
  [[nodiscard]] double speed() const { return mass_flux_ / ahead_.density; }
  [[nodiscard]] PlanarState chapman_jouguet() const { return on_rayleigh_line(sonic_volume_, 0); }
  [[nodiscard]] PlanarState von_neumann() const { return partly_burnt(ahead_.reactant_fraction); }

  // The subsonic state in the reaction zone. Throws InputError if the flow chokes before it gets there.
  [[nodiscard]] PlanarState partly_burnt(double reactant_fraction) const;

  // From the von Neumann state to the CJ state, with a point on each threshold of the rate law, and so close
  // together that linear interpolation is good to 1e-6. The zone ends where 1e-12 of the reactant is left.
  // `roughness` multiplies the tolerances. Throws InputError if the material is inert or stops burning.
  [[nodiscard]] std::vector<ZndPoint> structure(double roughness = 1) const;

 private:
  [[nodiscard]] PlanarState on_rayleigh_line(double volume, double reactant_fraction) const;

  const Material* material_;
  PlanarState ahead_;
  Hugoniot hugoniot_;
  double mass_flux_ = 0;
  double sonic_volume_ = 0;
};

}  // namespace abut

// The rarefaction in which dense matter releases into something lighter, on the true isentropes of its
// phases. docs/model.md describes it, under "Strong releases".
#pragma once

#include <optional>

#include "abut/closure/closure.hpp"

namespace abut {

// The Riemann problem at a face. Velocities point from the dense side to the light one.
struct ReleaseProblem {
  struct Phase {
    double weight = 0;  // 0 if it takes no part
    double density = 0;
    double reactant = 1;
  };
  struct Side {
    double density = 0;
    double velocity = 0;
    double pressure = 0;
  };

  PerMaterial<Phase> phases;  // of the dense side
  Side dense;
  Side light;
  double light_sound_speed = 0;
  double least_pressure = 0;  // at which the two sides part
};

// The dense matter as it crosses the face.
struct Outflow {
  double expansion = 1;  // its specific volume over that before the release
  double velocity = 0;
  double pressure = 0;
  double energy_gain = 0;  // internal, J/kg
};

// Nothing if the dense side does not release, or does not flow through the face.
std::optional<Outflow> release_outflow(const Closure& closure, const ReleaseProblem& problem);

}  // namespace abut

// A state that is given by its temperature. Both throw InputError, with only the cause, if there is none.
#pragma once

#include "abut/physics/material.hpp"

namespace abut {

// Where there are several, the one nearest to rho0, or for a material with none the thinnest.
double density_at(const Material& material, double pressure, double temperature, double reactant_fraction);
double pressure_at(const Material& material, double density, double temperature, double reactant_fraction);

}  // namespace abut

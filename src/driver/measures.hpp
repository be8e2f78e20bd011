// The history's integrals, maxima and minima of the case's formulas.
#pragma once

#include "abut/driver/observer.hpp"

namespace abut {

std::unique_ptr<Observer> make_measures(const Case& setup, const Model& model, Mesh& mesh);

}  // namespace abut

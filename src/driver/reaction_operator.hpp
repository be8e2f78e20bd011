// The sources of the paper's equation 11, at fixed density and energy.
#pragma once

#include "abut/driver/operator.hpp"

namespace abut {

std::unique_ptr<Operator> make_reaction(const Case& setup, const Model& model);

}  // namespace abut

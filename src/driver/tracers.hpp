// Points that move with the flow, by Heun's method over each coarse step. Every rank knows where all are.
#pragma once

#include "abut/driver/observer.hpp"

namespace abut {

std::unique_ptr<Observer> make_tracers(const Case& setup, const Model& model, Mesh& mesh);

}  // namespace abut

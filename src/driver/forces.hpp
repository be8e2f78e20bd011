// The pressure's force on each solid that has a name.
#pragma once

#include "abut/driver/observer.hpp"

namespace abut {

std::unique_ptr<Observer> make_forces(const Case& setup, const Model& model, Mesh& mesh);

}  // namespace abut

// The totals and the extremes in history.csv, and the times of ignition that they show.
#pragma once

#include "abut/driver/observer.hpp"

namespace abut {

std::unique_ptr<Observer> make_history(const Case& setup, const Model& model, Mesh& mesh);

}  // namespace abut

// The fields and the closure that a case needs.
#pragma once

#include "abut/closure/cell.hpp"
#include "abut/input/case.hpp"

namespace abut {

Model make_model(const Case& setup);

}  // namespace abut

// The one way in which a step fails. StepChecks throws it on every rank alike, and leaves the mesh in no
// particular state. TimeLoop::advance catches it, undoes the step, and decides what to try next.
#pragma once

#include <exception>
#include <string>

#include "abut/input/case.hpp"

namespace abut {

struct StepFailure : std::exception {
  enum class Cause {
    unchecked_trouble,  // some rank met trouble while the checks were deferred
    bad_cell,           // a cell has no valid state, and first-order fluxes failed or could not apply
    fast_waves,         // the step was too long for the waves that arose in it
    hopeless            // no shorter step would help
  };

  Cause cause{};
  Point where{};        // the bad cell
  double courant = 0;   // of the fast waves
  std::string message;  // why it is hopeless

  explicit StepFailure(Cause given, const Point& cell = {}, double courant_number = 0, std::string text = "")
      : cause(given), where(cell), courant(courant_number), message(std::move(text)) {}
};

}  // namespace abut

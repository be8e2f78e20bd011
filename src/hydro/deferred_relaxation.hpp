// Keeps relaxation from acting on what only one sweep did. A sweep's strain would swell a liquid's little gas
// many times over, and the next sweep would crush it. So in slow flow such a cell is strained as one for the
// whole step, and remembers only the pressure that its gas had; the last sweep relaxes it from there.
#pragma once

#include "line_sweep.hpp"

namespace abut {

// After the closure: sets line.deferred and line.gas_pressure, and takes those cells out of the relaxed ones.
void find_deferred_cells(LineSweep& line);

// After the reconstruction: the gas that leaves a deferred cell takes its own pressure along.
void give_faces_the_gas_pressure(LineSweep& line);

// After the update: moves the gas's pressure with the gas, and hands it to the next sweep or relaxes from it.
void finish_deferred_cells(const LineSweep& line, const Mask* updated, Counters& counters);

}  // namespace abut

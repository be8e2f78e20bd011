// Berger and Colella's flux registers (J. Comput. Phys. 82, 1989): what has crossed each face between two
// levels, as either level saw it.
#pragma once

#include <span>

#include "abut/physics/counters.hpp"

namespace abut {

// How far a cell that refluxing leaves with a negative mass may look for donors.
enum class DonorReach { own_patch, any_patch };

class FluxRegisters {
 public:
  FluxRegisters() = default;
  FluxRegisters(const FluxRegisters&) = delete;
  FluxRegisters& operator=(const FluxRegisters&) = delete;
  virtual ~FluxRegisters() = default;

  // Before each step of a level. `is_first` marks the first of the two within the coarser level's step.
  virtual void begin_step(int level, bool is_first) = 0;
  // Where a pass leaves the EdgeFluxes of its patches, at Patch::edges. A repeated pass overwrites them.
  [[nodiscard]] virtual std::span<double> pass_fluxes(int level) = 0;
  // Adds those to the registers, once the pass has been accepted.
  virtual void accept_pass(int level) = 0;
  // Collective, once the next finer level has caught up. Gives this level the fluxes that the finer one used.
  // Returns false, on this rank alone, if a cell needs donors beyond the reach. The wider reach costs a
  // collective call.
  virtual bool reflux(int level, DonorReach reach, Counters& counters) = 0;
};

}  // namespace abut

// The reaction step over a patch. A cell's result does not depend on any other cell.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "abut/hydro/sweep.hpp"

namespace abut {

class StiffSolver;

class Reactor {
 public:
  Reactor(const Model& model, const ReactionSettings& settings);
  Reactor(const Reactor&) = delete;
  Reactor& operator=(const Reactor&) = delete;
  ~Reactor();

  // Advances the view by dt, in place, and returns the number of cells that changed. `before_change` is
  // called once before the first of them does. Cells that no integrator could advance are added to
  // `bad_cells`.
  int react(const PatchView& view, double dt, const std::function<void()>& before_change,
            std::vector<CellIndex>& bad_cells, Counters& counters);

 private:
  template <int Phases>
  class Pass;
  struct Workspace;

  const Model& model_;
  ReactionSettings settings_;
  std::unique_ptr<Workspace> workspace_;
  std::unique_ptr<StiffSolver> stiff_solver_;
};

}  // namespace abut

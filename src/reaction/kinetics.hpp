// The ordinary differential equations of a batch of cells that react at fixed density and energy.
#pragma once

#include <span>

#include "abut/hydro/line_closure.hpp"
#include "batch.hpp"

namespace abut {

// An error in a burnt fraction is measured against tolerance * (that fraction + this).
inline constexpr double least_burnt_scale = 0.01;

// Holds the terms of the rate laws that act at the batch's progress when it was started.
class Kinetics {
 public:
  void start(const Model& model, Batch& batch, Mask live, Counters& counters);

  [[nodiscard]] int phases() const { return model_->fields.phases; }
  // Whether some lane needs the unknown. The others have no derivative.
  [[nodiscard]] bool used(int n) const { return used_[n]; }
  [[nodiscard]] Mask burning(int phase) const { return burning_[phase]; }
  // The phase's lambda at the threshold that comes next.
  [[nodiscard]] Pack floor(int phase) const { return floors_[phase]; }

  // Sets the time derivatives, by way of the closure. Returns the lanes of `live` whose state is valid.
  Mask rates(const Progress& progress, Mask live, Progress& derivatives);

  // The same in three parts, so that several batches can take each together: ask, solve, answer. The progress
  // must last until the answer.
  void ask(const Progress& progress, Mask live);
  // For a point near the last one that ask() was given. A lane takes the pressure from the tangent there in
  // place of the closure, if the error of doing so is well within the tolerance.
  void ask_nearby(const Progress& progress, Mask live, double tolerance);
  static void solve(std::span<Kinetics* const> all, CellLine& scratch);
  Mask answer(Progress& derivatives) const;

 private:
  struct State {
    Pack pressure;
    PerMaterial<Pack> temperature;
  };

  void solve_alone();
  template <int Phases>
  void solve_alone();
  template <int Phases>
  static void solve(std::span<Kinetics* const> unsolved, CellLine& line);
  // Takes the closure's result for one phase.
  void keep(int i, Pack temperature, Pack temperature_slope, Pack density, Pack de_dlambda, Pack xi);

  const Model* model_;
  Batch* batch_;
  Counters* counters_;
  std::array<bool, std::tuple_size_v<Progress>> used_;
  PerMaterial<Mask> burning_;
  PerMaterial<Pack> regime_;
  PerMaterial<Pack> floors_;

  // What was last asked.
  const Progress* asked_;
  bool keeps_tangent_;
  Mask valid_;
  Mask unsolved_;  // the lanes that wait for the closure
  State state_;

  // The tangent.
  State start_;
  PerMaterial<Pack> pressure_by_reactant_;
  PerMaterial<Pack> temperature_by_pressure_;
};

}  // namespace abut

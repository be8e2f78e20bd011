// The ordinary differential equations of a batch of cells that react at fixed density and energy.
#pragma once

#include <span>

#include "batch.hpp"

namespace abut {

// An error in a burnt fraction is measured against tolerance * (that fraction + this).
inline constexpr double least_burnt_scale = 0.01;

// Holds the terms of the rate laws that act at the batch's progress when it was started.
class Kinetics {
 public:
  explicit Kinetics(const Model& model) : model_(model) {}

  // For the batch's live lanes.
  void start(Batch& batch, Counters& counters);

  // The unknowns that some lane needs. The others have no derivative, and are neither read nor set below.
  [[nodiscard]] std::span<const int> unknowns() const { return std::span(unknowns_).first(unknown_count_); }
  [[nodiscard]] bool uses(int unknown) const { return used_[unknown]; }
  // These two are for a phase whose lambda is used. The floor is its lambda at the threshold that comes next.
  [[nodiscard]] Mask burning(int phase, std::ptrdiff_t q) const { return phases_[phase].burning[q]; }
  [[nodiscard]] Pack floor(int phase, std::ptrdiff_t q) const { return phases_[phase].floor[q]; }

  // Sets the time derivatives of the live lanes, by way of the closure.
  void find_rates(const Progress& progress, Progress& derivatives);
  // The same for the `chosen` lanes, at a point near the batch's own progress, which find_rates() was last
  // given. A lane takes the pressure from the tangent there, if the error of doing so is well within the
  // tolerance.
  void find_nearby_rates(const Progress& progress, const MaskColumn& chosen, double tolerance,
                         Progress& derivatives);
  // Of the lanes that either was last given, those whose state is valid.
  [[nodiscard]] Mask valid(std::ptrdiff_t q) const { return valid_[q]; }

  // The lanes whose rates are large enough to change a stored number in the time that remains.
  [[nodiscard]] ABUT_INLINE Mask still_moving(std::span<const int> unknowns, const Progress& derivatives,
                                              std::ptrdiff_t q) const {
    Mask moves = no_lanes();
    for (const int n : unknowns) {
      const Pack start = batch_->progress[n][q];
      const Pack end = fma(batch_->remaining[q], derivatives[n][q], start);
      moves = moves || end < start || end > start;
    }
    return moves;
  }

 private:
  struct Phase {
    MaskColumn burning{};
    Column regime;
    Column floor;
    Column temperature;  // at the point that was last asked for

    // The tangent.
    Column start_temperature;
    Column pressure_by_reactant;
    Column temperature_by_pressure;
  };

  void start_burning(int i);
  // Leaves the closure of the `chosen` lanes in the line, and narrows valid_.
  void close(const Progress& progress, const MaskColumn& chosen);
  void close_irregular(int q, Mask chosen);
  // Adds the phase's part of the tangent to pressure_, and the lanes that it does not serve to too_far_.
  void follow_tangent(int i, const Column& reactant, double tolerance);
  void evaluate(const Progress& progress, Progress& derivatives) const;
  template <class Law>
  void evaluate_law(int i, const Law& given, const Progress& progress, Column& derivative) const;

  const Model& model_;
  Batch* batch_ = nullptr;
  Counters* counters_ = nullptr;
  std::array<bool, most_unknowns> used_{};
  std::array<int, most_unknowns> unknowns_{};
  std::size_t unknown_count_ = 0;

  PerMaterial<Phase> phases_;
  MaskColumn valid_{};
  MaskColumn too_far_{};
  Column pressure_;  // at the point that was last asked for
  Column start_pressure_;
  CellLine line_;
};

}  // namespace abut

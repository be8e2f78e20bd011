// Euler's, Heun's, and Shu and Osher's third-order method share their stages (Fehlberg's pair of orders 2 and
// 3). A lane takes Heun's result if Euler's is within the tolerance of it, and else the third-order one if
// Heun's is.
#include "runge_kutta.hpp"

namespace abut {
namespace {

// One batch's substep, in the parts between its needs of the closure. `Phases` is 2 or max_materials.
template <int Phases>
class Substep {
 public:
  [[nodiscard]] Kinetics& kinetics() { return kinetics_; }

  void begin(const Model& model, Batch& batch, Mask open, double tolerance, Counters& counters) {
    counters[Count::reaction_substeps] += count(open);
    batch.substeps += 1.0;
    batch_ = &batch;
    tolerance_ = tolerance;
    kinetics_.start(model, batch, open, counters);
    kinetics_.ask(batch.progress, open);
  }

  // Of the stage that was last asked for.
  void find_rates(int stage) {
    if (stage == 0 || any(stage == 1 ? open_ : rough_)) answered_ = kinetics_.answer(k_[stage]);
  }

  void euler() {
    const Progress& y = batch_->progress;
    const Progress& k1 = k_[0];
    open_ = answered_ && still_moving(kinetics_, *batch_, k1);
    batch_->remaining = select(open_, batch_->remaining, Pack(0.0));

    // A step that would pass a threshold is aimed at it.
    h_ = min(batch_->step, batch_->remaining);
    aims_ = no_lanes_each();
    each_phase([&](int i, int n) {
      aims_[i] = open_ && kinetics_.burning(i) && fma(h_, k1[n], y[n]) < kinetics_.floor(i);
      if (!any(aims_[i])) return;
      h_ = select(aims_[i], (kinetics_.floor(i) - y[n]) / k1[n], h_);
      for (int earlier = 0; earlier < i; ++earlier) aims_[earlier] = aims_[earlier] && !aims_[i];
    });

    for (int n = 0; n < 2 * Phases; ++n) trial_[n] = y[n];
    each([&](int n) { trial_[n] = fma(h_, k1[n], y[n]); });
    kinetics_.ask_nearby(trial_, open_, tolerance_);
  }

  // Returns whether some lane needs the third stage.
  bool heun() {
    const Progress& y = batch_->progress;
    rough_ = no_lanes();
    if (any(open_)) {
      valid_ = answered_;
      each([&](int n) { next_[n] = fma(0.5 * h_, k_[0][n] + k_[1][n], y[n]); });
      error_ = distance(next_, trial_);
      rough_ = valid_ && error_ > Pack(1.0);
      each([&](int n) { trial_[n] = fma(0.25 * h_, k_[0][n] + k_[1][n], y[n]); });
    }
    kinetics_.ask_nearby(trial_, rough_, tolerance_);
    return any(rough_);
  }

  void third_order() {
    if (!any(rough_)) return;
    valid_ = answered_ || (valid_ && !rough_);
    each([&](int n) {
      trial_[n] = fma(h_ * (1.0 / 6), fma(Pack(4.0), k_[2][n], k_[0][n] + k_[1][n]), batch_->progress[n]);
    });
    error_ = select(rough_, distance(trial_, next_), error_);
    each([&](int n) { next_[n] = select(rough_, trial_[n], next_[n]); });
  }

  void accept() {
    if (!any(open_)) return;
    Batch& batch = *batch_;
    const Mask accepted = valid_ && error_ <= Pack(1.0);
    each([&](int n) { batch.progress[n] = select(accepted, next_[n], batch.progress[n]); });
    batch.moved = select(accepted, Pack(1.0), batch.moved);
    batch.remaining = select(accepted, batch.remaining - h_, batch.remaining);
    Mask aimed = no_lanes();
    each_phase([&](int i, int n) {
      land(i, n, accepted && kinetics_.burning(i), aims_[i], h_, k_[1]);
      aimed = aimed || aims_[i];
    });
    if (!any(batch.remaining > Pack(0.0))) return;
    // After a threshold the rate is another function, and the old step says nothing.
    const Pack growth = clamp(0.9 * exp(log(max(error_, Pack(1e-6))) * (-1.0 / 3)), 0.1, 5);
    batch.step = select(accepted && aimed, batch.remaining, h_ * select(valid_, growth, Pack(0.25)));
  }

 private:
  template <class Action>
  ABUT_INLINE void each(Action&& action) const {
#pragma GCC unroll 4
    for (int n = 0; n < 2 * Phases; ++n) {
      if (kinetics_.used(n)) action(n);
    }
  }

  template <class Action>
  ABUT_INLINE void each_phase(Action&& action) const {
#pragma GCC unroll 2
    for (int i = 0; i < Phases; ++i) {
      if (kinetics_.used(Fields::reactant(i))) action(i, Fields::reactant(i));
    }
  }

  // In units of the tolerance.
  [[nodiscard]] ABUT_INLINE Pack distance(const Progress& better, const Progress& worse) const {
    Pack largest(0.0);
    each([&](int n) {
      const Pack difference = abs(better[n] - worse[n]);
      const bool burns = n == Fields::reactant(n / 2);
      largest = max(burns ? difference / (abs(1.0 - better[n]) + least_burnt_scale) : difference, largest);
    });
    return largest * (1 / tolerance_);
  }

  // Moves a lane that has passed its threshold, or has aimed at it and just missed, along its tangent onto
  // it.
  ABUT_INLINE void land(int phase, int n, Mask moved, Mask aimed, Pack h, const Progress& slope) {
    Progress& y = batch_->progress;
    const Pack floor = kinetics_.floor(phase);
    const Mask passed = moved && y[n] < floor;
    aimed = aimed && moved;
    if (!any(passed || aimed)) return;
    // The rate vanishes with the last of the reactant, so there the tangent is of no use.
    const Mask last = floor == Pack(0.0);
    const Pack shift = (floor - y[n]) / slope[n];
    const Mask slides =
        !last && slope[n] < Pack(0.0) && (passed || (aimed && shift <= min(batch_->remaining, 0.25 * h)));
    each([&](int m) { y[m] = select(slides, fma(shift, slope[m], y[m]), y[m]); });
    batch_->remaining = select(slides, batch_->remaining - shift, batch_->remaining);
    const Mask spent = last && aimed && y[n] < Pack(tolerance_);
    y[n] = select(slides || passed || spent, floor, y[n]);
  }

  Kinetics kinetics_;
  Batch* batch_;
  double tolerance_;
  std::array<Progress, 3> k_;  // the rates of each stage
  Progress trial_;             // where the next stage's are wanted
  Progress next_;
  Pack h_;
  Pack error_;
  PerMaterial<Mask> aims_;
  Mask open_;
  Mask answered_;  // the last stage's valid lanes
  Mask valid_;
  Mask rough_;  // Euler's result is not within the tolerance
};

template <int Phases>
void take_substeps(const Model& model, std::span<Batch> batches, std::span<const Mask> open, double tolerance,
                   CellLine& scratch, Counters& counters) {
  std::array<Substep<Phases>, batches_at_once> storage;
  std::array<Kinetics*, batches_at_once> kinetics{};
  const std::span substeps = std::span(storage).first(batches.size());
  for (std::size_t n = 0; n < batches.size(); ++n) {
    substeps[n].begin(model, batches[n], open[n], tolerance, counters);
    kinetics[n] = &substeps[n].kinetics();
  }
  const auto find_rates = [&](int stage) {
    Kinetics::solve(std::span(kinetics).first(batches.size()), scratch);
    for (auto& substep : substeps) substep.find_rates(stage);
  };

  find_rates(0);
  for (auto& substep : substeps) substep.euler();
  find_rates(1);
  bool is_rough = false;
  for (auto& substep : substeps) is_rough = substep.heun() || is_rough;
  if (is_rough) {
    find_rates(2);
    for (auto& substep : substeps) substep.third_order();
  }
  for (auto& substep : substeps) substep.accept();
}

}  // namespace

Mask still_moving(const Kinetics& kinetics, const Batch& batch, const Progress& derivatives) {
  Mask moves = no_lanes();
  for (int n = 0; n < 2 * kinetics.phases(); ++n) {
    if (!kinetics.used(n)) continue;
    const Pack end = fma(batch.remaining, derivatives[n], batch.progress[n]);
    moves = moves || end < batch.progress[n] || end > batch.progress[n];
  }
  return moves;
}

void runge_kutta_substep(const Model& model, std::span<Batch> batches, std::span<const Mask> open,
                         double tolerance, CellLine& scratch, Counters& counters) {
  (model.fields.phases <= 2 ? take_substeps<2> : take_substeps<max_materials>)(model, batches, open,
                                                                               tolerance, scratch, counters);
  // A cell with nothing left to burn or to desensitise has finished.
  for (Batch& batch : batches) {
    Mask goes_on = no_lanes();
    for (int i = 0; i < model.fields.phases; ++i) {
      const Mask active = batch.phases[i].active > Pack(0.0);
      goes_on = goes_on || (model.closure.material(i).desensitises()
                                ? active
                                : active && batch.progress[Fields::reactant(i)] > Pack(0.0));
    }
    batch.remaining = select(goes_on, batch.remaining, Pack(0.0));
  }
}

}  // namespace abut

// Euler's, Heun's, and Shu and Osher's third-order method share their stages (Fehlberg's pair of orders 2 and
// 3). A lane takes Heun's result if Euler's is within the tolerance of it, and else the third-order one if
// Heun's is.
#include "runge_kutta.hpp"

namespace abut {
namespace {

// `Unknowns` is their number, or else dynamic_extent. Each loop works on a copy of the few members, which its
// stores cannot change.
template <std::size_t Unknowns>
class Substep {
 public:
  Substep(Batch& batch, Kinetics& kinetics, double tolerance, SubstepColumns& scratch)
      : batch_(batch),
        kinetics_(kinetics),
        at_(scratch),
        y_(batch.progress),
        k_(scratch.rates),
        tolerance_(tolerance),
        vectors_(batch.vectors),
        count_(kinetics.unknowns().size()) {
    std::ranges::copy(kinetics.unknowns(), unknowns_.begin());
  }

  void take() const {
    kinetics_.find_rates(y_, k_[0]);
    if (!euler(*this)) return;
    kinetics_.find_nearby_rates(at_.trial, at_.open, tolerance_, k_[1]);
    if (heun(*this)) {
      kinetics_.find_nearby_rates(at_.trial, at_.rough, tolerance_, k_[2]);
      third_order();
    }
    accept(*this);
  }

 private:
  [[nodiscard]] ABUT_INLINE std::span<const int> unknowns() const {
    return std::span(unknowns_).first(Unknowns == std::dynamic_extent ? count_ : Unknowns);
  }
  // Calls action(phase, unknown) for each lambda among them.
  template <class Action>
  ABUT_INLINE void each_reactant(Action&& action) const {
    for (const int n : unknowns()) {
      if (n == Fields::reactant(n / 2)) action(n / 2, n);
    }
  }

  // Returns whether some lane moves.
  [[gnu::noinline]] static bool euler(const Substep& given) {
    const Substep self = given;
    Mask any_open = no_lanes();
    for (std::ptrdiff_t q = 0; q < self.vectors_; ++q) any_open = any_open || self.euler(q);
    return any(any_open);
  }

  [[nodiscard]] ABUT_INLINE Mask euler(std::ptrdiff_t q) const {
    const Mask open = kinetics_.valid(q) && kinetics_.still_moving(unknowns(), k_[0], q);
    const Pack remaining = only_where(open, batch_.remaining[q]);
    batch_.remaining.set(q, remaining);
    batch_.substeps.set(q, batch_.substeps[q] + 1.0);

    // A step that would pass a threshold is aimed at it.
    Pack h = min(batch_.step[q], remaining);
    each_reactant([&](int i, int n) __attribute__((always_inline)) {
      const Pack floor = kinetics_.floor(i, q);
      const Mask aims = open && kinetics_.burning(i, q) && fma(h, k_[0][n][q], y_[n][q]) < floor;
      at_.aims[i][q] = aims;
      if (!any(aims)) return;
      h = select(aims, (floor - y_[n][q]) / k_[0][n][q], h);
      for (int earlier = 0; earlier < i; ++earlier) at_.aims[earlier][q] = at_.aims[earlier][q] && !aims;
    });
    for (const int n : unknowns()) at_.trial[n].set(q, fma(h, k_[0][n][q], y_[n][q]));
    at_.length.set(q, h);
    return at_.open[q] = open;
  }

  // Returns whether some lane needs the third stage.
  [[gnu::noinline]] static bool heun(const Substep& given) {
    const Substep self = given;
    Mask any_rough = no_lanes();
    for (std::ptrdiff_t q = 0; q < self.vectors_; ++q) any_rough = any_rough || self.heun(q);
    return any(any_rough);
  }

  [[nodiscard]] ABUT_INLINE Mask heun(std::ptrdiff_t q) const {
    const Pack h = at_.length[q];
    Pack largest(0.0);
    for (const int n : unknowns()) {
      const Pack sum = k_[0][n][q] + k_[1][n][q];
      const Pack next = fma(0.5 * h, sum, y_[n][q]);
      largest = max(distance(n, next, at_.trial[n][q]), largest);
      at_.next[n].set(q, next);
      at_.trial[n].set(q, fma(0.25 * h, sum, y_[n][q]));
    }
    const Pack error = largest * (1 / tolerance_);
    at_.error.set(q, error);
    at_.valid[q] = kinetics_.valid(q);
    return at_.rough[q] = kinetics_.valid(q) && error > Pack(1.0);
  }

  void third_order() const {
    for (std::ptrdiff_t q = 0; q < vectors_; ++q) {
      const Mask rough = at_.rough[q];
      if (!any(rough)) continue;
      at_.valid[q] = kinetics_.valid(q) || (at_.valid[q] && !rough);
      Pack largest(0.0);
      for (const int n : unknowns()) {
        const Pack better =
            fma(at_.length[q] * (1.0 / 6), fma(Pack(4.0), k_[2][n][q], k_[0][n][q] + k_[1][n][q]), y_[n][q]);
        largest = max(distance(n, better, at_.next[n][q]), largest);
        at_.next[n].set(q, select(rough, better, at_.next[n][q]));
      }
      at_.error.set(q, select(rough, largest * (1 / tolerance_), at_.error[q]));
    }
  }

  [[gnu::noinline]] static void accept(const Substep& given) {
    const Substep self = given;
    for (std::ptrdiff_t q = 0; q < self.vectors_; ++q) self.accept(q);
  }

  ABUT_INLINE void accept(std::ptrdiff_t q) const {
    const Pack h = at_.length[q];
    const Pack error = at_.error[q];
    const Mask accepted = at_.valid[q] && error <= Pack(1.0);
    for (const int n : unknowns()) y_[n].set(q, select(accepted, at_.next[n][q], y_[n][q]));
    batch_.moved.set(q, select(accepted, Pack(1.0), batch_.moved[q]));
    batch_.remaining.set(q, select(accepted, batch_.remaining[q] - h, batch_.remaining[q]));
    Mask aimed = no_lanes();
    each_reactant([&](int i, int n) __attribute__((always_inline)) {
      const Mask moved = accepted && kinetics_.burning(i, q);
      if (any(moved && (at_.aims[i][q] || y_[n][q] < kinetics_.floor(i, q)))) land(i, q, moved);
      aimed = aimed || at_.aims[i][q];
    });
    if (!any(batch_.remaining[q] > Pack(0.0))) return;
    // After a threshold the rate is another function, and the old step says nothing.
    const Pack growth = clamp(0.9 * exp(log(max(error, Pack(1e-6))) * (-1.0 / 3)), 0.1, 5);
    batch_.step.set(
        q, select(accepted && aimed, batch_.remaining[q], h * select(at_.valid[q], growth, Pack(0.25))));
  }

  // Times the tolerance.
  [[nodiscard]] ABUT_INLINE static Pack distance(int n, Pack better, Pack worse) {
    const Pack difference = abs(better - worse);
    return n == Fields::reactant(n / 2) ? difference / (abs(1.0 - better) + least_burnt_scale) : difference;
  }

  // Moves a lane that has passed its threshold, or has aimed at it and just missed, along its tangent onto
  // it.
  ABUT_INLINE void land(int phase, std::ptrdiff_t q, Mask moved) const {
    const int n = Fields::reactant(phase);
    const Progress& slope = k_[1];
    const Pack floor = kinetics_.floor(phase, q);
    const Pack remaining = batch_.remaining[q];
    const Mask passed = moved && y_[n][q] < floor;
    const Mask aimed = moved && at_.aims[phase][q];
    // The rate vanishes with the last of the reactant, so there the tangent is of no use.
    const Mask last = floor == Pack(0.0);
    const Pack shift = (floor - y_[n][q]) / slope[n][q];
    const Mask slides = !last && slope[n][q] < Pack(0.0) &&
                        (passed || (aimed && shift <= min(remaining, 0.25 * at_.length[q])));
    for (const int m : unknowns()) y_[m].set(q, select(slides, fma(shift, slope[m][q], y_[m][q]), y_[m][q]));
    batch_.remaining.set(q, select(slides, remaining - shift, remaining));
    const Mask spent = last && aimed && y_[n][q] < Pack(tolerance_);
    y_[n].set(q, select(slides || passed || spent, floor, y_[n][q]));
  }

  Batch& batch_;
  Kinetics& kinetics_;
  SubstepColumns& at_;
  Progress& y_;
  std::array<Progress, 3>& k_;
  double tolerance_;
  std::ptrdiff_t vectors_;
  std::size_t count_;
  std::array<int, Unknowns == std::dynamic_extent ? most_unknowns : Unknowns> unknowns_{};
};

// A cell with nothing left to burn or to desensitise has finished.
void finish_spent_cells(const Model& model, Batch& batch) {
  for (int q = 0; q < batch.vectors; ++q) {
    if (!any(batch.remaining[q] > Pack(0.0))) continue;
    Mask goes_on = no_lanes();
    for (int i = 0; i < model.fields.phases; ++i) {
      const Mask active = batch.phases[i].active[q] > Pack(0.0);
      goes_on = goes_on || (model.closure.material(i).desensitises()
                                ? active
                                : active && batch.progress[Fields::reactant(i)][q] > Pack(0.0));
    }
    batch.remaining.set(q, only_where(goes_on, batch.remaining[q]));
  }
}

}  // namespace

void runge_kutta_substep(const Model& model, Batch& batch, Kinetics& kinetics, double tolerance,
                         SubstepColumns& scratch) {
  switch (kinetics.unknowns().size()) {
    case 1:
      Substep<1>(batch, kinetics, tolerance, scratch).take();
      break;
    case 2:
      Substep<2>(batch, kinetics, tolerance, scratch).take();
      break;
    default:
      Substep<std::dynamic_extent>(batch, kinetics, tolerance, scratch).take();
  }
  finish_spent_cells(model, batch);
}

}  // namespace abut

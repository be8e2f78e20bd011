// Euler's, Heun's, and Shu and Osher's third-order method share their stages (Fehlberg's pair of orders 2 and
// 3). A lane takes Heun's result if Euler's is within the tolerance of it, and else the third-order one if
// Heun's is.
#include "runge_kutta.hpp"

namespace abut {
namespace {

// `Phases` is 2 or max_materials.
template <int Phases>
class Substep {
 public:
  Substep(Kinetics& kinetics, Batch& batch, double tolerance)
      : kinetics_(kinetics), batch_(batch), y_(batch.progress), tolerance_(tolerance) {}

  void take(Mask open) {
    const Pack zero(0.0);
    Progress k1;
    clear(k1);
    open = kinetics_.rates(y_, open, k1);
    open = open && still_moving(kinetics_, batch_, k1);
    batch_.remaining = select(open, batch_.remaining, zero);
    if (!any(open)) return;

    // A step that would pass a threshold is aimed at it.
    Pack h = min(batch_.step, batch_.remaining);
    PerMaterial<Mask> aims = no_lanes_each();
    Mask aimed = no_lanes();
    each_phase([&](int i, int n) {
      aims[i] = open && kinetics_.burning(i) && fma(h, k1[n], y_[n]) < kinetics_.floor(i);
      if (!any(aims[i])) return;
      h = select(aims[i], (kinetics_.floor(i) - y_[n]) / k1[n], h);
      for (int earlier = 0; earlier < i; ++earlier) aims[earlier] = aims[earlier] && !aims[i];
      aimed = aimed || aims[i];
    });

    Progress euler;
    start(euler);
    each([&](int n) { euler[n] = fma(h, k1[n], y_[n]); });
    Progress k2;
    clear(k2);
    Mask valid = kinetics_.nearby_rates(euler, open, tolerance_, k2);
    Progress next;
    start(next);
    each([&](int n) { next[n] = fma(0.5 * h, k1[n] + k2[n], y_[n]); });
    Pack error = distance(next, euler);

    if (const Mask rough = valid && error > Pack(1.0); any(rough)) {
      Progress third;
      start(third);
      each([&](int n) { third[n] = fma(0.25 * h, k1[n] + k2[n], y_[n]); });
      Progress k3;
      clear(k3);
      valid = kinetics_.nearby_rates(third, rough, tolerance_, k3) || (valid && !rough);
      each([&](int n) { third[n] = fma(h * (1.0 / 6), fma(Pack(4.0), k3[n], k1[n] + k2[n]), y_[n]); });
      error = select(rough, distance(third, next), error);
      each([&](int n) { next[n] = select(rough, third[n], next[n]); });
    }

    const Mask accepted = valid && error <= Pack(1.0);
    each([&](int n) { y_[n] = select(accepted, next[n], y_[n]); });
    batch_.moved = select(accepted, Pack(1.0), batch_.moved);
    batch_.remaining = select(accepted, batch_.remaining - h, batch_.remaining);
    each_phase([&](int i, int n) { land(i, n, accepted && kinetics_.burning(i), aims[i], h, k2); });
    if (!any(batch_.remaining > zero)) return;
    // After a threshold the rate is another function, and the old step says nothing.
    const Pack growth = clamp(0.9 * exp(log(max(error, Pack(1e-6))) * (-1.0 / 3)), 0.1, 5);
    batch_.step = select(accepted && aimed, batch_.remaining, h * select(valid, growth, Pack(0.25)));
  }

 private:
  // clear() and start() touch only the unknowns of the case's materials.
  ABUT_INLINE static void clear(Progress& values) { std::fill_n(values.begin(), 2 * Phases, Pack(0.0)); }
  ABUT_INLINE void start(Progress& values) const {
    for (int n = 0; n < 2 * Phases; ++n) values[n] = y_[n];
  }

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
    const Pack floor = kinetics_.floor(phase);
    const Mask passed = moved && y_[n] < floor;
    aimed = aimed && moved;
    if (!any(passed || aimed)) return;
    // The rate vanishes with the last of the reactant, so there the tangent is of no use.
    const Mask last = floor == Pack(0.0);
    const Pack shift = (floor - y_[n]) / slope[n];
    const Mask slides =
        !last && slope[n] < Pack(0.0) && (passed || (aimed && shift <= min(batch_.remaining, 0.25 * h)));
    each([&](int m) { y_[m] = select(slides, fma(shift, slope[m], y_[m]), y_[m]); });
    batch_.remaining = select(slides, batch_.remaining - shift, batch_.remaining);
    const Mask spent = last && aimed && y_[n] < Pack(tolerance_);
    y_[n] = select(slides || passed || spent, floor, y_[n]);
  }

  Kinetics& kinetics_;
  Batch& batch_;
  Progress& y_;
  double tolerance_;
};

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

void runge_kutta_substep(const Model& model, Batch& batch, Mask open, double tolerance, Counters& counters) {
  counters[Count::reaction_substeps] += count(open);
  batch.substeps += 1.0;
  Kinetics kinetics(model, batch, open, counters);
  if (model.fields.phases <= 2) {
    Substep<2>(kinetics, batch, tolerance).take(open);
  } else {
    Substep<max_materials>(kinetics, batch, tolerance).take(open);
  }

  // A cell with nothing left to burn or to desensitise has finished.
  Mask goes_on = no_lanes();
  for (int i = 0; i < model.fields.phases; ++i) {
    const Mask active = batch.phases[i].active > Pack(0.0);
    goes_on = goes_on || (model.closure.material(i).desensitises()
                              ? active
                              : active && batch.progress[Fields::reactant(i)] > Pack(0.0));
  }
  batch.remaining = select(goes_on, batch.remaining, Pack(0.0));
}

}  // namespace abut

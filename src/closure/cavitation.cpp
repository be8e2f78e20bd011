#include "abut/closure/cavitation.hpp"

namespace abut {
namespace {

// How far the pressure is to be lifted.
enum class Lift { to_isentrope, to_zero };

// In each lane, what `of` gives for the phase whose number is there.
template <class Getter>
Pack of_phase(Pack number, int phases, const Getter& of) {
  Pack value = of(0);
  for (int i = 1; i < phases; ++i) value = select(number == Pack(i), of(i), value);
  return value;
}

// One phase in each lane grows, and the others give way in proportion. The unknown is the gas's volume
// fraction, or with two materials the stored one.
class GasExpansion {
 public:
  GasExpansion(const Model& model, const Cells& cells, const Thermo& thermo, Pack gas)
      : model_(model),
        trace_(model.fields.trace),
        phases_(model.fields.phases),
        cells_(cells),
        start_(thermo),
        gas_(gas),
        unchanged_(phases_ == 2 ? cells.fraction[0] : of_gas([&](int i) { return cells.fraction[i]; })) {}

  // The least growth that lifts the pressure so far. Newton's method, kept in a bracket whose far end leaves
  // the other materials traces. Sets the fractions of the lanes that it mends, and returns those.
  Mask solve(Mask open, Lift lift, PerMaterial<Pack>& fractions) const {
    constexpr int most_iterations = 80;
    constexpr double clearance = 1e-6;  // the aim lies above the floor by this share of the deficit
    constexpr double round_off = 1e-13;
    if (phases_ > 2) open = open && unchanged_ < Pack(trace_.full());
    if (!any(open)) return open;
    const Pack zero(0.0);
    const Pack least_aim = -clearance * start_.pressure + round_off * abs(cells_.mixture.energy) / start_.xi;

    Cells cells = cells_;
    Thermo thermo = start_;
    Pack trial = unchanged_;
    Pack best = trial;
    Pack too_little = trial;
    Pack too_much =
        of_gas([&](int i) { return Pack(grows_with_unknown(i) ? trace_.full() : trace_.fraction()); });
    for (int iteration = 0; iteration < most_iterations && any(open); ++iteration) {
      const auto isentrope = [&](int i) { return model_.closure.least_isentrope(i, cells.phase_density[i]); };
      const Pack floor = lift == Lift::to_isentrope ? of_gas(isentrope) : zero;
      const Pack aim = fma(Pack(1e-3), floor, least_aim);
      const Pack excess = thermo.pressure - floor;
      const Mask enough = open && excess > 0.5 * aim;
      best = select(enough && thermo.valid, trial, best);
      too_much = select(enough, trial, too_much);
      too_little = select(open && !enough, trial, too_little);
      open = open && !(enough && excess < 2.0 * aim) && abs(too_much - too_little) > Pack(1e-15);
      if (!any(open)) break;

      // The floor is an isentrope of the gas, and falls with its modulus.
      const Pack floor_slope = of_gas([&](int i) {
        const LinearisedEos<Pack>& linear = thermo.linearised[i];
        const Pack fall = linear.stiffness_at(floor) / linear.xi / cells.fraction[i];
        return grows_with_unknown(i) ? -fall : fall;
      });
      const Pack slope = stiffness_gap(thermo) / thermo.xi - select(floor > zero, floor_slope, zero);
      const Pack newton = trial + (aim - excess) / slope;
      const Mask inside = (newton - too_little) * (too_much - newton) > zero;
      trial = select(open, select(inside, newton, 0.5 * (too_little + too_much)), trial);

      cells.mixture = cells_.mixture;
      for (int i = 0; i < phases_; ++i) cells.fraction[i] = fraction_at(trial, i);
      share_volume(model_.fields, cells);
      solve_uncounted(model_.closure, cells.mixture, thermo, open);
    }

    const Mask mended = best < unchanged_ || best > unchanged_;
    for (int i = 0; i < phases_; ++i) fractions[i] = select(mended, fraction_at(best, i), fractions[i]);
    return mended;
  }

 private:
  template <class Getter>
  [[nodiscard]] Pack of_gas(const Getter& of) const {
    return of_phase(gas_, phases_, of);
  }

  [[nodiscard]] bool grows_with_unknown(int gas) const { return phases_ > 2 || gas == 0; }

  [[nodiscard]] Pack fraction_at(Pack unknown, int i) const {
    if (phases_ == 2) return i == 0 ? unknown : 1.0 - unknown;
    const Pack left = (trace_.full() - unknown) / (trace_.full() - unchanged_);
    return select(gas_ == Pack(i), unknown,
                  fma(cells_.fraction[i] - trace_.fraction(), left, Pack(trace_.fraction())));
  }

  // xi times the derivative of p by the unknown, at fixed masses and energy.
  [[nodiscard]] Pack stiffness_gap(const Thermo& thermo) const {
    if (phases_ == 2) return thermo.stiffness(1) - thermo.stiffness(0);
    Pack others(0.0);
    for (int i = 0; i < phases_; ++i) {
      const Pack share = (cells_.fraction[i] - trace_.fraction()) / (trace_.full() - unchanged_);
      others += select(gas_ == Pack(i), Pack(-1.0), share) * thermo.stiffness(i);
    }
    return others;
  }

  const Model& model_;
  const Trace& trace_;
  int phases_;
  const Cells& cells_;
  const Thermo& start_;
  Pack gas_;
  Pack unchanged_;
};

}  // namespace

Mask cavitate(const Model& model, const Cells& cells, const Thermo& thermo, PerMaterial<Pack>& fractions) {
  const Pack zero(0.0);
  const int phases = model.fields.phases;
  std::copy_n(cells.fraction.begin(), phases, fractions.begin());

  // Of several gases, the softest expands.
  Pack gas = zero;
  Pack least_stiffness(HUGE_VAL);
  Mask has_isentrope = no_lanes();
  for (int i = 0; i < phases; ++i) {
    const PhaseInput<Pack>& phase = cells.mixture.phases[i];
    const Mask softest =
        model.closure.holds_gas(i, phase.weight, phase.reactant) && thermo.stiffness(i) <= least_stiffness;
    gas = select(softest, Pack(i), gas);
    least_stiffness = select(softest, thermo.stiffness(i), least_stiffness);
    has_isentrope =
        model.closure.has_least_isentrope(i) ? has_isentrope || softest : has_isentrope && !softest;
  }

  const GasExpansion expansion(model, cells, thermo, gas);
  const Mask mended = expansion.solve(thermo.overstretched && has_isentrope, Lift::to_isentrope, fractions);
  return mended || expansion.solve(thermo.overstretched && !mended, Lift::to_zero, fractions);
}

}  // namespace abut

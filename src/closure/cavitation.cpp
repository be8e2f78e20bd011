#include "abut/closure/cavitation.hpp"

namespace abut {
namespace {

// xi times dp/dz, for the first material's z at fixed masses and energy.
Pack stiffness_gap(const Thermo& thermo) {
  const auto stiffness = [&](int i) {
    return fma(thermo.linearised[i].stiffness_slope, thermo.pressure, thermo.linearised[i].stiffness);
  };
  return stiffness(1) - stiffness(0);
}

// How far the pressure is to be lifted.
enum class Lift { to_isentrope, to_cold_curve, to_zero };

class GasExpansion {
 public:
  GasExpansion(const Closure& closure, const Trace& trace, const Cells& cells, const Thermo& thermo)
      : closure_(closure), trace_(trace), cells_(cells), start_(thermo) {}

  // The least growth of one material that lifts the pressure so far. Newton's method, kept in a bracket whose
  // far end leaves the other material a trace.
  [[nodiscard]] Pack solve(Mask open, Mask first_grows, Lift lift) const {
    constexpr int most_iterations = 80;
    constexpr double clearance = 1e-6;  // the aim lies above the floor by this share of the deficit
    constexpr double round_off = 1e-13;
    const Pack zero(0.0);
    const auto of_gas = [&](Pack first, Pack second) { return select(first_grows, first, second); };
    const auto floor_of = [&](const Thermo& thermo) {
      return lift == Lift::to_zero ? zero : max(of_gas(thermo.gas_floor[0], thermo.gas_floor[1]), zero);
    };
    const Pack least_aim =
        clearance * (floor_of(start_) - start_.pressure) + round_off * abs(cells_.mixture.energy) / start_.xi;

    Thermo thermo = start_;
    Pack trial = cells_.fraction;
    Pack best = trial;
    Pack too_little = trial;
    Pack too_much = of_gas(1 - trace_.fraction(), trace_.fraction());
    for (int iteration = 0; iteration < most_iterations && any(open); ++iteration) {
      const Pack thermal = lift == Lift::to_isentrope
                               ? of_gas(closure_.least_thermal_pressure(0, cells_.mass[0] / trial),
                                        closure_.least_thermal_pressure(1, cells_.mass[1] / (1.0 - trial)))
                               : zero;
      const Pack floor = floor_of(thermo) + thermal;
      const Pack aim = fma(Pack(1e-3), thermal, least_aim);
      const Pack excess = thermo.pressure - floor;
      const Mask enough = open && excess > 0.5 * aim;
      const Mask mended = lift == Lift::to_zero ? thermo.valid : thermo.valid && !thermo.overstretched;
      best = select(enough && mended, trial, best);
      too_much = select(enough, trial, too_much);
      too_little = select(open && !enough, trial, too_little);
      open = open && !(enough && excess < 2.0 * aim) && abs(too_much - too_little) > Pack(1e-15);
      if (!any(open)) break;

      // The floor is an isentrope of the gas, and falls with its modulus.
      const auto cold_modulus = [&](int i) {
        const LinearisedEos<Pack>& linear = thermo.linearised[i];
        return fma(linear.stiffness_slope, floor, linear.stiffness) / linear.xi;
      };
      const Pack floor_slope = of_gas(-cold_modulus(0) / trial, cold_modulus(1) / (1.0 - trial));
      const Pack slope = stiffness_gap(thermo) / thermo.xi - select(floor > zero, floor_slope, zero);
      const Pack newton = trial + (aim - excess) / slope;
      const Mask inside = (newton - too_little) * (too_much - newton) > zero;
      trial = select(open, select(inside, newton, 0.5 * (too_little + too_much)), trial);
      close(trial, open, thermo);
    }
    return best;
  }

 private:
  void close(Pack fraction, Mask live, Thermo& thermo) const {
    Mixture mixture = cells_.mixture;
    const std::array<Pack, 2> weights = trace_.weights(fraction);
    for (int i = 0; i < 2; ++i) {
      mixture.phases[i].weight = weights[i];
      mixture.phases[i].density = cells_.mass[i] / (i == 0 ? fraction : 1.0 - fraction);
    }
    solve_uncounted(closure_, mixture, thermo, live);
  }

  const Closure& closure_;
  const Trace& trace_;
  const Cells& cells_;
  const Thermo& start_;
};

}  // namespace

Pack cavitate(const Model& model, const Cells& cells, const Thermo& thermo) {
  const Pack zero(0.0);
  const GasExpansion expansion(model.closure, model.fields.trace, cells, thermo);
  // Of two gases, the one that needs the higher pressure expands.
  const Mask first_is_softer = stiffness_gap(thermo) > zero;
  const Mask first_grows = thermo.gas_floor[0] > thermo.gas_floor[1] ||
                           (thermo.gas_floor[0] == thermo.gas_floor[1] && first_is_softer);
  const auto has_isentrope = [&](int i) { return model.closure.least_thermal_pressure(i, 1.0) > zero; };
  const Mask warm = (first_grows && has_isentrope(0)) || (!first_grows && has_isentrope(1));
  Pack fraction = expansion.solve(thermo.overstretched && warm, first_grows, Lift::to_isentrope);
  const Mask left = thermo.overstretched && fraction == cells.fraction;
  fraction = select(left, expansion.solve(left, first_grows, Lift::to_cold_curve), fraction);

  // Products with too little energy to reach 0 K pull as a liquid does, and a softer gas must give way.
  const auto is_gas = [&](int i) {
    return model.closure.holds_gas(i, 1.0, cells.mixture.phases[i].reactant);
  };
  const Mask pulls = thermo.overstretched && fraction == cells.fraction && thermo.pressure <= zero &&
                     ((first_is_softer && is_gas(0)) || (!first_is_softer && is_gas(1)));
  return select(pulls, expansion.solve(pulls, first_is_softer, Lift::to_zero), fraction);
}

}  // namespace abut

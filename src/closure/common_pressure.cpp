#include "abut/closure/common_pressure.hpp"

#include "abut/closure/bracket.hpp"
#include "abut/closure/equilibrium.hpp"

namespace abut {
namespace {

constexpr int most_bracket_steps = 200;

enum class Path { one_jump, isentrope };

class PressureSearch {
 public:
  PressureSearch(const Model& model, double room, double spare_energy, Path path, const PhaseAmounts& start)
      : model_(model),
        path_(path),
        start_(start),
        now_(start),
        room_(room),
        spare_energy_(spare_energy),
        spare_room_(room) {
    for (int i = 0; i < model.fields.phases; ++i) {
      if (start[i].weight <= 0) continue;
      const Material& material = model.closure.material(i);
      spare_room_ -= start[i].weight;
      has_gas_ = has_gas_ || any(model.closure.holds_gas(i, 1.0, start[i].reactant));
      least_pressure_ = max(least_pressure_, material.reactant().constants().least_pressure);
      first_pressure_ = max(first_pressure_, start[i].pressure);
    }
    if (has_gas_) least_pressure_ = 0;
  }

  // The unknown is asinh(p / tiny), which is a logarithm on both sides of zero.
  bool solve(PhaseAmounts& result) {
    constexpr double tiny = 1e-30;
    constexpr double largest = 1e30;
    const auto unknown = [](double pressure) { return std::asinh(pressure / tiny); };
    const auto sample = [&](double x) {
      const auto [excess, slope] = take_pressure(tiny * std::sinh(x));
      return BracketSample{excess, -excess / (slope * tiny * std::cosh(x)), std::abs(excess) < 1e-15};
    };
    const double found =
        bracketed_newton(sample, unknown(first_pressure_), unknown(max(least_pressure_, -largest)) + 1e-6,
                         unknown(largest), 2, most_bracket_steps)
            .x;
    const double excess = sample(found).value;
    if (!std::isfinite(excess)) return false;
    result = now_;
    // At its spinodal a phase's volume jumps, as in boiling. It then takes whatever the others leave.
    const bool fills = std::abs(excess) < 1e-9;
    if (const double beyond = fills ? 0 : sample(found + std::copysign(1e-9, excess)).value;
        beyond * excess < 0) {
      for (int i = 0; i < model_.fields.phases; ++i)
        result[i].weight = std::lerp(result[i].weight, now_[i].weight, excess / (excess - beyond));
      return true;
    }
    for (PhaseAmount& phase : result) phase.weight *= room_ / (room_ + excess);
    return fills;
  }

 private:
  // Gives each phase its weight at this pressure. Returns by how much they overfill the room, and the
  // derivative of that by the pressure.
  std::array<double, 2> take_pressure(double pressure) {
    std::array<double, 2> excess{-room_, 0};
    for (int i = 0; i < model_.fields.phases; ++i) {
      if (start_[i].weight <= 0) continue;
      excess[1] += fit_phase(i, path_ == Path::isentrope ? approach(i, pressure) : start_[i], pressure);
      excess[0] += now_[i].weight;
    }
    return excess;
  }

  // Takes the phase to within one small jump of that pressure. Small jumps add up to an isentrope.
  PhaseAmount approach(int i, double pressure) {
    constexpr double ratio = 1.25;  // a shock of this strength heats air by 0.03% more than the isentrope
    constexpr int most_jumps = 100;
    PhaseAmount reached = start_[i];
    for (int jump = 0; jump < most_jumps && reached.pressure > 0; ++jump) {
      const double next = clamp(pressure, reached.pressure / ratio, reached.pressure * ratio);
      if (next == pressure) break;
      fit_phase(i, reached, next);
      reached = now_[i];
    }
    return reached;
  }

  // Solves the phase's energy balance for the logarithm of its weight. Returns d weight / dp.
  double fit_phase(int i, const PhaseAmount& start, double pressure) {
    constexpr double beyond_the_cell = 2;
    constexpr double densest = 1e-12;  // in relative volume
    const Material& material = model_.closure.material(i);
    const Trace& trace = model_.fields.trace;
    const std::array<double, 2> working = working_pressure<double>(start.pressure, pressure, has_gas_);
    const double share = start.heat_share;
    const double least_volume = std::lerp(material.products().constants().least_volume,
                                          material.reactant().constants().least_volume, start.reactant);
    double by_pressure = 0;
    const auto sample = [&](double x) {
      const double weight = std::exp(x);
      const double density = start.mass / fma(weight, trace.full() - trace.fraction(), trace.fraction());
      const Equilibrium state =
          equilibrium(material, density, start.reactant, pressure, model_.closure.settings());
      now_[i] = {weight, weight * density * state.energy, start.mass, start.reactant, pressure, share};
      const double worked_volume = weight - start.weight - share * spare_room_;
      const double deficit =
          start.energy + share * spare_energy_ - working[0] * worked_volume - now_[i].energy;
      const double by_weight = state.de_dv + working[0];
      by_pressure = -(weight * density * state.de_dp + working[1] * worked_volume) / by_weight;
      const double step = deficit / (weight * by_weight);
      return BracketSample{deficit, step, std::abs(step) < 1e-15};
    };
    const double least = max(densest * start.weight, (1 + 1e-9) * start.mass * least_volume);
    sample(bracketed_newton(sample, std::log(start.weight), std::log(least), std::log(beyond_the_cell), 0.25,
                            most_bracket_steps)
               .x);
    return by_pressure;
  }

  const Model& model_;
  Path path_;
  PhaseAmounts start_;
  PhaseAmounts now_;
  double room_;
  double spare_energy_;
  double spare_room_;
  bool has_gas_ = false;
  double least_pressure_ = -HUGE_VAL;
  double first_pressure_ = -HUGE_VAL;
};

}  // namespace

PhaseAmounts phase_amounts(const Model& model, const CellValues& cell) {
  const SpreadCell stored(model.fields, cell);
  Cells cells;
  Thermo thermo;
  read_and_solve(model, stored.values.data(), lanes, lane_numbers() == Pack(0.0), cells, thermo);
  PhaseAmounts phases{};
  if (!any(thermo.valid)) return phases;
  for (int i = 0; i < model.fields.phases; ++i) {
    const PhaseInput<Pack>& phase = cells.mixture.phases[i];
    if (lane(phase.weight, 0) <= 0) continue;
    phases[i] = {lane(phase.weight, 0), lane(phase.weight * thermo.energy(i), 0), lane(cells.mass[i], 0),
                 lane(phase.reactant, 0), lane(thermo.pressure, 0)};
  }
  return phases;
}

bool find_common_pressure(const Model& model, double room, double spare_energy, PhaseAmounts& phases) {
  return PressureSearch(model, room, spare_energy, Path::one_jump, phases).solve(phases);
}

bool find_common_pressure_on_isentropes(const Model& model, double room, PhaseAmounts& phases) {
  return PressureSearch(model, room, 0, Path::isentrope, phases).solve(phases);
}

}  // namespace abut

#include "abut/input/states.hpp"

#include <fmt/format.h>

#include <cmath>

#include "abut/input/formula.hpp"
#include "abut/input/geometry.hpp"
#include "abut/input/laid_snapshot.hpp"
#include "by_temperature.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// By how much a formula may miss the range of a fraction, and fractions a sum of 1.
constexpr double fraction_slack = 1e-9;

FlowState interpolate(const Profile& profile, double x) {
  const auto after = std::upper_bound(profile.x.begin(), profile.x.end(), x);
  if (after == profile.x.begin()) return profile.states.front();
  if (after == profile.x.end()) return profile.states.back();
  const auto row = static_cast<std::size_t>(after - profile.x.begin());
  const FlowState& a = profile.states[row - 1];
  const FlowState& b = profile.states[row];
  const double t = (x - profile.x[row - 1]) / (profile.x[row] - profile.x[row - 1]);
  const auto velocity = [&](int axis) { return std::lerp(a.velocity[axis], b.velocity[axis], t); };
  return {std::lerp(a.density, b.density, t),
          {velocity(0), velocity(1), velocity(2)},
          std::lerp(a.pressure, b.pressure, t),
          std::lerp(a.reactant_fraction, b.reactant_fraction, t)};
}

MixedState evaluate_state(const StateSpec& spec, Point point, double time) {
  const auto value = [&](const NumberOrFormula& given, Range range) {
    if (!given.formula) return given.number;
    const double found = given.formula->at(point, time);
    if (const std::string problem = range_problem(found, range); !problem.empty())
      throw InputError(fmt::format("{}: {}", given.formula->place(), problem));
    return found;
  };
  const auto fraction = [&](const NumberOrFormula& given) {
    return std::clamp(value(given, Range::fraction), 0.0, 1.0);
  };
  MixedState state;
  for (const Component& part : spec.components) {
    state.fraction[part.material] = fraction(part.fraction);
    state.density[part.material] = value(part.density, Range::positive);
    state.reactant_fraction[part.material] = fraction(part.reactant_fraction);
  }
  for (int axis = 0; axis < 3; ++axis) state.velocity[axis] = value(spec.velocity[axis], Range::any);
  state.pressure = value(spec.pressure, Range::any);
  for (const Component& part : spec.components) {
    if (!part.temperature) continue;
    const auto& [given, gives_density, material, place] = *part.temperature;
    const double temperature = value(given, Range::positive);
    const double reactant = state.reactant_fraction[part.material];
    try {
      if (gives_density) {
        state.density[part.material] = density_at(*material, state.pressure, temperature, reactant);
      } else {
        state.pressure = pressure_at(*material, state.density[part.material], temperature, reactant);
      }
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", place, error.what()));
    }
  }
  return state;
}

}  // namespace

std::string range_problem(double value, Range range) {
  if (!std::isfinite(value))
    return std::isnan(value) ? "the formula's value is not a number" : "the formula's value is not finite";
  if (range == Range::positive && value <= 0) return fmt::format("must be positive, but is {:g}", value);
  if (range == Range::fraction && (value < -fraction_slack || value > 1 + fraction_slack))
    return fmt::format("must be between 0 and 1, but is {:.10g}", value);
  return "";
}

std::string check_mixture(const Case& setup, const StateSpec& spec, const MixedState& state) {
  double sum = 0;
  for (const double fraction : state.fraction) sum += fraction;
  if (std::abs(sum - 1) > fraction_slack)
    throw InputError(
        fmt::format("{}: the fractions must add up to 1, but give {:.10g}", spec.mixture_place, sum));
  std::string warning;
  for (const Component& part : spec.components) {
    if (state.fraction[part.material] == 0) continue;  // a trace has no pressure
    const StateProblem problem = check_state(setup.materials[part.material], state.of(part.material));
    if (!problem.error.empty()) throw InputError(fmt::format("{}: {}", spec.pressure_place, problem.error));
    if (warning.empty()) warning = problem.warning;
  }
  return warning;
}

MixedState state_at(const Case& setup, const StateSpec& spec, Point point, double time) {
  if (spec.profile)
    return MixedState::pure(spec.components[0].material, interpolate(*spec.profile, point[0]));
  if (spec.snapshot) return spec.snapshot->at(point);
  if (!spec.varies()) return evaluate_state(spec, point, time);
  try {
    const MixedState state = evaluate_state(spec, point, time);
    check_mixture(setup, spec, state);
    return state;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} (at {}{})", error.what(), describe_point(point, setup.mesh.dimensions),
                                 spec.varies_in_time ? fmt::format(", t = {:.6g}", time) : ""));
  }
}

std::vector<MixedState> fastest_states(const StateSpec& spec, Point point, double from, double to) {
  // Bounds see a pulse that lies between the two times.
  const auto bounds = [&](const NumberOrFormula& given, double now) {
    if (!given.formula || !given.formula->uses(Formula::time)) return Bounds{now, now};
    const auto at = [&](int axis) { return Bounds{point[axis], point[axis]}; };
    const Bounds found = given.formula->over({at(0), at(1), at(2), Bounds{from, to}});
    return std::isnan(found.lower) ? Bounds{now, now} : found;
  };
  std::vector<MixedState> states;
  for (const double time : {from, to}) {
    MixedState thin;
    try {
      thin = evaluate_state(spec, point, time);
    } catch (const InputError&) {
      continue;  // the step that needs it will say so
    }
    thin.pressure = bounds(spec.pressure, thin.pressure).upper;
    for (int axis = 0; axis < 3; ++axis) {
      const Bounds speed = bounds(spec.velocity[axis], thin.velocity[axis]);
      thin.velocity[axis] = std::max(-speed.lower, speed.upper);
    }
    // Sound is faster in a thinner gas, and in a denser solid.
    MixedState dense = thin;
    for (const Component& part : spec.components) {
      const Bounds density = bounds(part.density, thin.density[part.material]);
      if (density.lower > 0) thin.density[part.material] = density.lower;
      dense.density[part.material] = density.upper;
    }
    for (const MixedState& state : {thin, dense}) {
      if (std::ranges::count(states, state) == 0) states.push_back(state);
    }
    if (!spec.varies_in_time) break;
  }
  return states;
}

std::vector<const StateSpec*> state_specs(const Case& setup) {
  std::vector<const StateSpec*> specs;
  for (const Region& region : setup.regions) {
    if (!region.solid) specs.push_back(&region.state);
  }
  for (const auto& sides : setup.boundaries) {
    for (const Boundary& side : sides) {
      if (side.kind == BoundaryKind::inflow) specs.push_back(&side.inflow);
    }
  }
  return specs;
}

std::vector<const Formula*> formulas_of(const StateSpec& spec) {
  std::vector<const Formula*> formulas{spec.pressure.formula.get()};
  for (const NumberOrFormula& entry : spec.velocity) formulas.push_back(entry.formula.get());
  for (const Component& part : spec.components) {
    formulas.insert(formulas.end(), {part.fraction.formula.get(), part.density.formula.get(),
                                     part.reactant_fraction.formula.get(),
                                     part.temperature ? part.temperature->value.formula.get() : nullptr});
  }
  std::erase(formulas, nullptr);
  return formulas;
}

void for_each_given_state(const Case& setup, const std::function<void(const GivenState&)>& visit) {
  using Source = GivenState::Source;
  auto regions_left = std::ranges::count(setup.regions, false, &Region::solid);
  for (const StateSpec* spec : state_specs(setup)) {
    Source source = spec->varies() ? Source::varying_region : Source::uniform_region;
    if (regions_left-- <= 0) source = Source::inflow;
    const auto visit_parts = [&](const MixedState& state) {
      for (const Component& part : spec->components)
        visit({part.material, state.fraction[part.material], state.of(part.material), source});
    };
    if (spec->profile) {
      const std::vector<FlowState>& rows = spec->profile->states;
      for (const FlowState& row : rows)
        visit({spec->components[0].material, 1, row, source, &row != &rows.front() && &row != &rows.back()});
    } else if (spec->varies()) {
      std::ranges::for_each(spec->samples, visit_parts);
    } else {
      visit_parts(evaluate_state(*spec, {}, 0));
    }
  }
}

PerMaterial<FlowState> trace_states(const Case& setup) {
  PerMaterial<FlowState> traces{};
  double first_density = 0;
  for_each_given_state(setup, [&](const GivenState& given) {
    if (first_density == 0) first_density = given.state.density;
    if (traces[given.material].density == 0) traces[given.material] = given.state;
  });
  // One that is named nowhere is a trace throughout, and only needs a positive density.
  for (std::size_t i = 0; i < setup.materials.size(); ++i) {
    const double rho0 = setup.materials[i].rho0();
    if (traces[i].density == 0) traces[i].density = rho0 > 0 ? rho0 : first_density;
  }
  return traces;
}

}  // namespace abut

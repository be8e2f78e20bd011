#include "collapse.hpp"

#include "patch_stages.hpp"

namespace abut {
namespace {

// Shocks that converge or enter a lighter gas shorten the step by up to about 10.
constexpr double first_fall = 30;
// A dip that is over sooner costs nothing.
constexpr int lasting_steps = 10;

// |u| + c once the state has burnt at constant volume. A detonation's waves are about twice as fast.
double explosion_speed(const Model& model, int material, const FlowState& state) {
  if (!model.closure.material(material).reacts()) return 0;
  const double trace = model.fields.trace.fraction();
  CellValues values = conserved_state(model, {.fraction = material == 0 ? 1 - trace : trace,
                                              .density = {state.density, state.density},
                                              .reactant = {state.reactant_fraction, state.reactant_fraction},
                                              .velocity = state.velocity,
                                              .pressure = state.pressure});
  values[model.fields.carried[Fields::reactant(material)]] = 0;
  LoneCell cell(values);
  std::vector<CellIndex> bad_cells;
  Counters uncounted;
  const auto speeds = diagnose(model, cell.view(), false, bad_cells, uncounted).extremes.speed;
  return std::max(speeds[0], speeds[1]);
}

double fastest_explosion(const Case& setup, const Model& model) {
  double fastest = 0;
  const auto take = [&](int material, const FlowState& state) {
    fastest = std::max(fastest, explosion_speed(model, material, state));
  };
  for (const Region& region : setup.regions) {
    if (!region.solid) take(region.material, region.state);
    if (region.profile) take(region.material, region.profile->states.back());
  }
  for (const auto& sides : setup.boundaries) {
    for (const Boundary& side : sides) {
      if (side.kind == BoundaryKind::inflow) take(side.material, side.state);
    }
  }
  return fastest;
}

}  // namespace

CollapseWatch::CollapseWatch(const Case& setup, const Model& model)
    : ceiling_(setup.time.max_dt > 0 ? setup.time.max_dt : HUGE_VAL), fall_(first_fall) {
  const double cell = std::min(setup.mesh.spacing(0), setup.mesh.spacing(setup.mesh.dimensions - 1));
  if (const double speed = fastest_explosion(setup, model); speed > 0)
    ceiling_ = std::min(ceiling_, setup.time.cfl * cell / speed);
}

bool CollapseWatch::alarms(double dt, double longest_step) {
  const double expected = std::min(longest_step, ceiling_);
  short_steps_ = dt * fall_ < expected ? short_steps_ + 1 : 0;
  if (short_steps_ < lasting_steps) return false;
  short_steps_ = 0;
  fall_ = 10 * expected / dt;
  return true;
}

}  // namespace abut

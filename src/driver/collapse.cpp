#include "collapse.hpp"

#include "abut/hydro/diagnostics.hpp"
#include "abut/input/states.hpp"
#include "lone_cell.hpp"

namespace abut {
namespace {

// Shocks that converge or enter a lighter gas shorten the step by up to about 10.
constexpr double first_fall = 30;
// A dip that is over sooner costs nothing.
constexpr int lasting_steps = 10;

// |u| + c once the state has burnt at constant volume. A detonation's waves are about twice as fast.
double explosion_speed(const Model& model, const Painter& painter, int material, const FlowState& state) {
  if (!model.closure.material(material).reacts()) return 0;
  CellValues values = painter.values(material, state);
  values[model.fields.carried[Fields::reactant(material)]] = 0;
  LoneCell cell(values);
  std::vector<CellIndex> bad_cells;
  Counters uncounted;
  const auto speeds = diagnose(model, cell.view(), bad_cells, uncounted).extremes.speed;
  return std::ranges::max(speeds);
}

double fastest_explosion(const Case& setup, const Model& model, const Painter& painter) {
  double fastest = 0;
  for_each_given_state(setup, [&](const GivenState& given) {
    if (given.fraction > 0 && !given.inner_row)
      fastest = std::max(fastest, explosion_speed(model, painter, given.material, given.state));
  });
  return fastest;
}

}  // namespace

CollapseWatch::CollapseWatch(const Case& setup, const Model& model, const Painter& painter)
    : ceiling_(setup.time.max_dt > 0 ? setup.time.max_dt : HUGE_VAL), fall_(first_fall) {
  const double cell = setup.mesh.least_spacing();
  if (const double speed = fastest_explosion(setup, model, painter); speed > 0)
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

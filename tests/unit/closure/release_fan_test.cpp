// The outflow of a release, against the closed forms of an ideal gas.
#include "abut/closure/release_fan.hpp"

#include <gtest/gtest.h>

#include "support/materials.hpp"

namespace abut {
namespace {

ReleaseProblem air_at_100_bar(double velocity, const ReleaseProblem::Side& light) {
  return {{{{1, 120, 1}}}, {120, velocity, 1e7}, light, 340, 0};
}

const double sound_speed_at_100_bar = std::sqrt(1.4 * 1e7 / 120);

TEST(ReleaseFan, ASonicFaceLiesOnTheIsentropeAndOnTheRiemannInvariant) {
  const Closure closure({test::air()}, {});
  for (const double velocity : {-200.0, 0.0, 200.0}) {
    const Outflow outflow =
        release_outflow(closure, air_at_100_bar(velocity, {0.012, 0, 1e3})).value_or(Outflow());
    const double sonic = (sound_speed_at_100_bar + 0.2 * velocity) / 1.2;
    const double cooling = std::pow(sonic / sound_speed_at_100_bar, 2);
    EXPECT_NEAR(outflow.velocity / sonic, 1, 2e-3);
    EXPECT_NEAR(outflow.pressure / (1e7 * std::pow(cooling, 3.5)), 1, 5e-3);
    EXPECT_NEAR(outflow.expansion * std::pow(cooling, 2.5), 1, 5e-3);
    // It leaves behind the heat of averaging, which is less than all that it has.
    const double energy = 2.5 * 1e7 / 120;
    EXPECT_LT(energy + outflow.energy_gain, energy * cooling);
    EXPECT_GT(energy + outflow.energy_gain, 0);
  }
}

TEST(ReleaseFan, ASubsonicFaceHasTheTailsState) {
  const Outflow outflow =
      release_outflow(Closure({test::air()}, {}), air_at_100_bar(0, {60, 0, 5e6})).value_or(Outflow());
  const double cooling = std::pow(outflow.pressure / 1e7, 1 / 3.5);
  EXPECT_NEAR(outflow.velocity / (5 * sound_speed_at_100_bar * (1 - std::sqrt(cooling))), 1, 5e-3);
  EXPECT_NEAR(outflow.energy_gain / (2.5 * 1e7 / 120 * (cooling - 1)), 1, 5e-3);
  EXPECT_NEAR(outflow.pressure, 7.01e6,
              0.03e6);  // the exact star pressure of a ratio of 2 at one temperature
}

TEST(ReleaseFan, ACompressionHasNoOutflow) {
  EXPECT_FALSE(release_outflow(Closure({test::air()}, {}), air_at_100_bar(0, {60, 0, 2e7})));
}

}  // namespace
}  // namespace abut

#include "../../../src/driver/schedule.hpp"

#include <gtest/gtest.h>

#include <map>

namespace abut {
namespace {

constexpr Stage reaction = Stage::reaction;
constexpr Stage hyperbolic = Stage::hyperbolic;

TEST(Schedule, StrangsHalvesTheOuterStage) {
  EXPECT_EQ(schedule({reaction, hyperbolic}, Splitting::strang, true, true),
            (std::vector<Substep>{{reaction, 0.5}, {hyperbolic, 1}, {reaction, 0.5}}));
  EXPECT_EQ(schedule({hyperbolic, reaction}, Splitting::strang, false, false),
            (std::vector<Substep>{{hyperbolic, 0.5}, {reaction, 1}, {hyperbolic, 0.5}}));
}

TEST(Schedule, GivesEveryStageTheWholeTimeOfALevelsSteps) {
  constexpr int steps = 4;
  for (const std::vector<Stage>& stages :
       {std::vector{reaction, hyperbolic}, {hyperbolic, reaction}, {reaction}, {hyperbolic}}) {
    for (const Splitting splitting : {Splitting::strang, Splitting::godunov}) {
      std::map<Stage, double> time;
      for (int step = 0; step < steps; ++step) {
        for (const auto& [stage, share] : schedule(stages, splitting, step == 0, step == steps - 1))
          time[stage] += share;
      }
      for (const Stage stage : stages) EXPECT_EQ(time[stage], steps);
    }
  }
}

}  // namespace
}  // namespace abut

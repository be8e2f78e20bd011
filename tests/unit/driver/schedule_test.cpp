#include "../../../src/driver/schedule.hpp"

#include <gtest/gtest.h>

#include <map>

namespace abut {
namespace {

TEST(Schedule, StrangsHalvesTheOuterStages) {
  EXPECT_EQ(schedule(2, Splitting::strang, false, false),
            (std::vector<ScheduledStage>{{0, 0.5}, {1, 1}, {0, 0.5}}));
  EXPECT_EQ(schedule(3, Splitting::strang, true, true),
            (std::vector<ScheduledStage>{{1, 0.5}, {2, 1}, {1, 0.5}, {0, 1}}));
}

TEST(Schedule, GivesEveryStageTheWholeTimeOfALevelsSteps) {
  constexpr int steps = 4;
  for (const int stages : {1, 2, 3}) {
    for (const Splitting splitting : {Splitting::strang, Splitting::godunov}) {
      for (const bool joins : {false, stages > 1}) {
        std::map<int, double> time;
        for (int step = 0; step < steps; ++step) {
          for (const auto& [stage, share] :
               schedule(stages, splitting, joins && step > 0, joins && step < steps - 1))
            time[stage] += share;
        }
        for (int stage = 0; stage < stages; ++stage) EXPECT_EQ(time[stage], steps);
      }
    }
  }
}

}  // namespace
}  // namespace abut

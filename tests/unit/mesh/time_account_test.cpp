// What a patch's times foretell, for made-up times.
#include "abut/mesh/time_account.hpp"

#include <gtest/gtest.h>

namespace abut {
namespace {

void take_passes(TimeAccount& account, int passes, double seconds) {
  for (int pass = 0; pass < passes; ++pass) {
    account.begin_pass();
    account.add(seconds, Recurrence::every_pass);
  }
}

TEST(TimeAccount, FollowsAFrontThatComesAndGoes) {
  TimeAccount account;
  for (const double seconds : {1.0, 50.0, 2.0}) {
    take_passes(account, 40, seconds);
    EXPECT_NEAR(account.recent(), seconds, 1e-6);
    EXPECT_EQ(account.occasional(), 0);
  }
}

TEST(TimeAccount, WorkJustAfterARegridStillCountsAtTheNext) {
  for (const Recurrence recurrence : {Recurrence::occasional, Recurrence::either}) {
    TimeAccount account;
    for (const int passes : {32, 64}) {
      account.add(96, recurrence);
      take_passes(account, passes, 1);
      EXPECT_NEAR(passes * (account.recent() + account.occasional()), passes + 96, 1e-3);
      account.forget_occasional();
      EXPECT_EQ(account.occasional(), 0);
    }
  }
}

}  // namespace
}  // namespace abut

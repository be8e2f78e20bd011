#include "../../../src/driver/repairs.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

namespace abut {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Of a run with 10,000 cell updates.
RepairReport judged(const nlohmann::ordered_json& repairs) {
  return judge_repairs(
      {{"cell_updates", 10000}, {"repairs", repairs}, {"closure", {{"no_root", 0}, {"unresolved", 0}}}});
}

TEST(Repairs, EachHarmfulKindWarnsByNameOnceItPassesItsShare) {
  const std::vector<std::pair<std::string, int>> most_harmless{
      {"sound_speed_floor", 0},     {"unrelaxed", 0},       {"first_order_cells", 100},
      {"flat_reconstruction", 500}, {"fraction_clip", 500}, {"level_mixing", 100}};
  for (const auto& [name, count] : most_harmless) {
    EXPECT_THAT(judged({{name, count}}).warnings, IsEmpty()) << name;
    const RepairReport report = judged({{name, count + 1}});
    EXPECT_THAT(report.warnings,
                ElementsAre(HasSubstr(name + " " + std::to_string(count + 1) + " in 10000")));
    EXPECT_THAT(report.verdict, HasSubstr("these repairs matter"));
  }
}

TEST(Repairs, ACavityHasNoSlopesToLose) {
  const RepairReport report = judged({{"cavitation", 5000}, {"flat_reconstruction", 5000}});
  EXPECT_THAT(report.warnings, IsEmpty());
  EXPECT_THAT(report.verdict, HasSubstr("the flow cavitates"));
}

}  // namespace
}  // namespace abut

// Formulas: their values, their bounds, their mistakes, and their place in a case.
#include "abut/input/formula.hpp"

#include <cmath>
#include <locale>
#include <random>

#include "abut/input/make_model.hpp"
#include "abut/input/restart_rules.hpp"
#include "abut/input/states.hpp"
#include "cases.hpp"

namespace abut::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

double value_of(const std::string& text) {
  return Formula(text, {3, true}, "").at({0.3, -2, 5}, 7);
}

TEST(Formula, HasTheValueThatCppGives) {
  const double x = 0.3;
  const double y = -2;
  const std::vector<std::pair<std::string, double>> table{
      {"1 + 0.2 * sin(2 * pi * x)", 1 + 0.2 * std::sin(2 * M_PI * x)},
      {"x - y - z / t / 2", x - y - 5.0 / 7 / 2},
      {"-y^2 + -2^2 + 2^-1 + +1", -4 - 4 + 0.5 + 1},
      {"+sin(x) * +cos(+y)", std::sin(x) * std::cos(y)},
      {"2^3^2", 512},
      {"1.5e-3 + .5 + 2.E+1 * y", 1.5e-3 + .5 - 40},
      {"x > 1 ? 1 : y < 0 ? z == 5 ? 2 : 3 : 4", 2},
      {"(x < 1 ? 2 : 3) * (y >= 0 ? 5 : 7)", 14},
      {"x < 1 || y > 0 && z != 5", 1},
      {"0.5 && 0.5", 1},
      {"min(z, x, t) + max(y) + max(1, 2)", x + y + 2},
      {"log(z) + log10(100) + atan2(y, x)", std::log(5) + 2 + std::atan2(y, x)},
      {"mod(y, 3) + floor(y / 3) + sign(y) + abs(y) + pow(z, 3) + rint(x)", 1 - 1 - 1 + 2 + 125},
      {"y > 0 ? sqrt(y) : 1", 1},
      {"y > 0 && sqrt(y) < 1", 0},
      {"x +\n\ty", x + y}};
  for (const auto& [text, expected] : table) EXPECT_DOUBLE_EQ(value_of(text), expected) << text;
  for (const char* text : {"sqrt(y) < 1", "max(1, sqrt(y))", "sqrt(y) ? 1 : 2", "sqrt(y)^0"})
    EXPECT_TRUE(std::isnan(value_of(text))) << text;
  EXPECT_EQ(value_of(repeat("1+(", 2499) + "1" + repeat(")", 2499)), 2500);
  EXPECT_EQ(value_of("max(" + repeat("1,", 4990) + "2)"), 2);
}

TEST(Formula, IgnoresTheLocale) {
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale earlier = std::locale::global(std::locale(std::locale::classic(), new Comma));
  EXPECT_EQ(value_of("max(1.5,2.25)"), 2.25);
  std::locale::global(earlier);
}

TEST(Formula, MistakesHaveTheirPlace) {
  const std::vector<std::pair<std::string, const char*>> table{
      {" ", "the formula is empty"},
      {"1 + sinn(x)", "at character 5 of the formula, 'sinn(x)': unknown name 'sinn'; did you mean 'sin'?"},
      {"2 * r", "character 5 of the formula, 'r': unknown name 'r'; the variables are x, y"},
      {"x + z", "character 5 of the formula, 'z': a 2D mesh has no z"},
      {"t", "only an inflow may depend on t"},
      {"rnd()", "unknown name 'rnd'"},
      {"x = 1", "character 3 of the formula, '= 1': a formula cannot assign"},
      {"0 < x < 1", "character 7 of the formula, '< 1': comparisons cannot be chained"},
      {"1,5 * x", "character 2 of the formula, ',5 * x': a comma"},
      {"(1,5) * x", "write a decimal point"},
      {"x**2", "write ^ for a power"},
      {"x < 5 ft", "character 7 of the formula, 'ft': an operator is missing after the number"},
      {"x y", "character 3 of the formula, 'y': an operator is missing"},
      {"x < 1 and y < 1", "write && for 'and'"},
      {"2 * (x + sin(y)", "character 5 of the formula, '(x + sin(y)': this bracket is never closed"},
      {"x)", "character 2 of the formula, ')': this bracket closes none"},
      {"sin x", "'sin' is a function"},
      {"x +", "at the end of the formula: a value is missing"},
      {"x + * y", "character 5 of the formula, '* y': this is out of place"},
      {"x ? 1", "a ? has no :"},
      {"x : 1", "character 3 of the formula, ': 1': a : has no ?"},
      {"sin(x, y)", "'sin' has too many arguments"},
      {"atan2(x)", "'atan2' has too few arguments"},
      {"min()", "'min' has too few arguments"},
      {"x + 1e999", "character 5 of the formula, '1e999': this is not a finite number"},
      {"x \u00B1 1", "character 3"},
      {repeat("x+", 5000) + "1", "10001 characters, above the limit of 10000"}};
  for (const auto& row : table)
    EXPECT_THAT(error_from([&] { const Formula formula(row.first, {2}, ""); }), HasSubstr(row.second));
}

std::string random_formula(std::mt19937& random, int depth) {  // NOLINT(misc-no-recursion)
  const auto pick = [&](std::string_view words) {
    const auto all = split(words, ' ');
    return std::string(all[random() % all.size()]);
  };
  if (depth == 0) return pick("x y x y 2 3 0.5 0 (-1) (-2)");
  const std::string a = random_formula(random, depth - 1);
  const std::string b = random_formula(random, static_cast<int>(random() % depth));
  switch (random() % 6) {
    case 0:
    case 1:
      return pick(
                 "- sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log sqrt erf abs sign "
                 "floor ceil rint") +
             "(" + a + ")";
    case 2:
      return pick("atan2 mod pow min max") + "(" + a + "," + b + ")";
    case 3:
      return "(" + a + "?" + b + ":" + random_formula(random, depth - 1) + ")";
    default:
      return "((" + a + ")" + pick("+ - * / ^ < > <= >= == != && ||") + "(" + b + "))";
  }
}

TEST(Formula, BoundsHoldEveryValue) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  int known = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 3);
    const Formula formula(text, {2}, "");
    std::array<Bounds, 4> box{};
    for (int axis = 0; axis < 2; ++axis) {
      box[axis].lower = 6 * uniform(random) - 4;
      box[axis].upper = box[axis].lower + 4 * std::pow(uniform(random), 3);
    }
    const Bounds bounds = formula.over(box);
    if (std::isnan(bounds.lower)) continue;
    ++known;
    for (int k = 0; k < 30; ++k) {
      const double value = formula.at({std::lerp(box[0].lower, box[0].upper, uniform(random)),
                                       std::lerp(box[1].lower, box[1].upper, uniform(random)), 0});
      const double slack = 1e-13 * (1 + std::abs(value));
      ASSERT_TRUE(value >= bounds.lower - slack && value <= bounds.upper + slack)
          << text << " gives " << value;
    }
  }
  EXPECT_GT(known, 2000);
}

TEST(Formula, AnEarlierEvaluationLeavesNoTrace) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-2, 2);
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 3);
    const Formula used(text, {2}, "");
    const Formula unused(text, {2}, "");
    Point point{};
    for (int k = 0; k < 12; ++k) {
      point.at(random() % 3) = uniform(random);
      ASSERT_TRUE(same(used.at(point), Formula(unused).at(point))) << text;
      const std::array<Bounds, 4> box{{{point[0], 2}, {-2, point[1]}}};
      ASSERT_TRUE(same(used.over(box).upper, Formula(unused).over(box).upper)) << text;
    }
  }
}

// More coordinates than it can keep, and each met many times.
TEST(Formula, AKeptCoordinateGivesTheSameValue) {
  using Exact = double (*)(double, double, double);
  const std::vector<std::pair<std::string, Exact>> table{
      {"sin(3 * x) < cos(x)", [](double x, double, double) { return std::sin(3 * x) - std::cos(x); }},
      {"x < 2 * sin(y) * cos(z) + exp(y)",
       [](double x, double y, double z) { return x - (2 * std::sin(y) * std::cos(z) + std::exp(y)); }},
      {"atan2(y, 2 * z) > (x < 0 ? y^2 : 1)",
       [](double x, double y, double z) { return std::atan2(y, 2 * z) - (x < 0 ? y * y : 1); }}};
  std::mt19937 random(7);
  std::uniform_int_distribution<int> place(-200, 200);
  for (const auto& [text, exact] : table) {
    const Formula unused(text, {3, true}, "");
    const Formula used(text, {3, true}, "");
    std::array<double, 3> point{};
    for (int n = 0; n < 5000; ++n) {
      point.at(random() % 3) = place(random) / 100.0;
      const auto [x, y, z] = point;
      ASSERT_NEAR(used.margin_at(point), exact(x, y, z), 1e-14) << text;
      ASSERT_EQ(used.at(point), Formula(unused).at(point)) << text;
      const double width = n % 3 * 0.25;
      const std::array<Bounds, 4> box{{{x, x + width}, {y, y + width}, {z, z}, {}}};
      ASSERT_EQ(used.over(box).lower, Formula(unused).over(box).lower) << text;
      ASSERT_EQ(used.over(box).upper, Formula(unused).over(box).upper) << text;
    }
  }
}

TEST(Formula, AnyTextIsReadOrRefused) {
  std::mt19937 random(2);
  const auto words = split("x 1 ( ) ( ) ? : , - + * < && max( sin( 2 x", ' ');
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text;
    for (auto count = 1 + random() % 9; count > 0; --count) text += words[random() % words.size()];
    EXPECT_THAT(error_from([&] { value_of(text); }), testing::AnyOf("accepted", HasSubstr("formula")))
        << text;
  }
}

const std::string varied = R"yaml(mesh: {upper: [1, 1], cells: [10, 10]}
materials: {air: {use: air}, metal: {use: copper}}
boundaries:
  x_lower: {inflow: {material: air, density: 1, velocity: [{formula: "t + y"}, 0], pressure: 1}}
regions:
  - material: air
    density: {formula: "1 + x"}
    pressure: 2
  - mixture: {air: {fraction: {formula: "y"}, density: 3}, metal: {fraction: {formula: "1 - y"}}}
    pressure: 1e5
    where: "x > 0.5"
time: {end: 1}
)yaml";

TEST(Formula, GivesTheStatesOfACase) {
  const Case setup = read(varied);
  EXPECT_THAT(setup.warnings, IsEmpty());
  EXPECT_EQ(state_at(setup, setup.regions[0].state, {0.25}).density[0], 1.25);
  EXPECT_EQ(state_at(setup, setup.boundaries[0][0].inflow, {0, 2}, 3).velocity[0], 5);
  const MixedState mixed = state_at(setup, setup.regions[1].state, {0.75, 0.25});
  EXPECT_THAT(mixed.fraction, ElementsAre(0.25, 0.75, 0, 0));
  EXPECT_THAT(mixed.density, ElementsAre(3, 8900, 0, 0));
  EXPECT_EQ(read(setup.resolved_yaml).resolved_yaml, setup.resolved_yaml);
  // No sample is burnt, but a cell of some level may be.
  const Case burnt = read(varied, {{"regions_0_reactant_fraction_formula", "x == 0.1234 ? 0 : 1"}});
  EXPECT_NE(make_model(burnt).fields.carried[Fields::reactant(0)], Fields::absent);
}

TEST(Formula, OptionsReplaceItAndAreReplacedByIt) {
  const Case setup = read(varied, {{"regions_0_density", "4"},
                                   {"regions_0_pressure_formula", "max(y, 5)"},
                                   {"regions_0_velocity_1_formula", "-x"},
                                   {"regions_1_where", "y > 0.5"},
                                   {"regions_1_mixture_air_density", "7"},
                                   {"boundaries_x_lower_inflow_velocity", "6,0"}});
  const MixedState state = state_at(setup, setup.regions[0].state, {0.25, 0.5});
  EXPECT_EQ(state, MixedState::pure(0, {4, {0, -0.25, 0}, 5}));
  EXPECT_EQ(state_at(setup, setup.regions[1].state, {}).density[0], 7);
  EXPECT_EQ(read(setup.resolved_yaml).resolved_yaml, setup.resolved_yaml);
  EXPECT_THAT(
      restart_conflicts(read(varied).resolved_yaml, setup),
      ElementsAre(HasSubstr("x_lower.inflow.velocity was [{formula: \"t + y\"}, 0] and is now [6, 0]")));
}

TEST(Formula, MistakesInACaseHaveTheirLineKeyAndPoint) {
  const std::string fixed = edit(edit(varied, "{formula: \"y\"}", "0.5"), "{formula: \"1 - y\"}", "0.5");
  const std::vector<std::pair<std::string, const char*>> table{
      {edit(varied, "1 + x", "1 + w"), "c.yaml:7: regions[0].density.formula: at character 5"},
      {edit(varied, "t + y", "t +"), "c.yaml:4: boundaries.x_lower.inflow.velocity[0].formula: at the end"},
      {edit(varied, "1 + x", "0.2 - x"),
       "c.yaml:7: regions[0].density.formula: must be positive, but is -0.05 (at x = 0.25, y = 0.05)"},
      {edit(varied, "1 + x", "sqrt(x - 0.1)"), "is not a number (at x = 0.05, y = 0.05)"},
      {edit(varied, "1 + x", "1 / 0"), "density.formula: the formula's value is not finite"},
      {edit(varied, "t + y", "1 / t"), "is not finite (at x = -0.05, y = 0.05, t = 0)"},
      {edit(varied, "pressure: 2", "pressure: {formula: 0.5 - y}"),
       "c.yaml:8: regions[0].pressure: at density 1.05 and pressure -0.05, 'air' has no real sound"},
      {edit(varied, "{formula: \"1 + x\"}", "1 + x"), "a formula is written {formula: "},
      {edit(varied, "{formula: \"1 + x\"}", "{fromula: x}"), "did you mean 'formula'?"},
      {edit(varied, "{formula: \"1 + x\"}", "{}"), "density: the key 'formula' is missing"},
      {edit(varied, "x > 0.5", "x - 0.5"), "c.yaml:11: regions[1].where: must be a condition"},
      {edit(varied, "x > 0.5", "sqrt(x - 0.5) > 0"),
       "regions[1].where: the formula has a term that is not a number (at x = 0."},
      {edit(varied, "1 - y", "0.9"),
       "c.yaml:9: regions[1].mixture: the fractions must add up to 1, but give 0.95 (at x = 0.55, y = 0.05)"},
      {edit(varied, "1 - y", "2 - y"),
       "mixture.metal.fraction.formula: must be between 0 and 1, but is 1.95"},
      {edit(fixed, "fraction: 0.5", "fraction: 0.4"), "must add up to 1, but give 0.9"},
      {edit(fixed, "fraction: 0.5, ", ""), "mixture.air: the key 'fraction' is missing"},
      {edit(fixed, ", density: 3", ""), "mixture.air: the key 'density' is missing"},
      {edit(fixed, "metal: {fraction", "metl: {fraction"), "did you mean 'metal'?"},
      {edit(fixed, "metal: {fraction", "AIR: {fraction"), "for the second time"},
      {edit(fixed, "pressure: 1e5", "pressure: -1e5"), "'air' has no real sound speed"},
      {edit(fixed, "pressure: 1e5", "pressure: 1e5\n    density: 1"),
       "density: cannot be given with a mixture"},
      {edit(fixed, "pressure: 1e5", "pressure: 1e5\n    material: air"),
       "material: cannot be given with a mixture"}};
  for (const auto& [text, message] : table) EXPECT_THAT(error_of(text), HasSubstr(message));
  // Only where its region shows.
  EXPECT_EQ(error_of(edit(varied, "1 + x", "sqrt(0.5 - x)")), "accepted");
}

TEST(Profile, NeedsNoReactantFraction) {
  const std::string text = edit(tube, "density: 1, pressure: 1", "profile: p.csv");
  const auto with = [](const std::string& title) {
    return Files{{"/cases/p.csv", "x,density,velocity_x,pressure," + title + "\n0,1,0,1,0\n1,2,0,1,0\n"}};
  };
  const Case setup = read(text, {}, with("note"));
  EXPECT_THAT(setup.warnings, IsEmpty());
  EXPECT_EQ(state_at(setup, setup.regions[0].state, {0.5}), MixedState::pure(0, {1.5, {}, 1, 1}));
  EXPECT_THAT(error_of(text, {}, with("reactant_fracton")), HasSubstr("is 'reactant_fracton' meant for it?"));
  EXPECT_THAT(read(text, {}, with("lambda")).warnings,
              ElementsAre(HasSubstr("the column 'lambda' is ignored")));
}

}  // namespace
}  // namespace abut::test

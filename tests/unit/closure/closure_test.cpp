#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <sstream>

#include "abut/closure/equilibrium.hpp"
#include "abut/closure/nelder_mead.hpp"
#include "support/closure_states.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

using test::KnownState;
using test::mixture_of;
using test::solve;

double first(Pack value) {
  return lane(value, 0);
}

// The paper's tolerances.
constexpr ClosureSettings tight{.tolerance = 1e-9, .temperature_tolerance = 1e-6};

void check_reference_states(const ClosureSettings& settings, int solves) {
  const std::map<std::string, Material> library{
      {"petn", test::petn()}, {"lx17", test::lx17()}, {"uf_tatb", test::uf_tatb()}};
  std::ifstream file(ABUT_SOURCE_DIR "/tests/data/closure_states.csv");
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    SCOPED_TRACE(line);
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream row(line);
    std::array<std::string, 2> names;
    KnownState state;
    double sound_speed = 0;
    row >> names[0] >> names[1] >> state.fraction >> state.density[0] >> state.density[1] >>
        state.reactant[0] >> state.reactant[1] >> state.energy >> state.pressure >> sound_speed >>
        state.temperature[0] >> state.temperature[1];
    const Closure closure({library.at(names[0]), library.at(names[1])}, settings);
    Mixture cell = mixture_of(state);
    Counters counters;
    Thermo thermo{};
    for (int repeat = 0; repeat < solves; ++repeat) thermo = solve(closure, cell, counters);

    const double density = state.fraction * state.density[0] + (1 - state.fraction) * state.density[1];
    EXPECT_NEAR(first(thermo.pressure) / state.pressure, 1, 1e-6);
    EXPECT_NEAR(std::sqrt(first(thermo.modulus) / density) / sound_speed, 1, 1e-6);
    for (int i = 0; i < 2; ++i) {
      double reactant_density = 0;
      double product_density = 0;
      row >> reactant_density >> product_density;
      const ConstituentEquilibrium<Pack> constituents(closure.material(i), cell.phases[i]);
      EXPECT_NEAR(first(thermo.temperature(i)) / state.temperature[i], 1, 1e-6);
      EXPECT_NEAR(first(constituents.reactant_density()) / reactant_density, 1, 1e-6);
      EXPECT_NEAR(first(constituents.product_density()) / product_density, 1, 1e-6);
      const Equilibrium inverse =
          equilibrium(closure.material(i), state.density[i], state.reactant[i], state.pressure);
      EXPECT_NEAR(inverse.temperature / state.temperature[i], 1, 1e-6);
    }
  }
  EXPECT_EQ(rows, 96);
}

TEST(ReferenceStates, AreRecoveredFromAColdStart) {
  check_reference_states(tight, 1);
}

TEST(ReferenceStates, AreRecoveredByTheFallbackSolversAlone) {
  ClosureSettings settings = tight;
  settings.vector_iterations = 0;
  check_reference_states(settings, 1);
}

// A snapshot's values come from a second solve, which starts from the step's last one.
TEST(ReferenceStates, AreRecoveredForOutputAtTheDefaultTolerance) {
  check_reference_states({}, 2);
}

TEST(Closure, SoundSpeedAndHeatOfReactionAgreeWithFiniteDifferences) {
  const Closure closure({test::petn(), test::lx17()}, tight, {3000, 3000});
  std::mt19937_64 random(3);
  Counters counters;
  const auto pressure_of = [&](const KnownState& state) {
    Mixture cell = mixture_of(state);
    return first(solve(closure, cell, counters).pressure);
  };
  for (int trial = 0; trial < 300; ++trial) {
    const KnownState state = test::random_state(closure, random);
    if (state.pressure < 1e9) continue;
    Mixture cell = mixture_of(state);
    const Thermo thermo = solve(closure, cell, counters);
    // An adiabatic compression of both phases alike.
    const auto compressed = [&](double strain) {
      KnownState next = state;
      for (double& density : next.density) density *= 1 + strain;
      next.energy += (state.energy + state.pressure) * strain;
      return pressure_of(next);
    };
    EXPECT_NEAR((compressed(1e-6) - compressed(-1e-6)) / 2e-6 / first(thermo.modulus), 1, 1e-6);

    if (state.reactant[0] < 0.01 || state.reactant[0] > 0.99) continue;
    const auto energy = [&](double change) {
      return equilibrium(closure.material(0), state.density[0], state.reactant[0] + change, state.pressure)
          .energy;
    };
    EXPECT_NEAR((energy(1e-6) - energy(-1e-6)) / 2e-6, first(thermo.linearised[0].de_dlambda), 10);
  }
}

// Cold starts far from the root take each rung in turn.
TEST(Closure, SolvesEveryStateThatHasARootAndReachesEveryPath) {
  const Closure closure({test::petn(), test::lx17()}, {.tolerance = 1e-4}, {3000, 3000});
  std::mt19937_64 random(4);
  Counters counters;
  for (int trial = 0; trial < 20000; ++trial) {
    KnownState state = test::random_state(closure, random);
    Mixture cell = mixture_of(state);
    if (trial % 4 == 0) cell.phases[0].ratio = cell.phases[1].ratio = Pack(1e4);
    const Thermo thermo = solve(closure, cell, counters);
    ASSERT_TRUE(any(thermo.valid));
    ASSERT_NEAR(first(thermo.pressure) / state.pressure, 1, 1e-4) << "trial " << trial;
  }
  for (const Count path : {Count::vector_newton_2d, Count::coupled_newton, Count::nelder_mead,
                           Count::other_start, Count::nested_brackets}) {
    EXPECT_GT(counters[path], 0) << count_names[static_cast<int>(path)].name;
  }
  EXPECT_EQ(counters[Count::unresolved], 0);
}

// At low pressure the products fill nearly all the volume, and the reactant's temperature is very sensitive
// to the rest.
TEST(Closure, DoesNotMistakeAThinStateForOneWithNoRootAtTheDefaultTolerance) {
  const Closure closure({test::petn(), test::lx17()}, {}, {3000, 3000});
  std::mt19937_64 random(4);
  Counters counters;
  for (int trial = 0; trial < 20000; ++trial) {
    Mixture cell = mixture_of(test::random_state(closure, random));
    solve(closure, cell, counters);
  }
  EXPECT_EQ(counters[Count::no_root] + counters[Count::unresolved], 0);
}

// Nitromethane beside LX-17, both at `pressure`.
KnownState bead_state(double fraction, double density, double reactant, double pressure) {
  const double bead = equilibrium(test::lx17(), density, reactant, pressure).energy;
  const double liquid = test::nitromethane().reactant().energy(1934, pressure);
  return {fraction,
          {density, 1934},
          {reactant, 1},
          fraction * density * bead + (1 - fraction) * 1934 * liquid,
          pressure};
}

TEST(Closure, TakesTheSimplestPathThatFits) {
  const Closure closure({test::lx17(), test::nitromethane()}, {});
  const std::pair<KnownState, Count> samples[] = {
      {bead_state(0, 2300, 0.5, 12e9), Count::one_constituent},
      {bead_state(1, 2000, 0, 20e9), Count::one_constituent},
      {bead_state(0.5, 2300, 1, 12e9), Count::two_constituents},
      {bead_state(1, 2300, 0.5, 20e9), Count::vector_newton_1d},
      {bead_state(0.5, 2300, 0.5, 20e9), Count::vector_newton_1d},
      {bead_state(1, 2300, 0.5, 20e9), Count::bracketed_newton},
  };
  for (const auto& [state, path] : samples) {
    Mixture cell = mixture_of(state);
    // Products that were at 1 bar a moment ago.
    if (path == Count::bracketed_newton) cell.phases[0].ratio = Pack(1e4);
    Counters counters;
    EXPECT_NEAR(first(solve(closure, cell, counters).pressure) / state.pressure, 1, 1e-6);
    EXPECT_EQ(counters[path], 1) << count_names[static_cast<int>(path)].name;
  }
}

TEST(NoRoot, SplitsTheOvercompressedPhaseAsAtZeroKelvinOnVectors) {
  const Closure closure({test::lx17(), test::nitromethane()}, tight);
  const KnownState state = bead_state(1.7e-4, 2877, 0.688, 11.96e9);
  Mixture cell = mixture_of(state);
  Counters counters;
  const Thermo thermo = solve(closure, cell, counters);
  EXPECT_EQ(counters[Count::no_root], 1);
  EXPECT_EQ(counters[Count::vector_newton_1d], 1);
  EXPECT_EQ(counters[Count::sound_speed_floor], 0);
  EXPECT_NEAR(first(thermo.pressure) / state.pressure, 1, 1e-9);
  const ConstituentEquilibrium<Pack> constituents(closure.material(0), cell.phases[0]);
  const auto cold_pressure = [](const Eos& eos, Pack density) {
    return first(eos.cold(1.0 / density, density).pressure);
  };
  EXPECT_NEAR(cold_pressure(closure.material(0).reactant(), constituents.reactant_density()) /
                  cold_pressure(closure.material(0).products(), constituents.product_density()),
              1, 1e-8);
}

TEST(NoRoot, JoinsThePhysicalRootWithoutAJump) {
  const Material material = test::lx17();
  double low = 11.96e9;
  double high = 60e9;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = 0.5 * (low + high);
    (equilibrium(material, 2877, 0.688, middle).physical ? high : low) = middle;
  }
  EXPECT_NEAR(equilibrium(material, 2877, 0.688, low).energy, equilibrium(material, 2877, 0.688, high).energy,
              1e-2);
}

TEST(Closure, ReportsAStateThatIsNotANumberAndAGasInTension) {
  const Closure closure({test::lx17(), test::air()}, {});
  Counters counters;
  Mixture cell = mixture_of({1, {2000, 1}, {0.5, 1}, std::nan("")});
  EXPECT_FALSE(any(solve(closure, cell, counters).valid));
  EXPECT_EQ(counters[Count::unresolved], 1);
  cell = mixture_of({0, {2000, 1}, {1, 1}, -1});
  EXPECT_FALSE(any(solve(closure, cell, counters).valid));
  cell = mixture_of({1, {1880, 1}, {1, 1}, 1880 * test::lx17().reactant().energy(1880, -1e8)});
  EXPECT_TRUE(any(solve(closure, cell, counters).valid));
}

TEST(Closure, GivesALaneTheSameBitsWhateverItsNeighbours) {
  const Closure closure({test::petn(), test::lx17()}, {});
  std::mt19937_64 random(5);
  Counters counters;
  const auto any_kind_of_cell = [&] {
    KnownState state = test::random_state(closure, random);
    for (double* value : {&state.fraction, state.reactant.data(), &state.reactant[1]}) {
      if (random() % 2 == 0) *value = std::round(*value);
    }
    return mixture_of(state);
  };
  for (int trial = 0; trial < 2000; ++trial) {
    Mixture alone = any_kind_of_cell();
    Mixture crowded = any_kind_of_cell();
    set_lane(crowded.energy, 0, first(alone.energy));
    for (int i = 0; i < 2; ++i) {
      for (auto member :
           {&PhaseInput<Pack>::weight, &PhaseInput<Pack>::density, &PhaseInput<Pack>::reactant}) {
        set_lane(crowded.phases[i].*member, 0, first(alone.phases[i].*member));
      }
    }
    const Thermo expected = solve(closure, alone, counters);
    const Thermo found = solve(closure, crowded, counters, !no_lanes());
    ASSERT_EQ(first(found.pressure), first(expected.pressure));
    ASSERT_EQ(first(found.modulus), first(expected.modulus));
    for (int i = 0; i < 2; ++i) ASSERT_EQ(first(crowded.phases[i].ratio), first(alone.phases[i].ratio));
  }
}

TEST(NelderMead, FindsTheBottomOfRosenbrocksValley) {
  const auto valley = [](const Vertex& x) {
    return 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
  };
  const Vertex best = nelder_mead(valley, {-1.2, 1}, 0.25, 200);
  EXPECT_NEAR(best[0], 1, 1e-6);
  EXPECT_NEAR(best[1], 1, 1e-6);
}

}  // namespace
}  // namespace abut

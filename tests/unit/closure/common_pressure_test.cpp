// Phases are brought to one pressure, against the closed forms of stiffened gases.
#include "abut/closure/common_pressure.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/materials.hpp"

namespace abut {
namespace {

// Air and water in turn, at 100 Pa to 100 GPa, with weights down to 1e-6 that add up to 1.
struct Shares {
  Shares(int count, std::mt19937& random) {
    std::uniform_real_distribution<double> unit(0, 1);
    double sum = 0;
    for (int i = 0; i < count; ++i) {
      materials.push_back(i % 2 == 0 ? test::air() : test::water());
      phases[i].weight = std::pow(1e-6, unit(random));
      sum += phases[i].weight;
    }
    for (int i = 0; i < count; ++i) {
      PhaseAmount& phase = phases[i];
      phase.weight /= sum;
      phase.pressure = 100 * std::pow(1e9, unit(random));
      const double density = i % 2 == 0 ? 1e-5 * phase.pressure : 1000;
      phase.mass = density * phase.weight;
      phase.energy = phase.mass * materials[i].reactant().energy(density, phase.pressure);
    }
  }

  [[nodiscard]] Model model() const { return {Fields(materials, {}, false), Closure(materials, {})}; }

  std::vector<Material> materials;
  PhaseAmounts phases{};
};

// rho e = (p + gamma p_inf) / (gamma - 1), whatever the density.
std::array<double, 2> gamma_and_p_inf(const Material& material) {
  const double at_zero = material.reactant().energy(1.0, 0.0);
  const double gamma = 1 + 1e9 / (material.reactant().energy(1.0, 1e9) - at_zero);
  return {gamma, at_zero * (gamma - 1) / gamma};
}

TEST(CommonPressure, KeepsEachPhaseOnItsIsentrope) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const int count = 2 + trial % 3;
    const Shares shares(count, random);
    PhaseAmounts found = shares.phases;
    ASSERT_TRUE(find_common_pressure_on_isentropes(shares.model(), 1, found)) << trial;
    double room = 0;
    for (int i = 0; i < count; ++i) {
      const PhaseAmount& start = shares.phases[i];
      const auto [gamma, p_inf] = gamma_and_p_inf(shares.materials[i]);
      const double swelling = std::pow((start.pressure + p_inf) / (found[0].pressure + p_inf), 1 / gamma);
      // Each of up to 93 jumps errs by 0.03%.
      EXPECT_NEAR(found[i].weight / (start.weight * swelling), 1, 0.04) << trial;
      room += found[i].weight;
    }
    EXPECT_NEAR(room, 1, 1e-14);
  }
}

TEST(CommonPressure, OneJumpAlwaysEndsWithEachPhaseAtThatPressure) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 1000; ++trial) {
    const int count = 2 + trial % 3;
    const Shares shares(count, random);
    PhaseAmounts found = shares.phases;
    ASSERT_TRUE(find_common_pressure(shares.model(), 1, 0, found)) << trial;
    for (int i = 0; i < count; ++i) {
      const auto [gamma, p_inf] = gamma_and_p_inf(shares.materials[i]);
      const double energy = found[i].weight * (found[0].pressure + gamma * p_inf) / (gamma - 1);
      EXPECT_NEAR(found[i].energy / energy, 1, 1e-8) << trial;
    }
  }
}

// TATB at a third of its density is past its spinodal, where its volume jumps as the pressure passes.
TEST(CommonPressure, ABoilingPhaseTakesWhatTheGasLeaves) {
  const std::vector<Material> materials{test::air(), test::uf_tatb()};
  const Model model{Fields(materials, {}, false), Closure(materials, {})};
  for (double density = 200; density < 1500; density += 50) {
    PhaseAmounts phases{{{0.2, 0.2 * 2.5 * 6e7, 0.03, 1, 6e7, 0}, {0.8, 0, 0.8 * density, 1, 6e7, 1}}};
    phases[1].energy = phases[1].mass * materials[1].reactant().energy(density, 6e7);
    ASSERT_TRUE(find_common_pressure(model, 0.99, 0, phases)) << density;
    EXPECT_NEAR(phases[0].weight + phases[1].weight, 0.99, 1e-12) << density;
    EXPECT_NEAR(phases[0].energy, 2.5 * phases[0].weight * phases[0].pressure, 1e-4 * phases[0].energy);
  }
}

}  // namespace
}  // namespace abut

#include <gtest/gtest.h>

#include <random>

#include "abut/closure/cell.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

struct Closed {
  bool cavitated = false;
  double fraction = 0;
  double pressure = 0;
  std::array<double, 2> density{};
  std::array<double, 2> temperature{};
};

Closed close_cell(const Model& model, const PrimitiveState& state) {
  const CellValues values = conserved_state(model, state);
  std::vector<double> storage;
  for (const double value : values) storage.insert(storage.end(), lanes, value);
  Cells cells;
  Thermo thermo;
  const Mask cavitated = read_and_solve(model, storage.data(), lanes, !no_lanes(), cells, thermo);
  return {any(cavitated),
          lane(cells.fraction[0], 0),
          lane(thermo.pressure, 0),
          {lane(cells.phase_density[0], 0), lane(cells.phase_density[1], 0)},
          {lane(thermo.temperature(0), 0), lane(thermo.temperature(1), 0)}};
}

Model model_of(const std::vector<Material>& materials, PerMaterial<GivenStates> given = {}) {
  return {Fields(materials, {}, false), Closure(materials, {}, given)};
}

// rho e of the cell, from each equation of state alone.
double internal_energy(const Model& model, double fraction, std::array<double, 2> density, double pressure) {
  double energy = 0;
  for (int i = 0; i < 2; ++i) {
    energy += Trace().weight<2>(PerMaterial<double>{fraction}, i) * density[i] *
              model.closure.material(i).reactant().energy(density[i], pressure);
  }
  return energy;
}

TEST(Cavitation, PutsAirOnItsIsentropeWithTheEnergyUnchanged) {
  const GivenStates ambient{1.2, 1e5 / std::pow(1.2, 1.4)};
  std::mt19937 random(7);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const Material& other : {test::water(), test::copper(), test::nitromethane(), test::lx17()}) {
    const Model model = model_of({test::air(), other}, {ambient, {}});
    for (int trial = 0; trial < 200; ++trial) {
      const double tension = std::pow(1e7, unit(random));
      const PrimitiveState state{.fraction = {0.9 * std::pow(1e-4, unit(random))},
                                 .density = {1.2, other.rho0() > 0 ? other.rho0() : 1000},
                                 .pressure = -tension};
      const Closed cell = close_cell(model, state);
      ASSERT_TRUE(cell.cavitated) << other.name();
      EXPECT_GT(cell.fraction, state.fraction[0]);
      EXPECT_NEAR(cell.pressure, 1e5 * std::pow(cell.density[0] / 1.2, 1.4),
                  3e-3 * cell.pressure + 3e-6 * tension);
      EXPECT_NEAR(
          internal_energy(model, cell.fraction, cell.density, cell.pressure),
          internal_energy(model, state.fraction[0], {state.density[0], state.density[1]}, state.pressure),
          1e-3);
    }
  }
}

TEST(Cavitation, GivesAirItsRoomFromTwoLiquidsInProportion) {
  const Model model = model_of({test::water(), test::air(), test::copper()},
                               {GivenStates{}, {1.2, 1e5 / std::pow(1.2, 1.4)}});
  std::mt19937 random(8);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const double air = 0.5 * std::pow(1e-4, unit(random));
    const double water = (1 - air) * (0.1 + 0.8 * unit(random));
    const double tension = std::pow(1e7, unit(random));
    std::vector<double> storage;
    for (const double value : conserved_state(
             model,
             {.fraction = {water, air, 1 - air - water}, .density = {1000, 1.2, 8900}, .pressure = -tension}))
      storage.insert(storage.end(), lanes, value);
    Cells cells;
    Thermo thermo;
    ASSERT_TRUE(all(read_and_solve(model, storage.data(), lanes, !no_lanes(), cells, thermo)));
    const double pressure = lane(thermo.pressure, 0);
    EXPECT_NEAR(pressure, 1e5 * std::pow(lane(cells.phase_density[1], 0) / 1.2, 1.4),
                3e-3 * pressure + 3e-6 * tension);
    EXPECT_NEAR(lane(cells.fraction[0] + cells.fraction[1] + cells.fraction[2], 0), 1, 1e-15);
    EXPECT_NEAR(lane(cells.fraction[0] / cells.fraction[2], 0) * (1 - air - water) / water, 1, 1e-6);
  }
}

TEST(Cavitation, LeavesPositivePressuresAndLiquidsWithoutGasAlone) {
  const Model bubbly = model_of({test::air(), test::water()});
  EXPECT_FALSE(close_cell(bubbly, {.fraction = {0.5}, .density = {1.2, 1000}, .pressure = 1}).cavitated);
  const Closed pure = close_cell(bubbly, {.fraction = {1e-6}, .density = {1.2, 1000}, .pressure = -1e7});
  EXPECT_NEAR(pure.pressure, -1e7, 1e-3);
  const Model condensed = model_of({test::copper(), test::water()});
  EXPECT_NEAR(close_cell(condensed, {.fraction = {0.5}, .density = {8900, 1000}, .pressure = -1e7}).pressure,
              -1e7, 1e-3);
}

// Growing them to 0 K would squeeze the air, and drive the front of a release too fast.
TEST(Cavitation, LeavesColdProductsAloneUntilTheyPull) {
  const Model model = model_of({test::tnt_products(), test::air()});
  ASSERT_LT(test::tnt_products().reactant().temperature(1200, 2.5e9), -1000);
  EXPECT_FALSE(close_cell(model, {.fraction = {0.5}, .density = {1200, 1.2}, .pressure = 2.5e9}).cavitated);
  const Closed pulled = close_cell(model, {.fraction = {0.5}, .density = {1200, 1.2}, .pressure = -1e8});
  EXPECT_TRUE(pulled.cavitated);
  EXPECT_GT(pulled.pressure, 0);
}

}  // namespace
}  // namespace abut

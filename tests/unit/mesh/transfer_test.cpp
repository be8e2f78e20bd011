// What passes between levels: resampling, and the repayment that follows a flux correction.
#include <gtest/gtest.h>

#include <random>

#include "../../../src/mesh/overdraft.hpp"
#include "../../../src/mesh/resample.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

constexpr int side = 8;

Model air_and_copper() {
  const std::vector materials{test::air(), test::copper()};
  return {Fields(materials, {}, false), Closure(materials, {})};
}

Grid square(bool axisymmetric) {
  Case setup;
  setup.mesh = {2, axisymmetric, {0, 0}, {1, 1}, {side, side}};
  return Grid(setup);
}

class Block {
 public:
  explicit Block(int cells)
      : cells_(cells), values_(static_cast<std::size_t>(cells * cells * Fields::max_count + view_padding)) {}
  [[nodiscard]] PatchView view() { return PatchView::dense(values_.data(), cells_, cells_); }

 private:
  int cells_;
  std::vector<double> values_;
};

// Air whose conserved fields are linear in x and y.
CellValues linear_air(const Model& model, double x, double y) {
  CellValues values = conserved_state(
      model, {.fraction = 1 - 1e-6, .density = {1, 8900}, .velocity = {10, 20}, .pressure = 1e5});
  for (int f = 0; f <= Fields::mass[1]; ++f) values[f] *= 1 + 0.3 * x - 0.02 * f * y;
  return values;
}

TEST(Resampling, ProlongsALinearFieldExactlyBetweenTwoTimes) {
  const Model model = air_and_copper();
  const Grid grid = square(false);
  Block earlier(side);
  Block later(side);
  Block fine(2 * side);
  for (int n = 0; n < side * side; ++n) {
    const auto [x, y] = grid.centre(0, {n % side, n / side});
    earlier.view().set_cell(model.fields.count, n % side, n / side, linear_air(model, x, y));
    later.view().set_cell(model.fields.count, n % side, n / side, linear_air(model, x + 1, y));
  }
  resample(model.fields, grid, {earlier.view(), later.view(), 0.25, 0}, {{}, 1, {0, 0}, {2 * side, 2 * side}},
           fine.view());
  for (int n = 0; n < 4 * side * side; ++n) {
    const CellIndex cell{n % (2 * side), n / (2 * side)};
    const auto [x, y] = grid.centre(1, cell);
    const CellValues expected = linear_air(model, x + 0.25, y);
    for (int f = 0; f < model.fields.count; ++f)
      EXPECT_NEAR(fine.view()(f, cell[0], cell[1]) / expected[f], 1, 1e-14);
  }
}

TEST(Resampling, RestrictionUndoesProlongationInEitherGeometry) {
  const Model model = air_and_copper();
  std::mt19937 random(8);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const bool axisymmetric : {false, true}) {
    const Grid grid = square(axisymmetric);
    Block coarse(side);
    Block fine(2 * side);
    Block back(side);
    for (int n = 0; n < side * side; ++n)
      coarse.view().set_cell(model.fields.count, n % side, n / side,
                             linear_air(model, unit(random), unit(random)));
    resample(model.fields, grid, {coarse.view(), coarse.view()}, {{}, 1, {0, 0}, {2 * side, 2 * side}},
             fine.view());
    resample(model.fields, grid, {fine.view(), fine.view()}, {{1, 0, 0}, 0, {0, 0}, {side, side}},
             back.view());
    for (int n = 0; n < side * side; ++n) {
      for (int f = 0; f < model.fields.count; ++f)
        EXPECT_NEAR(back.view()(f, n % side, n / side) / coarse.view()(f, n % side, n / side), 1, 1e-14);
    }
  }
}

// At one pressure and velocity, every field is linear in the volume fraction.
CellValues drifting(const Model& model, double fraction) {
  const auto at = [&](double z) {
    return conserved_state(model,
                           {.fraction = z, .density = {1.2, 8900}, .velocity = {50, -30}, .pressure = 1e5});
  };
  CellValues values{};
  for (int f = 0; f < model.fields.count; ++f)
    values[f] = std::lerp(at(0.25)[f], at(0.75)[f], 2 * fraction - 0.5);
  return values;
}

TEST(Overdraft, IsRepaidWithEverythingConservedAndThePressureUniform) {
  const Model model = air_and_copper();
  std::mt19937 random(9);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const double deficit = 0.01 * std::pow(1e-9, unit(random));
    const auto fraction_with = [&](double weight) {
      return trial % 2 == 0 ? 1e-6 + weight : 1 - 1e-6 - weight;
    };
    std::vector<PlacedCell> cells{{0, {}, 1, drifting(model, fraction_with(-deficit))}};
    for (const double volume : {1.0, 0.25, 1.5})
      cells.push_back({0, {}, volume, drifting(model, fraction_with(deficit * (1 + 3 * unit(random))))});
    const auto total = [&](int f) {
      double sum = 0;
      for (const PlacedCell& cell : cells) sum += cell.volume * cell.values[f];
      return sum;
    };
    CellValues before{};
    for (int f = 0; f < model.fields.count; ++f) before[f] = total(f);

    ASSERT_TRUE(overdrawn(model.fields, cells[0].values));
    repay_overdraft(model.fields, cells[0], std::array{&cells[1], &cells[2], &cells[3]});
    for (int f = 0; f < model.fields.count; ++f)
      EXPECT_NEAR(total(f), before[f], 1e-13 * std::abs(before[f]));
    for (const PlacedCell& cell : cells) {
      EXPECT_FALSE(overdrawn(model.fields, cell.values));
      EXPECT_NEAR(cell.values[Fields::energy], drifting(model, cell.values[Fields::fraction])[Fields::energy],
                  1e-5);
    }
  }
}

}  // namespace
}  // namespace abut

// The reconstruction and the sweep, on one tile with periodic ghost cells.
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "../../../src/hydro/sharpening.hpp"
#include "../../../src/hydro/slopes.hpp"
#include "abut/hydro/diagnostics.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

constexpr int row_length = 3 * lanes;

// The pressures and velocities at the lower and upper faces of a row of air at rest, with unit density.
class RowOfFaces {
 public:
  RowOfFaces(const std::function<double(int)>& pressure, double ratio, const Limiter& limiter)
      : model_{Fields({test::air()}, {}, false), Closure({test::air()}, {}), {limiter}},
        line_(std::make_unique<LineSweep>(model_)) {
    std::vector<double> storage(std::size_t{row_length} * Fields::max_count);
    const PatchView row = PatchView::dense(storage.data(), {row_length, 1, 1});
    for (int i = 0; i < row_length; ++i)
      row.set_cell(model_.fields.count, {i, 0, 0}, conserved_state(model_, {.pressure = pressure(i)}));
    LineMasks masks{};
    masks.live.fill(!no_lanes());
    line_->tangents = {1, 2};
    line_->dt_over_dx.fill(3, ratio);
    line_->place = {row.data, lanes, row.pitch, 3};
    line_->masks = &masks;
    line_->counted = masks.live.data();
    Counters counters;
    close_line(model_, {ClosureTask::For::sweep, line_->place, masks.live.data(), masks.live.data()},
               line_->cells, counters);
    reconstruct(*line_, counters);
  }

  [[nodiscard]] double pressure(int side, int cell) const { return line_->faces[side].pressure.cell(cell); }
  [[nodiscard]] double velocity(int side, int cell) const {
    return line_->faces[side].velocity[0].cell(cell);
  }

 private:
  Model model_;
  std::unique_ptr<LineSweep> line_;
};

// One entry for each limiter.
class EveryLimiter : public testing::TestWithParam<Limiter> {};
INSTANTIATE_TEST_SUITE_P(Limiters, EveryLimiter, testing::Values(VanLeer(), Minmod(), MonotonisedCentral()));

TEST_P(EveryLimiter, IsExactForALinearPressureAndTakesHalfAStep) {
  const RowOfFaces faces([](int i) { return 100 + 2.0 * i; }, 0.25, GetParam());
  for (int i = 1; i + 1 < row_length; ++i) {
    EXPECT_NEAR(faces.pressure(0, i), 99 + 2.0 * i, 1e-13);
    EXPECT_NEAR(faces.pressure(1, i), 101 + 2.0 * i, 1e-13);
    EXPECT_NEAR(faces.velocity(1, i), -0.25, 1e-13);  // du = -(dt / 2) (dp/dx) / rho
  }
}

TEST_P(EveryLimiter, MakesNoNewExtremum) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> pressure(1, 100);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> values(row_length);
    for (double& value : values) value = pressure(random);
    const RowOfFaces faces([&](int i) { return values[i]; }, 0, GetParam());
    for (int i = 1; i + 1 < row_length; ++i) {
      for (int side = 0; side < 2; ++side) {
        const auto [least, most] = std::minmax(values[i], values[i + 2 * side - 1]);
        EXPECT_GE(faces.pressure(side, i), least - 1e-13);
        EXPECT_LE(faces.pressure(side, i), most + 1e-13);
      }
    }
  }
}

// A tangent through the cell, whose mean and outflow are found by the midpoint rule.
TEST(Thinc, GivesTheMeanOfItsProfileOverWhatCrossesTheFace) {
  std::mt19937 random(13);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const double steepness = 0.1 + 2 * unit(random);
    const double middle = 3 * unit(random) - 1;
    const double courant = 0.02 + 0.9 * unit(random);
    const double jump = unit(random) - 0.5;
    const auto mean = [&](double from, double to) {
      double sum = 0;
      for (int k = 0; k < 2000; ++k)
        sum += 1 + std::tanh(steepness * (std::lerp(from, to, (k + 0.5) / 2000) - middle));
      return jump * sum / 4000;
    };
    const Pack lower(mean(0, 1));
    EXPECT_NEAR(lane(thinc_changes(lower, jump - lower, steepness, courant)[1], 0),
                mean(1 - courant, 1) - mean(0, 1), 1e-7);
    EXPECT_NEAR(lane(thinc_changes(lower, jump - lower, steepness, -courant)[0], 0),
                mean(0, courant) - mean(0, 1), 1e-7);
  }
}

TEST(Reconstruction, GivesFractionsSlopesThatCancelAndNeverGrow) {
  std::mt19937 random(10);
  std::uniform_real_distribution<double> slope(-1, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const PerMaterial<Pack> given{slope(random), slope(random), slope(random), slope(random)};
    PerMaterial<Pack> slopes = given;
    balance_slopes(slopes, 4);
    EXPECT_NEAR(lane(slopes[0] + slopes[1] + slopes[2] + slopes[3], 0), 0, 1e-15);
    for (int i = 0; i < 4; ++i)
      EXPECT_TRUE(all(slopes[i] / given[i] >= Pack(0.0) && slopes[i] / given[i] <= Pack(1.0)));
  }
}

class PeriodicTile {
 public:
  using Flow = std::function<PrimitiveState(double x, double y, double z)>;

  // The unit square, or cube.
  PeriodicTile(const std::vector<Material>& materials, int dimensions, int cells, const Flow& flow)
      : model_{Fields(materials, {}, false, dimensions), Closure(materials, {})},
        cells_(cells),
        tile_(model_.fields.count, dimensions),
        sweeper_(model_) {
    tile_.resize(along_axes(dimensions, cells, 1));
    each_cell([&](const CellIndex& cell, double x, double y, double z) {
      tile_.owned().set_cell(model_.fields.count, cell, conserved_state(model_, flow(x, y, z)));
    });
  }

  void advance(int steps, double dt) {
    const PatchView view = tile_.owned();
    for (int step = 0; step < steps; ++step) {
      for_each_index(-tile_.ghosts(), tile_.whole().size, [&](const CellIndex& cell) {
        const CellIndex beyond = cell + view.size;
        view.set_cell(model_.fields.count, cell,
                      view.cell(model_.fields.count, beyond - beyond / view.size * view.size));
      });
      std::vector<SweepTask> tasks(tile_.dimensions());
      for (int axis = 0; axis < tile_.dimensions(); ++axis) tasks[axis] = {axis, dt, 1.0 / cells_};
      if (step % 2 == 1) std::ranges::reverse(tasks);
      SweepReport report;
      sweeper_.advance(tile_, tasks, report, counters_);
      ASSERT_TRUE(report.bad_cells.empty());
    }
  }

  template <class Visitor>
  void each_cell(const Visitor& visit) const {
    for_each_index({}, tile_.owned().size, [&](const CellIndex& cell) {
      visit(cell, (cell[0] + 0.5) / cells_, (cell[1] + 0.5) / cells_, (cell[2] + 0.5) / cells_);
    });
  }
  [[nodiscard]] double value(int field, const CellIndex& cell) const { return tile_.owned()(field, cell); }

  // Of the momentum, the energy and the masses.
  [[nodiscard]] std::vector<double> totals() const {
    std::vector<int> fields(Fields::mass.begin(), Fields::mass.begin() + model_.fields.phases);
    for (int axis = 0; axis < tile_.dimensions(); ++axis) fields.push_back(model_.fields.momentum(axis));
    fields.push_back(Fields::energy);
    std::vector<double> sums(fields.size());
    each_cell([&](const CellIndex& cell, double, double, double) {
      for (std::size_t k = 0; k < fields.size(); ++k) sums[k] += value(fields[k], cell);
    });
    return sums;
  }

  [[nodiscard]] double highest_pressure() {
    std::vector<CellIndex> bad_cells;
    return diagnose(model_, tile_.owned(), bad_cells, counters_).extremes.pressure;
  }

 private:
  Model model_;
  int cells_;
  Tile tile_;
  Sweeper sweeper_;
  Counters counters_;
};

TEST(Sweep, CarriesADensityWaveAtSecondOrder) {
  const auto density = [](double x, double y) { return 1 + 0.2 * std::sin(2 * M_PI * (x + y)); };
  const auto error_on = [&](int cells) {
    PeriodicTile tile({test::air()}, 2, cells, [&](double x, double y, double) {
      return PrimitiveState{.density = {density(x, y), 1}, .velocity = {1, 0.5}, .pressure = 1};
    });
    tile.advance(cells, 0.25 / cells);
    double error = 0;
    tile.each_cell([&](const CellIndex& cell, double x, double y, double) {
      error += std::abs(tile.value(Fields::mass[0], cell) - density(x - 0.25, y - 0.125));
    });
    return error / (cells * cells);
  };
  EXPECT_GT(std::log2(error_on(32) / error_on(64)), 1.8);
}

TEST(Sweep, ConservesMassesMomentumAndEnergyInARandomFlow) {
  std::mt19937 random(6);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const auto& [dimensions, count] : {std::pair{2, 2}, {3, 2}, {2, 3}, {3, 4}}) {
    const int phases = count;
    std::vector materials{test::air(), test::water(), test::nitromethane(), test::air()};
    materials.erase(materials.begin() + phases, materials.end());
    const Trace trace(Trace::largest, phases);
    PeriodicTile tile(materials, dimensions, 9, [&](double, double, double) {
      PrimitiveState state{.density = {1 + unit(random), 1000, 1134, 5},
                           .velocity = {300 * unit(random), 300 * unit(random), 300 * unit(random)},
                           .pressure = 1e5 + 1e7 * unit(random)};
      double left = 1;
      for (int i = 0; i < phases; ++i) {
        const double weight = i + 1 < phases ? left * std::clamp(3 * unit(random) - 1, 0.0, 1.0) : left;
        state.fraction[i] = trace.fraction_of(weight);
        left -= weight;
      }
      return state;
    });
    const std::vector<double> before = tile.totals();
    tile.advance(20, 0.3 / 13 / 4000);
    for (std::size_t k = 0; k < before.size(); ++k) EXPECT_NEAR(tile.totals()[k] / before[k], 1, 1e-13) << k;
  }
}

TEST(Sweep, KeepsThePressureOfASlowDropletUniform) {
  PeriodicTile tile({test::air(), test::water()}, 2, 12, [](double x, double y, double) {
    return PrimitiveState{.fraction = {Trace().bound(std::hypot(x - 0.5, y - 0.5) < 0.3 ? 0.0 : 1.0)},
                          .density = {1.2, 1000},
                          .velocity = {1, -0.5},
                          .pressure = 1e5};
  });
  tile.advance(1000, 0.95 / 12 / 1630);
  EXPECT_NEAR(tile.highest_pressure() / 1e5, 1, 1e-8);
}

}  // namespace
}  // namespace abut

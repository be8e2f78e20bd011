// The reconstruction and the sweep, on one tile with periodic ghost cells.
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "../../../src/hydro/reconstruction.hpp"
#include "abut/hydro/diagnostics.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

// Three vectors of one material at rest, whose pressure is `profile` of the cell's number.
std::array<SweepCells, 3> row_of_cells(const std::function<double(int)>& profile) {
  std::array<SweepCells, 3> row{};
  for (int q = 0; q < 3; ++q) {
    SweepCells& cells = row[q];
    for (int k = 0; k < lanes; ++k) set_lane(cells.pressure, k, profile((q - 1) * lanes + k));
    cells.density = cells.inverse_density = cells.phases[0].density = cells.modulus = Pack(1.0);
    cells.normal = cells.tangent = cells.least_pressure = Pack(0.0);
    cells.present = {false, false};
  }
  return row;
}

SweepFaces faces_of(const std::array<SweepCells, 3>& row, double ratio) {
  SweepFaces faces{};
  const Fields fields({test::air()}, {}, false);
  reconstruct<0, 1, false, false>(fields, {row[0], row[1], row[2]}, ratio, 0, {no_lanes(), no_lanes()},
                                  faces);
  return faces;
}

TEST(Reconstruction, IsExactForALinearPressureAndTakesHalfAStep) {
  const SweepFaces faces = faces_of(row_of_cells([](int i) { return 100 + 2.0 * i; }), 0.25);
  for (int k = 0; k < lanes; ++k) {
    EXPECT_DOUBLE_EQ(lane(faces.sides[0].pressure, k), 99 + 2.0 * k);
    EXPECT_DOUBLE_EQ(lane(faces.sides[1].pressure, k), 101 + 2.0 * k);
    EXPECT_DOUBLE_EQ(lane(faces.sides[1].normal, k), -0.25);  // du = -(dt / 2) (dp/dx) / rho
  }
}

TEST(Reconstruction, MakesNoNewExtremum) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> pressure(1, 100);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> values(std::size_t{3} * lanes);
    for (double& value : values) value = pressure(random);
    const SweepFaces faces = faces_of(row_of_cells([&](int i) { return values[i + lanes]; }), 0);
    for (int k = 0; k < lanes; ++k) {
      for (int side = 0; side < 2; ++side) {
        const auto [least, most] = std::minmax(values[lanes + k], values[lanes + k + 2 * side - 1]);
        EXPECT_GE(lane(faces.sides[side].pressure, k), least);
        EXPECT_LE(lane(faces.sides[side].pressure, k), most);
      }
    }
  }
}

class PeriodicTile {
 public:
  using Flow = std::function<PrimitiveState(double x, double y)>;

  // The unit square.
  PeriodicTile(const std::vector<Material>& materials, int cells, const Flow& flow)
      : model_{Fields(materials, {}, false), Closure(materials, {})},
        cells_(cells),
        tile_(model_.fields.count, 2),
        sweeper_(model_) {
    tile_.resize(cells, cells);
    for (int j = 0; j < cells; ++j) {
      for (int i = 0; i < cells; ++i) {
        tile_.owned().set_cell(model_.fields.count, i, j,
                               conserved_state(model_, flow((i + 0.5) / cells, (j + 0.5) / cells)));
      }
    }
  }

  void advance(int steps, double dt) {
    const PatchView view = tile_.owned();
    for (int step = 0; step < steps; ++step) {
      for (int j = -ghost_width; j < cells_ + ghost_width; ++j) {
        for (int i = -ghost_width; i < cells_ + ghost_width; ++i) {
          view.set_cell(model_.fields.count, i, j,
                        view.cell(model_.fields.count, (i + cells_) % cells_, (j + cells_) % cells_));
        }
      }
      SweepReport report;
      for (int turn = 0; turn < 2; ++turn)
        sweeper_.sweep(tile_, {(step + turn) % 2, turn == 0, false, dt, 1.0 / cells_}, report, counters_);
      ASSERT_TRUE(report.bad_cells.empty());
    }
  }

  [[nodiscard]] double value(int field, int i, int j) const { return tile_.owned()(field, i, j); }
  [[nodiscard]] double total(int field) const {
    double sum = 0;
    for (int n = 0; n < cells_ * cells_; ++n) sum += value(field, n % cells_, n / cells_);
    return sum;
  }
  [[nodiscard]] double highest_pressure() {
    std::vector<CellIndex> bad_cells;
    return diagnose(model_, tile_.owned(), false, bad_cells, counters_).extremes.pressure;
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
    PeriodicTile tile({test::air()}, cells, [&](double x, double y) {
      return PrimitiveState{.density = {density(x, y), 1}, .velocity = {1, 0.5}, .pressure = 1};
    });
    tile.advance(cells, 0.25 / cells);
    double error = 0;
    for (int j = 0; j < cells; ++j) {
      for (int i = 0; i < cells; ++i) {
        error += std::abs(tile.value(Fields::mass[0], i, j) -
                          density((i + 0.5) / cells - 0.25, (j + 0.5) / cells - 0.125));
      }
    }
    return error / (cells * cells);
  };
  EXPECT_GT(std::log2(error_on(32) / error_on(64)), 1.8);
}

TEST(Sweep, ConservesMassesMomentumAndEnergyInARandomFlow) {
  std::mt19937 random(6);
  std::uniform_real_distribution<double> unit(0, 1);
  PeriodicTile tile({test::air(), test::water()}, 13, [&](double, double) {
    return PrimitiveState{.fraction = Trace().bound(3 * unit(random) - 1),
                          .density = {1 + unit(random), 1000},
                          .velocity = {300 * unit(random), 300 * unit(random)},
                          .pressure = 1e5 + 1e7 * unit(random)};
  });
  std::vector<double> before;
  for (int f = 0; f <= Fields::mass[1]; ++f) before.push_back(tile.total(f));
  tile.advance(20, 0.3 / 13 / 4000);
  for (int f = 0; f <= Fields::mass[1]; ++f) EXPECT_NEAR(tile.total(f) / before[f], 1, 1e-13) << f;
}

TEST(Sweep, KeepsThePressureOfASlowDropletUniform) {
  PeriodicTile tile({test::air(), test::water()}, 12, [](double x, double y) {
    return PrimitiveState{.fraction = Trace().bound(std::hypot(x - 0.5, y - 0.5) < 0.3 ? 0.0 : 1.0),
                          .density = {1.2, 1000},
                          .velocity = {1, -0.5},
                          .pressure = 1e5};
  });
  tile.advance(1000, 0.95 / 12 / 1630);
  EXPECT_NEAR(tile.highest_pressure() / 1e5, 1, 1e-8);
}

}  // namespace
}  // namespace abut

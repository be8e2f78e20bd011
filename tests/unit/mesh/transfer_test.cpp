// What passes between levels: resampling, the flux correction, and the redistribution that follows it.
#include <gtest/gtest.h>

#include <random>

#include "../../../src/mesh/coarse_fine.hpp"
#include "../../../src/mesh/negative_mass.hpp"
#include "../../../src/mesh/resample.hpp"
#include "support/materials.hpp"

namespace abut {
namespace {

constexpr int side = 8;

Model air_and_copper(int dimensions = 2) {
  const std::vector materials{test::air(), test::copper()};
  return {Fields(materials, {}, false, dimensions), Closure(materials, {})};
}

// The unit interval, square or cube.
Grid unit_grid(int dimensions, Geometry geometry) {
  Case setup;
  setup.mesh = {dimensions, geometry, {0, 0, 0}, {1, 1, 1}, along_axes(dimensions, side, 1)};
  return Grid(setup);
}

std::vector<Grid> every_geometry() {
  return {unit_grid(1, Geometry::planar),       unit_grid(1, Geometry::cylindrical),
          unit_grid(1, Geometry::spherical),    unit_grid(2, Geometry::planar),
          unit_grid(2, Geometry::axisymmetric), unit_grid(3, Geometry::planar)};
}

class Block {
 public:
  explicit Block(const CellIndex& size)
      : size_(size), values_(static_cast<std::size_t>(cell_count(size) * Fields::max_count + view_padding)) {}
  [[nodiscard]] PatchView view() { return PatchView::dense(values_.data(), size_); }

 private:
  CellIndex size_;
  std::vector<double> values_;
};

// Air whose conserved fields are linear in space.
CellValues linear_air(const Model& model, Point at) {
  CellValues values = conserved_state(
      model, {.fraction = {1 - 1e-6}, .density = {1, 8900}, .velocity = {10, 20, 30}, .pressure = 1e5});
  const double z = model.fields.components() == 3 ? at[2] : 0;
  for (int f = 0; f < model.fields.count; ++f)
    values[f] *= f == Fields::fraction[0] ? 1 : 1 + 0.3 * at[0] - 0.02 * f * at[1] + 0.1 * z;
  return values;
}

TEST(Resampling, ProlongsALinearFieldExactlyBetweenTwoTimes) {
  for (const int dimensions : {2, 3}) {
    const Model model = air_and_copper(dimensions);
    const Grid grid = unit_grid(dimensions, Geometry::planar);
    const auto air_at = [&](int level, const CellIndex& cell, double time) {
      Point at = grid.centre(level, cell);
      at[0] += time;
      return linear_air(model, at);
    };
    Block earlier(grid.cells(0));
    Block later(grid.cells(0));
    Block fine(grid.cells(1));
    for_each_index({}, grid.cells(0), [&](const CellIndex& cell) {
      earlier.view().set_cell(model.fields.count, cell, air_at(0, cell, 0));
      later.view().set_cell(model.fields.count, cell, air_at(0, cell, 1));
    });
    resample(model.fields, grid, {earlier.view(), later.view(), 0.25}, {{}, 1, {}, grid.cells(1)},
             fine.view());
    for_each_index({}, grid.cells(1), [&](const CellIndex& cell) {
      const CellValues expected = air_at(1, cell, 0.25);
      for (int f = 0; f < model.fields.count; ++f) EXPECT_NEAR(fine.view()(f, cell) / expected[f], 1, 1e-14);
    });
  }
}

TEST(Resampling, ProlongationConservesAndRestrictionUndoesItInEveryGeometry) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const Grid& grid : every_geometry()) {
    const Model model = air_and_copper(grid.dimensions());
    Block coarse(grid.cells(0));
    Block fine(grid.cells(1));
    Block back(grid.cells(0));
    for_each_index({}, grid.cells(0), [&](const CellIndex& cell) {
      coarse.view().set_cell(model.fields.count, cell,
                             linear_air(model, {unit(random), unit(random), unit(random)}));
    });
    resample(model.fields, grid, {coarse.view(), coarse.view()}, {{}, 1, {}, grid.cells(1)}, fine.view());
    resample(model.fields, grid, {fine.view(), fine.view()}, {{1, {}}, 0, {}, grid.cells(0)}, back.view());
    const auto energy = [&](int level, Block& block) {
      double sum = 0;
      for_each_index({}, grid.cells(level), [&](const CellIndex& cell) {
        sum += grid.volume(level, cell) * block.view()(Fields::energy, cell);
      });
      return sum;
    };
    EXPECT_NEAR(energy(1, fine) / energy(0, coarse), 1, 1e-13);
    for_each_index({}, grid.cells(0), [&](const CellIndex& cell) {
      for (int f = 0; f < model.fields.count; ++f)
        EXPECT_NEAR(back.view()(f, cell) / coarse.view()(f, cell), 1, 1e-14);
    });
  }
}

// Of the face above a cell, from the formulas for a circle and a sphere.
double upper_area(const Grid& grid, int level, const CellIndex& cell, int axis) {
  if (axis != grid.radial_axis()) return grid.volume(level, cell) / grid.spacing(level, axis);
  const double radius = grid.position(level, axis, cell[axis] + 1);
  if (grid.dimensions() == 2) return 2 * M_PI * radius * grid.spacing(level, 0);
  return grid.face_weight(level, axis, 2, 0) == 4 ? 4 * M_PI * radius * radius : 2 * M_PI * radius;
}

CellValues with_fine_fluxes(const Fields& fields, const Grid& grid, const CellSide& face,
                            const CellValues& old, const PatchView& coarse, const PatchView& fine) {
  Block cells({lanes, 1, 1});
  const PatchView cell = cells.view().window({}, one_cell);
  cell.set_cell(fields.count, {}, old);
  FluxExchange(fields, grid, face).correct(cell, coarse, fine, 0);
  return cell.cell(fields.count);
}

// A fine patch fills the lower half of the domain along one axis, and the coarse cells beyond took no flux
// from it.
TEST(FluxCorrection, GivesTheCoarseCellsWhatLeftTheFineOnesInEveryGeometry) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const Grid& grid : every_geometry()) {
    const Model model = air_and_copper(grid.dimensions());
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      Block fine(with(grid.cells(1), axis, 1));
      Block mean(with(grid.cells(0), axis, 1));
      Block none(one_cell);
      double sent = 0;
      for_each_index({}, fine.view().size, [&](const CellIndex& face) {
        sent += (fine.view()(Fields::energy, face) = unit(random)) *
                upper_area(grid, 1, with(face, axis, side - 1), axis);
      });
      coarsen_fluxes(model.fields, grid, {1, {}, axis, 1}, fine.view(), mean.view());
      double received = 0;
      for_each_index({}, mean.view().size, [&](const CellIndex& face) {
        const CellIndex cell = with(face, axis, side / 2);
        received +=
            grid.volume(0, cell) * with_fine_fluxes(model.fields, grid, {0, cell, axis, 0}, {}, none.view(),
                                                    mean.view().window(face, one_cell))[Fields::energy];
      });
      EXPECT_NEAR(received / sent, 1, 1e-13) << grid.dimensions() << axis;
    }
  }
}

TEST(FluxCorrection, KeepsAUniformFractionAndPushesByThePressureGradient) {
  const Model model = air_and_copper();
  const Fields& fields = model.fields;
  const CellValues old = conserved_state(model, {.fraction = {0.3}, .density = {1.2, 8900}, .pressure = 1e5});
  Block fine(one_cell);
  Block none(one_cell);
  fine.view()(EdgeFluxes::velocity_slot(fields), {}) = 0.01;
  fine.view()(Fields::fraction[0], {}) = 0.3 * 0.01;
  fine.view()(EdgeFluxes::pressure_slot(fields), {}) = 5;
  const CellValues cell = with_fine_fluxes(fields, unit_grid(2, Geometry::axisymmetric), {0, {3, 1, 0}, 1, 1},
                                           old, none.view(), fine.view());
  EXPECT_DOUBLE_EQ(cell[Fields::fraction[0]], 0.3);
  EXPECT_DOUBLE_EQ(cell[Fields::momentum_y], -5.0 * side);
}

// At one pressure and velocity, every field is linear in the volume fraction.
CellValues drifting(const Model& model, double fraction) {
  const auto at = [&](double z) {
    return conserved_state(model,
                           {.fraction = {z}, .density = {1.2, 8900}, .velocity = {50, -30}, .pressure = 1e5});
  };
  CellValues values{};
  for (int f = 0; f < model.fields.count; ++f)
    values[f] = std::lerp(at(0.25)[f], at(0.75)[f], 2 * fraction - 0.5);
  return values;
}

TEST(NegativeMass, IsRedistributedWithEverythingConservedAndThePressureUniform) {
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

    ASSERT_TRUE(has_negative_mass(model.fields, cells[0].values));
    redistribute_to(model.fields, cells[0], std::array{&cells[1], &cells[2], &cells[3]});
    for (int f = 0; f < model.fields.count; ++f)
      EXPECT_NEAR(total(f), before[f], 1e-13 * std::abs(before[f]));
    for (const PlacedCell& cell : cells) {
      EXPECT_FALSE(has_negative_mass(model.fields, cell.values));
      EXPECT_NEAR(cell.values[Fields::energy],
                  drifting(model, cell.values[Fields::fraction[0]])[Fields::energy], 1e-5);
    }
  }
}

}  // namespace
}  // namespace abut

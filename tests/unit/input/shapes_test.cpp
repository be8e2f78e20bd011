// Shapes, and the shares of cells that they hold.
#include <fmt/format.h>

#include <cmath>
#include <random>

#include "abut/input/cell_shares.hpp"
#include "abut/input/geometry.hpp"
#include "cases.hpp"

namespace abut::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string line_mesh = "upper: 1, cells: 16";
const std::string square_mesh = "upper: [1, 1], cells: [16, 12]";
const std::string cube_mesh = "upper: [1, 1, 1], cells: [8, 10, 6]";

// An empty shape fills the domain.
std::string painted_case(const std::string& mesh, const std::vector<std::string>& shapes) {
  std::string text = "materials: {gas: {use: air}}\ntime: {end: 1}\nmesh: {" + mesh + "}\nregions:\n";
  for (const std::string& shape : shapes)
    text += "  - {material: gas, density: 1, pressure: 1, " + shape + "}\n";
  return text;
}

// Of the last shape but `under`.
double painted_volume(const std::string& mesh, std::vector<std::string> shapes, std::size_t under = 0) {
  shapes.insert(shapes.begin(), "");
  const Case setup = read(painted_case(mesh + ", painting: volume", shapes));
  EXPECT_THAT(setup.warnings, IsEmpty());
  EXPECT_EQ(read(setup.resolved_yaml).resolved_yaml, setup.resolved_yaml);
  const LevelCells cells(setup.mesh, 0);
  CellCutter cutter(cells, setup.regions);
  const auto [nx, ny, nz] = setup.mesh.cells;
  double volume = 0;
  for (int n = 0; n < nx * ny * nz; ++n) {
    const std::array cell{n % nx, n / nx % ny, n / nx / ny};
    for (const Share& share : cutter.painted(cell, all_regions(setup.regions))) {
      EXPECT_TRUE(contains(setup.regions[share.region].shape, share.point));
      if (share.region + 1 + under == shapes.size())
        volume += share.volume * cells.volume(cells.extent(Block::of(cell), 0));
    }
  }
  return volume;
}

TEST(Shapes, HaveTheirTrueVolumes) {
  const std::string rings = square_mesh + ", geometry: axisymmetric";
  const double ball = 4 * M_PI / 3;
  const std::vector<std::tuple<std::string, std::string, double, double>> table{
      {line_mesh, "where: x > 0.123 && x < 0.1231", 1e-4, 1e-10},
      {line_mesh + ", geometry: spherical", "sphere: {center: 0, radius: 0.01}", ball * 1e-6, 1e-13},
      {line_mesh + ", geometry: cylindrical", "half_space: {point: 0.3, normal: 1}", M_PI * 0.91, 1e-13},
      {square_mesh, "box: {lower: [0.11, 0.2], upper: [0.12, 0.9]}", 0.007, 1e-13},
      {square_mesh, "half_space: {point: [0.5, 0], normal: [-1, -2]}", 0.0625, 1e-5},
      {square_mesh, "ellipse: {center: [0.5, 0.4], radii: [0.45, 0.02]}", M_PI * 0.009, 1e-5},
      {square_mesh,
       "polygon: {points: [[0.1, 0.1], [0.9, 0.1], [0.5, 0.3], [0.9, 0.9], [0.1, 0.9], [0.1, 0.1]]}", 0.48,
       1e-5},
      {square_mesh, "where: x < 0.5 + 0.05 * cos(8 * pi * y)", 0.5, 1e-5},
      {square_mesh, "where: abs(y - 0.31) < 1e-4", 2e-4, 1e-4},
      {square_mesh, "where: x > 0.21 && x < 0.6 && y > 0.3 && y < 0.77", 0.39 * 0.47, 1e-4},
      {rings, "circle: {center: [0.5, 0], radius: 0.3}", ball * 0.027, 1e-5},
      {rings, "circle: {center: [0.5, 0.6], radius: 0.3}", 2 * M_PI * M_PI * 0.6 * 0.09, 1e-5},
      {cube_mesh, "ellipse: {center: [0.5, 0.5, 0.5], radii: [0.4, 0.3, 0.2]}", ball * 0.024, 1e-4},
      {cube_mesh, "half_space: {point: [0.9, 0, 0], normal: [-1, -1, -1]}", 0.729 / 6, 1e-4},
      {cube_mesh, "cylinder: {from: [0.1, 0.5, 0.5], to: [0.83, 0.5, 0.5], radius: 0.3}", M_PI * 0.09 * 0.73,
       1e-4},
      {cube_mesh, "cylinder: {from: [0.3, 0.3, 0.4], to: [0.7, 0.7, 0.6], radius: 0.2}", M_PI * 0.04 * 0.6,
       1e-4},
      {cube_mesh, "where: x^2 + y^2 + z^2 < 0.64", ball * 0.064, 1e-4}};
  for (const auto& [mesh, shape, volume, tolerance] : table)
    EXPECT_NEAR(painted_volume(mesh, {shape}) / volume, 1, tolerance) << shape;
  // A shell that is far thinner than a cell has the error of the discs.
  const auto disc = [](double radius) {
    return fmt::format("circle: {{center: [0.5, 0.5], radius: {}}}", radius);
  };
  EXPECT_NEAR(painted_volume(square_mesh, {disc(0.301), disc(0.3)}, 1), M_PI * 0.000601, 1e-5 * M_PI * 0.09);
}

TEST(Shapes, DiscsAndBallsOfAnySizeHaveTheirVolumes) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> place(0.4, 0.6);
  for (double radius = 0.39; radius > 1e-3; radius *= 0.98) {
    const std::array at{place(random), place(random), place(random)};
    const std::string disc = fmt::format("circle: {{center: [{}, {}], radius: {}}}", at[0], at[1], radius);
    const std::string ball =
        fmt::format("sphere: {{center: [{}, {}, {}], radius: {}}}", at[0], at[1], at[2], radius);
    EXPECT_NEAR(painted_volume(square_mesh, {disc}) / (M_PI * radius * radius), 1, 1e-5) << disc;
    EXPECT_NEAR(painted_volume(cube_mesh, {ball}) / (4 * M_PI / 3 * std::pow(radius, 3)), 1, 1e-4) << ball;
  }
}

TEST(Shapes, OverlappingBallsLeaveOutTheirLens) {
  std::mt19937 random(6);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 30; ++trial) {
    const double radius = 0.1 + 0.1 * uniform(random);
    const Point offset{radius * uniform(random), radius * uniform(random), radius * uniform(random)};
    const auto ball = [&](double way) {
      return fmt::format("sphere: {{center: [{}, {}, {}], radius: {}}}", 0.5 + way * offset[0],
                         0.5 + way * offset[1], 0.5 + way * offset[2], radius);
    };
    const double apart = std::hypot(offset[0], offset[1], offset[2]);
    const double whole = 4 * M_PI / 3 * std::pow(radius, 3);
    const double lens = M_PI / 12 * (4 * radius + apart) * std::pow(2 * radius - apart, 2);
    EXPECT_NEAR(painted_volume(cube_mesh, {ball(-0.5), ball(0.5)}, 1), whole - lens, 1e-4 * whole)
        << ball(0.5);
  }
}

TEST(Shapes, BallsAndWavesThatAreFormulasHaveTheirVolumes) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 30; ++trial) {
    const double radius = 0.39 * std::pow(0.9, trial);
    const auto offset = [&](char axis) {
      return fmt::format("({} - {})^2", axis, 0.4 + 0.2 * uniform(random));
    };
    const std::string disc = fmt::format("where: {} + {} < {}^2", offset('x'), offset('y'), radius);
    const std::string ball =
        fmt::format("where: sqrt({} + {} + {}) < {}", offset('x'), offset('y'), offset('z'), radius);
    EXPECT_NEAR(painted_volume(square_mesh, {disc}) / (M_PI * radius * radius), 1, 1e-4) << disc;
    // A formula does not tell its size, so a cell's volume is the least scale of its error.
    const double volume = 4 * M_PI / 3 * std::pow(radius, 3);
    EXPECT_NEAR(painted_volume(cube_mesh, {ball}), volume, 1e-4 * std::max(volume, 1.0 / 480)) << ball;
    const std::string wave =
        fmt::format("where: x < 0.5 + {} * cos({} * pi * y + {}) * sin(2 * pi * z + {})",
                    0.2 * uniform(random), 2 + 2 * (trial % 4), uniform(random), uniform(random));
    EXPECT_NEAR(painted_volume(cube_mesh, {wave}), 0.5, 0.5e-4) << wave;
  }
}

TEST(Shapes, AStarOfManyPointsHasItsArea) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> radius(0.1, 0.45);
  for (const int count : {3, 10, 100, 1000}) {
    std::vector<Point> points;
    std::string text;
    for (int k = 0; k < count; ++k) {
      const double reach = radius(random);
      points.push_back(
          {0.5 + reach * std::cos(2 * M_PI * k / count), 0.5 + reach * std::sin(2 * M_PI * k / count)});
      text += fmt::format("{}[{}, {}]", k > 0 ? ", " : "", points.back()[0], points.back()[1]);
    }
    double area = 0;
    for (int k = 0; k < count; ++k) area += 0.5 * turn({0.5, 0.5}, points[k], points[(k + 1) % count]);
    const std::string mesh = count > 100 ? "upper: [1, 1], cells: [128, 128]" : square_mesh;
    EXPECT_NEAR(painted_volume(mesh, {"polygon: {points: [" + text + "]}"}) / area, 1, 1e-4) << count;
  }
}

TEST(Shapes, AnOutlineOnAFaceCutsNoCell) {
  const Case setup = read(painted_case("upper: [1, 1], cells: [10, 10], painting: volume",
                                       {"", "box: {lower: [0.3, 0], upper: [0.7, 0.6]}", "where: y >= 0.7"}));
  CellCutter cutter({setup.mesh, 0}, setup.regions);
  for (int n = 0; n < 100; ++n) EXPECT_EQ(cutter.painted({n % 10, n / 10, 0}, {2, 1, 0}).size(), 1U) << n;
}

TEST(Shapes, ABoxThatNoOutlineCrossesIsAllInsideOrAllOutside) {
  std::vector<Region> regions =
      read(painted_case(cube_mesh, {"", "cylinder: {from: [0.1, 0.3, 0.4], to: [0.9, 0.7, 0.6], radius: 0.2}",
                                    "ellipse: {center: [0.5, 0.5, 0.5], radii: [0.4, 0.3, 0.2]}",
                                    "half_space: {point: [0.5, 0.5, 0.5], normal: [1, -2, 3]}",
                                    "where: sin(9 * x) * y > z - 0.5 || x * x < y - 0.7"}))
          .regions;
  regions[0].shape = Polygon({{0.1, 0.1}, {0.9, 0.2}, {0.4, 0.4}, {0.8, 0.9}, {0.2, 0.7}});
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (const Region& region : regions) {
    int uncrossed = 0;
    for (int trial = 0; trial < 1000; ++trial) {
      Box box;
      for (int axis = 0; axis < 3; ++axis) {
        box.lower[axis] = 0.8 * uniform(random);
        box.upper[axis] = box.lower[axis] + 0.3 * uniform(random);
      }
      if (outline_passes(region.shape, box)) continue;
      ++uncrossed;
      for (int k = 0; k < 20; ++k) {
        Point point{};
        for (int axis = 0; axis < 3; ++axis)
          point[axis] = std::lerp(box.lower[axis], box.upper[axis], uniform(random));
        ASSERT_EQ(contains(region.shape, point), contains(region.shape, box.lower)) << region.shape.index();
      }
    }
    EXPECT_GT(uncrossed, 300);
  }
}

TEST(Shapes, MustCoverTheMeshAndShow) {
  const std::string huge = "upper: [1, 1], cells: [40000, 40000]";
  EXPECT_EQ(
      error_of(painted_case(square_mesh, {"where: x < y", "half_space: {point: [0, 0], normal: [1, -1]}"})),
      "accepted");
  EXPECT_THAT(error_of(painted_case(huge, {"where: (x - 0.3000125)^2 + (y - 0.7000125)^2 > 1e-11"})),
              HasSubstr("no region covers the cell at x = 0.300013, y = 0.700013"));
  const std::string sliver = "polygon: {points: [[0.1, 0.5], [0.9, 0.5], [0.9, 0.51]]}";
  EXPECT_THAT(read(painted_case(square_mesh, {"", sliver})).warnings,
              ElementsAre(HasSubstr("regions[1]: holds no cell: no cell's centre")));
  EXPECT_THAT(read(painted_case(huge, {"", sliver})).warnings, IsEmpty());
  EXPECT_THAT(
      read(painted_case(square_mesh + ", painting: volume", {"", sliver, "where: y > 0.4", "where: x > 1"}))
          .warnings,
      ElementsAre(HasSubstr("regions[1]: holds no cell: later regions paint"),
                  HasSubstr("regions[3]: holds no cell: its shape has no volume")));
}

TEST(Shapes, Mistakes) {
  const std::vector<std::array<std::string, 3>> table{
      {square_mesh, "ellipse: {center: [0, 0], radii: [1, 0]}",
       "c.yaml:6: regions[1].ellipse.radii: must be positive"},
      {square_mesh, "half_space: {point: [0, 0], normal: [0, 0]}", "normal: must not be zero"},
      {square_mesh, "polygon: {points: [[0, 0], [1, 1]]}", "needs at least 3 points"},
      {square_mesh, "polygon: {points: [[0, 0], [1, 1], 2]}", "entry 2 is not one"},
      {square_mesh, "polygon: {points: [[0, 0], [1, 1], [2, 2]]}", "must enclose an area"},
      {square_mesh, "polygon: {points: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "start at points 0 and 2 cross"},
      {square_mesh, "polygon: {points: [" + repeat("[0, 0], ", 1001) + "]}", "above the limit of 1000"},
      {cube_mesh, "polygon: {points: []}", "is a shape in 2D, but the mesh is 3D"},
      {square_mesh, "cylinder: {}", "is a shape in 3D, but the mesh is 2D"},
      {cube_mesh, "cylinder: {from: [0, 0, 0], to: [0, 0, 0], radius: 1}", "to: must differ from 'from'"},
      {line_mesh, "where: x < 1, sphere: {center: 0, radius: 1}", "has both 'sphere' and 'where'"}};
  for (const auto& [mesh, shape, message] : table)
    EXPECT_THAT(error_of(painted_case(mesh, {"", shape})), HasSubstr(message));
}

}  // namespace
}  // namespace abut::test

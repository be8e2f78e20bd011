#include "transects.hpp"

#include <set>

#include "abut/input/geometry.hpp"

namespace abut {

void for_each_transect(const Case& setup, const std::function<void(const Transect&)>& visit) {
  constexpr std::size_t most_regions = 32;
  constexpr std::array most_points{8192, 512, 128};  // by the dimensions
  const LevelCells cells(setup.mesh, setup.amr.levels);
  const int dimensions = setup.mesh.dimensions;
  for (int axis = 0; axis < dimensions; ++axis) {
    const int second = (axis + 1) % 3;
    const int third = (axis + 2) % 3;
    const int most_lines = dimensions == 3 ? 9 : 33;
    std::set<std::pair<double, double>> lines;
    for (const double a : spread_along(cells, second, most_lines)) {
      for (const double b : spread_along(cells, third, most_lines)) lines.emplace(a, b);
    }
    std::vector<double> places = spread_along(cells, axis, most_points.at(dimensions - 1));
    for (std::size_t k = 0; k < std::min(setup.regions.size(), most_regions); ++k) {
      const Block block = cells.centres_in(bounding_box(setup.regions[k].shape));
      if (std::ranges::min(block.sizes()) <= 0) continue;
      const auto middle = [&](int along) { return block.first[along] + block.size(along) / 2; };
      const Point centre = cells.centre({middle(0), middle(1), middle(2)});
      lines.emplace(centre[second], centre[third]);
      places.push_back(centre[axis]);
    }
    std::ranges::sort(places);
    for (const auto& [a, b] : lines) {
      std::vector<Point> points(places.size());
      for (std::size_t k = 0; k < places.size(); ++k) {
        points[k][axis] = places[k];
        points[k][second] = a;
        points[k][third] = b;
      }
      visit({axis, points, InitialState(setup, {points.front(), points.back()})});
    }
  }
}

int main_material(const MixedState& state) {
  return static_cast<int>(std::ranges::max_element(state.fraction) - state.fraction.begin());
}

}  // namespace abut

#include "abut/input/level_cells.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "abut/input/geometry.hpp"

namespace abut {

LevelCells::LevelCells(const MeshSpec& mesh, int level) : mesh_(mesh) {
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < mesh.dimensions) mesh_.cells[axis] <<= level;
    spacing_[axis] = mesh_.spacing(axis);
    const double farthest = std::max(std::abs(mesh.lower[axis]), std::abs(mesh.upper[axis]));
    slack_ = std::max(slack_, 1e-15 * farthest / spacing_[axis]);
  }
}

Box LevelCells::extent(const Block& block, double inset) const {
  Box box;
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    box.lower[axis] = position(axis, block.first[axis] + inset);
    box.upper[axis] = position(axis, block.last[axis] - inset);
  }
  return box;
}

Box LevelCells::painted(const Block& block) const {
  return extent(block, mesh_.painting == Painting::volume ? slack_ : 0.5);
}

Block LevelCells::centres_in(const Box& box) const {
  const auto centres_below = [&](int axis, double limit) {
    int low = 0;
    for (int high = mesh_.cells[axis]; low < high;) {
      const int middle = std::midpoint(low, high);
      if (position(axis, middle + 0.5) < limit) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  Block block = whole();
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    block.first[axis] = centres_below(axis, box.lower[axis]);
    block.last[axis] = centres_below(axis, std::nextafter(box.upper[axis], HUGE_VAL));
  }
  return block;
}

// Exact for a box. For the others it is a cell wider all round, against round-off.
Block LevelCells::around(const Shape& shape) const {
  const double of_box = mesh_.painting == Painting::volume ? 0.5 - slack_ : 0;
  const double margin = std::holds_alternative<Box>(shape) ? of_box : 1;
  Box box = bounding_box(shape);
  for (int axis = 0; axis < 3; ++axis) {
    box.lower[axis] -= margin * spacing_[axis];
    box.upper[axis] += margin * spacing_[axis];
  }
  return centres_in(box);
}

double LevelCells::volume(const Box& box) const {
  double measure = 1;
  for (int axis = 0; axis < mesh_.dimensions; ++axis) measure *= box.upper[axis] - box.lower[axis];
  const int radius = mesh_.radial_axis();
  if (radius == MeshSpec::no_radius) return measure;
  const double a = box.lower[radius];
  const double b = box.upper[radius];
  return measure * M_PI * (mesh_.geometry == Geometry::spherical ? 4 * (a * a + a * b + b * b) / 3 : a + b);
}

RegionStack all_regions(const std::vector<Region>& regions) {
  RegionStack all(regions.size());
  std::iota(all.rbegin(), all.rend(), 0);
  return all;
}

bool find_showing(const std::vector<Region>& regions, const RegionStack& candidates, const Box& box,
                  RegionStack& showing) {
  showing.clear();
  for (const std::size_t region : candidates) {
    const Shape& shape = regions[region].shape;
    const bool partly = outline_crosses(shape, box);
    if (!partly && !contains(shape, box.lower)) continue;
    showing.push_back(region);
    if (!partly) return true;
  }
  return false;
}

std::size_t top_region(const std::vector<Region>& regions, std::span<const std::size_t> candidates,
                       Point point) {
  for (const std::size_t region : candidates) {
    if (contains(regions[region].shape, point)) return region;
  }
  return no_region;
}

std::string uncovered_message(Point centre, int dimensions, int level) {
  return fmt::format("no region covers the cell at {}{}; a first region with no shape fills the domain",
                     describe_point(centre, dimensions), level > 0 ? fmt::format(" on level {}", level) : "");
}

}  // namespace abut
